// An eighth of a 20 x 20 x 2 plate with a central hole of radius 1. "back" is its middle plane.
//   gmsh -3 plate-3d.geo [-setnumber size 0.5]
DefineConstant[ size = 1.02 ]; // of the cells far from the hole

Include "plate-outline.geo";
swept[] = Extrude {0, 0, 1} { Surface{1}; };

Physical Volume("body") = {swept[1]};
Physical Surface("back") = {1};
Physical Surface("front") = {swept[0]};
Physical Surface("bottom") = {swept[2]};
Physical Surface("right") = {swept[3]};
Physical Surface("top") = {swept[4]};
Physical Surface("left") = {swept[5]};
Physical Surface("hole") = {swept[6]};
