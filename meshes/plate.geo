// A quarter of a 20 x 20 plate with a central hole of radius 1.
//   gmsh -2 plate.geo [-setnumber size 0.3]
DefineConstant[ size = 0.52 ]; // of the cells far from the hole

Include "plate-outline.geo";

Physical Surface("body") = {1};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Curve("hole") = {5};
