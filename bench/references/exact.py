"""Closed forms. Each is both carried by an admissible stress field and reached by a mechanism."""

from math import exp, log, pi, radians, sqrt, tan

# The plate fails across the strip beside the hole, which is this share of its width.
LIGAMENT = 0.9
PLATE_PLANE_STRESS = LIGAMENT
PLATE_VON_MISES = LIGAMENT * 2 / sqrt(3)
PLATE_ENERGY = LIGAMENT * 10 * sqrt(206900 / (1 - 0.29**2)) / 450
PUNCH = 2 + pi


def bearing_capacity(cohesion: float, friction_angle: float, surcharge: float) -> float:
    """c Nc + q Nq for a strip on weightless soil (Prandtl and Reissner)."""
    phi = radians(friction_angle)
    n_q = exp(pi * tan(phi)) * tan(pi / 4 + phi / 2) ** 2
    return cohesion * (n_q - 1) / tan(phi) + surcharge * n_q


def thick_cylinder(radius_ratio: float) -> float:
    """Pressure over yield stress, von Mises in plane strain."""
    return 2 / sqrt(3) * log(radius_ratio)


def thick_sphere(radius_ratio: float) -> float:
    """Pressure over yield stress."""
    return 2 * log(radius_ratio)
