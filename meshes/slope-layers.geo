// A slope 10 high at 45 degrees, with its toe at the origin and a change of soil at half its height.
//   gmsh -2 slope-layers.geo [-setnumber size 0.05]
DefineConstant[ size = 0.094 ]; // of the cells along the slip line

Point(1) = {-10, -6, 0};
Point(2) = {25, -6, 0};
Point(3) = {25, 5, 0};
Point(4) = {25, 10, 0};
Point(5) = {10, 10, 0};
Point(6) = {5, 5, 0};
Point(7) = {0, 0, 0};
Point(8) = {-10, 0, 0};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Line(9) = {3, 6};
Curve Loop(1) = {1, 2, 9, 6:8};
Plane Surface(1) = {1};
Curve Loop(2) = {3:5, -9};
Plane Surface(2) = {2};

centre_x = 3;
centre_y = 18.54;
Include "slope-grading.geo";

Physical Surface("lower") = {1};
Physical Surface("upper") = {2};
Physical Curve("base") = {1};
Physical Curve("sides") = {2, 3, 8};
Physical Curve("ground") = {4:7};
