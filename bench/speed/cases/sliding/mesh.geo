SetFactory("OpenCASCADE");
Box(1) = {-4, 0, -3, 8, 4, 3};
Disk(10) = {0, 0, 0, 1};
Rectangle(11) = {-1, 0, 0, 2, 1};
BooleanIntersection(12) = { Surface{10}; Delete; }{ Surface{11}; Delete; };
BooleanFragments{ Volume{1}; Delete; }{ Surface{12}; Delete; }

Physical Volume("clay") = Volume{:};
Physical Surface("footing") = Surface In BoundingBox{-1.1, -0.1, -0.1, 1.1, 1.1, 0.1};
MeshSize{ Point{:} } = 1.8;
MeshSize{ Point In BoundingBox{-1.1, -0.1, -0.1, 1.1, 1.1, 0.1} } = 0.4;
Mesh.ElementOrder = 2;
