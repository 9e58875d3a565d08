// An eighth of a hollow sphere with radii 1 and 2, in curved second-order cells.
//   gmsh -3 sphere.geo [-setnumber size 0.2]
DefineConstant[ size = 0.36 ]; // of the cells on the outer face

Point(1) = {0, 0, 0};
// Entities 11 to 13 lie on the inner face and 21 to 23 on the outer one.
For r In {1:2}
  n = 10 * r;
  h = size * (r + 1) / 3;
  Point(n + 1) = {r, 0, 0, h};
  Point(n + 2) = {0, r, 0, h};
  Point(n + 3) = {0, 0, r, h};
  For i In {1:3}
    Circle(n + i) = {n + i, 1, n + i % 3 + 1};
  EndFor
  Curve Loop(n) = {n + 1:n + 3};
  Surface(n) = {n} In Sphere {1};
EndFor
For i In {1:3}
  Line(i) = {10 + i, 20 + i};
EndFor
For i In {1:3}
  Curve Loop(i) = {i, 20 + i, -(i % 3 + 1), -(10 + i)};
  Plane Surface(i) = {i};
EndFor
Surface Loop(1) = {1:3, 10, 20};
Volume(1) = {1};
Mesh.ElementOrder = 2;

Physical Volume("wall") = {1};
Physical Surface("z0") = {1};
Physical Surface("x0") = {2};
Physical Surface("y0") = {3};
Physical Surface("inner") = {10};
Physical Surface("outer") = {20};
