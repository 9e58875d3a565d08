// Half of a slope 10 high at 45 degrees that stands between two walls 20 apart. Its toe lies on the z axis.
//   gmsh -3 slope-3d.geo [-setnumber size 0.5]
DefineConstant[ size = 0.95 ]; // of the cells along the slip surface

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
swept[] = Extrude {0, 0, 10} { Surface{1}; };

// How far a point lies under the slip surface: roughly a cylinder through the toe, which rises towards the wall.
depth = "(Sqrt((x + 1.4)^2 + (y - 14.7)^2) - 14.6 + 1.5 * (z / 10)^6)";
Field[1] = MathEval;
Field[1].F = StrCat(Sprintf("%g * (1 + 0.9 * Max(", size), depth, " - 0.7, 0) + Max(0 - x, 0))");
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Volume("soil") = {swept[1]};
Physical Surface("middle") = {1};
Physical Surface("wall") = {swept[0]};
Physical Surface("base") = {swept[2]};
Physical Surface("sides") = {swept[3], swept[7]};
Physical Surface("ground") = {swept[4], swept[5], swept[6]};
