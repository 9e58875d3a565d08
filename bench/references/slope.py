"""Upper bounds for the slopes in jobs/, from a rigid block that turns on a log spiral through the toe.

The toe is at the origin and the crest at (RUN, HEIGHT). The block turns about a centre above the slope; θ runs
downwards from the horizontal through that centre. On r = r_toe exp((θ - θ_toe) tan φ) the velocity leaves the slip
surface at the angle φ, as associated flow demands. Each bound is dissipation over the weight's work, at its least.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import atan, atan2, cos, degrees, exp, hypot, inf, pi, radians, sin, tan

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize

Array = NDArray[np.float64]

HEIGHT = 10.0
RUN = 10.0
RAYS = 4000
FIRST_CENTRE = (4.0, 15.0)


@dataclass(frozen=True)
class Layer:
    """Soil between two levels. All layers share a friction angle, so that one spiral crosses them."""

    cohesion: float
    unit_weight: float
    bottom: float = -inf
    top: float = inf


@dataclass(frozen=True)
class Block:
    """The sliding block, cut into thin wedges by rays from the centre."""

    theta: Array
    step: float
    ground: Array
    """Where each ray enters the soil."""
    slip: Array
    """Where it meets the spiral."""


def block_about(x: float, y: float, tan_phi: float) -> Block | None:
    """None where the spiral about (x, y) does not run under the slope from behind the crest to the toe."""
    toe, crest = atan2(y, -x), atan2(y - HEIGHT, RUN - x)

    def depth_under_top(theta: float) -> float:
        return hypot(x, y) * exp((theta - toe) * tan_phi) * sin(theta) - (y - HEIGHT)

    if y <= max(HEIGHT, x * HEIGHT / RUN) or depth_under_top(crest) <= 0:
        return None
    entry = brentq(depth_under_top, 0, crest)
    step = (toe - entry) / RAYS
    theta = entry + step * (np.arange(RAYS) + 0.5)
    to_top = (y - HEIGHT) / np.sin(theta)
    to_face = (y * RUN - x * HEIGHT) / (RUN * np.sin(theta) + HEIGHT * np.cos(theta))
    return Block(theta, step, np.maximum(to_top, to_face), hypot(x, y) * np.exp((theta - toe) * tan_phi))


def least(bound: Callable[[Array], float], start: Sequence[float]) -> float:
    return float(minimize(bound, start, method="Nelder-Mead", options={"xatol": 1e-4, "fatol": 1e-8}).fun)


def log_spiral(layers: Sequence[Layer], friction_angle: float) -> float:
    """The factor on gravity at which the slope fails in plane strain."""

    def bound(centre: Array) -> float:
        x, y = centre
        block = block_about(x, y, tan(radians(friction_angle)))
        if block is None:
            return inf
        dissipation = work = 0.0
        for layer in layers:
            near, far = (y - layer.top) / np.sin(block.theta), (y - layer.bottom) / np.sin(block.theta)
            dissipation += layer.cohesion * np.sum(block.slip[(near < block.slip) & (block.slip <= far)] ** 2)
            moment = (np.clip(block.slip, near, far) ** 3 - np.clip(block.ground, near, far) ** 3) / 3
            work += layer.unit_weight * np.sum(moment * np.cos(block.theta))
        return dissipation / work if work > 0 else inf

    return least(bound, FIRST_CENTRE)


def factor_of_safety(soil: Layer, friction_angle: float, dilation_angle: float) -> float:
    """The λ at which the log spiral of the reduced soil, by Davis B, fails under its own weight."""

    def reserve(factor: float) -> float:
        phi, psi = (atan(tan(radians(angle)) / factor) for angle in (friction_angle, dilation_angle))
        davis = cos(phi) * cos(psi) / (1 - sin(phi) * sin(psi))
        reduced = Layer(davis * soil.cohesion / factor, soil.unit_weight)
        return log_spiral([reduced], degrees(atan(davis * tan(phi)))) - 1

    return float(brentq(reserve, 1, 3, xtol=1e-6))


def horn(soil: Layer, friction_angle: float, width: float) -> float:
    """The factor on gravity for a slope of limited width between rough walls.

    The block's two ends are halves of a horn: in the plane of each ray, a circle whose diameter reaches from the slip
    spiral to an inner spiral that shrinks as the first one grows. A plane-strain piece fills the width between them.
    """
    tan_phi = tan(radians(friction_angle))
    # Points crowd towards the slip surface, where the horn's width has a square-root end.
    points, weights = np.polynomial.legendre.leggauss(16)  # type: ignore[no-untyped-call, unused-ignore]
    angle = (points + 1) * pi / 4
    share, share_weights = np.sin(angle)[:, None], (np.cos(angle) * weights * pi / 4)[:, None]

    def bound(shape: Array) -> float:
        x, y, inner_ratio = shape
        block = block_about(x, y, tan_phi)
        if block is None:
            return inf
        inner = inner_ratio * block.slip[0] ** 2 / block.slip
        if inner_ratio < 0 or np.any(inner > block.ground):
            return inf

        def chord(radius: Array) -> Array:
            return np.asarray(2 * np.sqrt((block.slip - radius) * (radius - inner)))

        insert = width - np.max(chord(np.maximum(block.ground, (block.slip + inner) / 2)))
        radius = block.ground + share * (block.slip - block.ground)
        volume = (chord(radius) + insert) * radius * share_weights * (block.slip - block.ground) * block.step
        work = soil.unit_weight * np.sum(volume * radius * np.cos(block.theta))
        # The slip surface dissipates c cot φ times the volume that it opens, which leaves through the ground.
        outflow = np.sum((chord(block.ground) + insert) * block.ground * np.gradient(block.ground))
        return float(soil.cohesion / tan_phi * outflow / work) if insert >= 0 and work > 0 else inf

    return least(bound, (*FIRST_CENTRE, 0.2))
