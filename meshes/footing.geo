// The right half of the ground under a strip of width 2.
//   gmsh -2 footing.geo [-setnumber size 0.1]
DefineConstant[ size = 0.1 ]; // of the cells at a distance of 1 from the strip's edge

Point(1) = {0, 0, 0};
Point(2) = {0, -5, 0};
Point(3) = {10, -5, 0};
Point(4) = {10, 0, 0};
Point(5) = {1, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 1};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};

// The slip lines fan out from the strip's edge, so the cells shrink towards it.
Field[1] = MathEval;
Field[1].F = Sprintf("%g * (0.04 + Sqrt((x - 1)^2 + y^2)^0.8)", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Surface("soil") = {1};
Physical Curve("axis") = {1};
Physical Curve("base") = {2};
Physical Curve("far") = {3};
Physical Curve("ground") = {4};
Physical Curve("footing") = {5};
