"""Hand methods for the jobs with plates, piles and struts."""

from math import atan, cos, degrees, inf, log, radians, sin, sqrt, tan

import numpy as np
from scipy.optimize import brentq

from bench.references.exact import passive_coefficients
from bench.references.slope import FIRST_CENTRE, Array, block_about, least


def lined_tunnel() -> float:
    """A safe surcharge: a thick cylinder of clay reaches the surface, and presses evenly on the lining."""
    return 900 / 3 + 100 * log(9 / 3)


def piled_slope() -> float:
    """The factor of safety of a block on a log spiral that flows past piles which stand still."""

    def reserve(factor: float) -> float:
        def bound(centre: Array) -> float:
            x, y = centre
            block = block_about(x, y, tan(radians(20)) / factor)
            if block is None:
                return inf
            across, level = x + block.slip * np.cos(block.theta), y - block.slip * np.sin(block.theta)
            deepest = 5 - float(np.interp(5, across[::-1], level[::-1]))
            depth = deepest * (np.arange(200) + 0.5) / 200
            piles = deepest * np.mean((60 + 40 * depth) * (y - 5 + depth) + 30 * abs(5 - x)) / 3
            work = 20 * np.sum((block.slip**3 - block.ground**3) / 3 * np.cos(block.theta)) * block.step
            return float((12.38 / factor * np.sum(block.slip**2) * block.step + piles) / work) if work > 0 else inf

        return least(bound, FIRST_CENTRE) - 1

    return float(brentq(reserve, 1, 2, xtol=1e-6))


def propped_excavation() -> float:
    """The factor of safety by free earth support, with the whole head lost evenly along the wall."""
    step = 0.005
    level = np.arange(6 - step / 2, -6, -step)
    behind = 9.81 * np.maximum(4 - level, 0) * (1 - 4 / 16)
    in_front = 9.81 * np.maximum(-level, 0) * (1 + 4 / 16)

    def excess(factor: float) -> float:
        phi, delta = (atan(tan(radians(angle)) / factor) for angle in (33, 20))
        active = (cos(phi) / (1 + sqrt(sin(phi + delta) * sin(phi) / cos(delta)))) ** 2
        push = active * (20 * (6 - level) - behind) + behind - in_front
        passive = passive_coefficients(degrees(phi), degrees(delta))[0] * (20 * np.maximum(-level, 0) - in_front)
        used = np.sum(push * (5 - level)) / np.sum(passive * (5 - level))
        net = (push - used * passive) * step
        moment = np.cumsum(np.cumsum(net) - np.sum(net) * (level < 5)) * step
        return float(max(used, np.max(np.abs(moment)) / 400, np.sum(net) / 300)) - 1

    return float(brentq(excess, 0.5, 3, xtol=1e-6))
