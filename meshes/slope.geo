// A slope 10 high at 45 degrees, with its toe at the origin.
//   gmsh -2 slope.geo [-setnumber size 0.05]
DefineConstant[ size = 0.094 ]; // of the cells along the slip line

Point(1) = {-10, -6, 0};
Point(2) = {25, -6, 0};
Point(3) = {25, 10, 0};
Point(4) = {10, 10, 0};
Point(5) = {0, 0, 0};
Point(6) = {-10, 0, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

centre_x = 3.56;
centre_y = 17.05;
Include "slope-grading.geo";

Physical Surface("soil") = {1};
Physical Curve("base") = {1};
Physical Curve("sides") = {2, 6};
Physical Curve("ground") = {3:5};
