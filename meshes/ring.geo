// A quarter of a ring with radii 1 and 2, in curved second-order cells: the section of a cylinder or of a sphere.
//   gmsh -2 ring.geo [-setnumber size 0.05]
DefineConstant[ size = 0.1 ];

Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0, size};
Point(3) = {2, 0, 0, size};
Point(4) = {0, 2, 0, size};
Point(5) = {0, 1, 0, size};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Mesh.ElementOrder = 2;

Physical Surface("wall") = {1};
Physical Curve("bottom") = {1};
Physical Curve("outer") = {2};
Physical Curve("left") = {3};
Physical Curve("inner") = {4};
