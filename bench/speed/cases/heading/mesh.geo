SetFactory("OpenCASCADE");
Box(1) = {0, -4, -2.5, 5, 9, 5.5};
Cylinder(2) = {0, -4, 0, 0, 4, 0, 1};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };

lining() = Surface In BoundingBox{-0.1, -4.1, -1.1, 1.1, 0.1, 1.1};
lining() -= Surface In BoundingBox{-0.1, -0.1, -1.1, 1.1, 0.1, 1.1};
Physical Volume("clay") = {3};
Physical Surface("lining") = {lining()};
MeshSize{ Point{:} } = 1.8;
MeshSize{ Point In BoundingBox{-0.1, -4.1, -1.1, 1.1, 0.1, 1.1} } = 0.6;
Mesh.ElementOrder = 2;
