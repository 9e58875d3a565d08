// The face that plate.geo and plate-3d.geo share.
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0, size / 5};
Point(3) = {10, 0, 0, size};
Point(4) = {10, 10, 0, size};
Point(5) = {0, 10, 0, size};
Point(6) = {0, 1, 0, size / 5};
Line(1) = {2, 3};
Line(2) = {3, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Circle(5) = {6, 1, 2};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
