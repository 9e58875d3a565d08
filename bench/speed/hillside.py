"""A surveyed hillside in three layers, with a water table. Lengths are in m and stresses in kPa."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.launch import scratch
from bench.speed import drawings
from bench.speed.jobs import Job
from bench.speed.runs import Runs, duration, limit
from bench.speed.sizes import memory_mib
from bench.speed.targets import Measure, NoFigure, Target

Field = NDArray[np.float64]

SIDE = 250
LEVELS = 1000
CORNER = (412_000, 5_270_000)
# Each wavelength of the roughness has this share of itself as its amplitude, and each level this much noise.
ROUGHNESS, NOISE = 0.004, 0.03
PATIENCE_SECONDS = 900


def surfaces(levels: int, seed: int) -> dict[str, Field]:
    """A slope of 30 m that runs obliquely, with a spur and a gully. The clay comes out on its face."""
    random = np.random.default_rng(seed)
    x, y = np.meshgrid(*[(np.arange(levels) + 0.5) * SIDE / levels] * 2)

    def waves(*lengths: float) -> Field:
        total = np.zeros_like(x)
        for length in np.repeat(lengths, 4):
            angle, phase = random.uniform(0, 2 * np.pi, 2)
            total += ROUGHNESS * length * np.sin(2 * np.pi * (x * np.cos(angle) + y * np.sin(angle)) / length + phase)
        return total

    across = x - 100 - 0.2 * y + 10 * np.sin(y / 40 + random.uniform(0, 2 * np.pi))
    rise = 0.5 + 0.5 * np.tanh(across / (28 + 5 * np.cos(y / 50)))
    found = {
        "ground": 300 + 30 * rise + waves(60, 25, 10, 4),
        "clay": 302 + 14 * rise + 0.01 * y + waves(80, 30),
        "rock": 285 + 8 * rise + waves(80, 30),
        "water": 297 + 17 * rise + waves(80),
    }
    return {name: own + random.normal(0, NOISE, own.shape) for name, own in found.items()}


def write_grid(file: Path, levels: Field) -> None:
    count = len(levels)
    header = f"ncols {count}\nnrows {count}\nxllcorner {CORNER[0]}\nyllcorner {CORNER[1]}\ncellsize {SIDE / count}"
    np.savetxt(file, levels[::-1], fmt="%.3f", header=header, comments="")


def job(levels: int, seed: int = 1) -> Job:
    name = f"hillside-{levels}-{seed}"
    files = {}
    for surface, own in surfaces(levels, seed).items():
        files[surface] = scratch(f"speed/jobs/{name}") / f"{surface}.asc"
        write_grid(files[surface], own)
    layers = {"sand": ("ground", 8, 32), "clay": ("clay", 18, 22), "rock": ("rock", 200, 38)}
    table = {
        "terrain": {"base": 275, "layer": [{"name": own, "top": files[top]} for own, (top, _, _) in layers.items()]},
        "material": [
            drawings.SOIL | {"region": own, "cohesion": cohesion, "friction_angle": friction}
            for own, (_, cohesion, friction) in layers.items()
        ],
        "water": {"unit_weight": 9.81, "table": files["water"]},
        "support": [{"boundary": "base", "fix": ["x", "y", "z"]}, {"boundary": "sides", "fix": "normal"}],
        "load": [{"gravity": [0, 0, -1]}],
        "analysis": {"type": "strength_reduction", "accuracy": 0.02},
    }
    return Job(name, drawings.write(name, table))


def hillside(runs: Runs) -> Iterator[Measure]:
    whole = job(LEVELS)
    (we,) = runs.timed(whole.within(PATIENCE_SECONDS))
    if not we.finished:
        yield Measure(Target.HILLSIDE, NoFigure.WE_FELL_SHORT, duration(we))
        return
    survey = we.summary["simplification"]
    details = f"{limit(we)}; {survey['points']} points in plan add {100 * survey['error']:.2f} % to the error"
    yield Measure(Target.HILLSIDE, we.seconds, details)
    yield Measure(Target.HILLSIDE_MEMORY, memory_mib(we) / 1024, f"{we.summary['estimates'][-1]['cells']:,} cells")
    yield Measure(Target.HILLSIDE_MESHING, we.summary["seconds"]["mesh"], "With each start, and the rounds' splitting")
    meshed = [own.varied("mesh", {"analysis.adapt": False}) for own in (whole, job(2 * LEVELS))]
    small, large = (run.summary["seconds"]["mesh"] for run in runs.timed(*meshed))
    yield Measure(Target.HILLSIDE_GROWTH, large / small, f"{small:.3g} s and {large:.3g} s")
