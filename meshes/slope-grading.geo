// Cells of the given size along the expected slip line, growing away from it. The line is the log spiral for a
// friction angle of 20 degrees from the toe about (centre_x, centre_y); it guides the sizes and is not in the mesh.
toe_angle = Atan2(centre_y, -centre_x);
For i In {0:12}
  angle = toe_angle - 0.094 * i;
  radius = Hypot(centre_x, centre_y) * Exp((angle - toe_angle) * Tan(20 * Pi / 180));
  Point(100 + i) = {centre_x + radius * Cos(angle), centre_y - radius * Sin(angle), 0};
EndFor
Spline(100) = {100:112};

Field[1] = Distance;
Field[1].CurvesList = {100};
Field[1].NumPointsPerCurve = 1000;
Field[2] = MathEval;
Field[2].F = Sprintf("Min(%g + 0.45 * Max(F1 - 0.12, 0), %g + 0.2 * Sqrt(x^2 + y^2) + 0.3 * F1)", size, size / 4);
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
