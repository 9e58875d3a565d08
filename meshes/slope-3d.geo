// Half of a slope 10 high at 45 degrees that stands between two walls 20 apart. Its toe lies on the z axis.
//   gmsh -3 slope-3d.geo [-setnumber size 0.5]
DefineConstant[ size = 1.04 ]; // of the section's cells, halfway up the slip line

Point(1) = {-5, -4, 0};
Point(2) = {19, -4, 0};
Point(3) = {19, 10, 0};
Point(4) = {10, 10, 0};
Point(5) = {0, 0, 0};
Point(6) = {-5, 0, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
// The mechanism varies little along the slope until it meets the wall, so the layers of cells thin towards it.
n = Ceil(1 / size);
swept[] = Extrude {0, 0, 10} { Surface{1}; Layers{{n, n, n, n, n, n}, {0.4, 0.65, 0.8, 0.9, 0.965, 1}}; };

// The cells grow with the distance from the toe, from a circle near the slip line, and in front of the slope.
Field[1] = MathEval;
Field[1].F = StrCat(Sprintf("%g * (0.3 + 0.07 * Sqrt(x^2 + y^2)", size),
  " + 0.9 * Max(Abs(Sqrt((x + 1.4)^2 + (y - 14.7)^2) - 14.4) - 0.6, 0) + 0.8 * Max(0 - x, 0))");
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Volume("soil") = {swept[1]};
Physical Surface("middle") = {1};
Physical Surface("wall") = {swept[0]};
Physical Surface("base") = {swept[2]};
Physical Surface("sides") = {swept[3], swept[7]};
Physical Surface("ground") = {swept[4], swept[5], swept[6]};
