"""What each feature costs, beside a job without it."""

from collections.abc import Iterator

from bench.speed import drawings
from bench.speed.drawings import ROCK, SOIL, Table, extruded, meshed, slope, surveyed
from bench.speed.jobs import Job
from bench.speed.runs import Runs, duration
from bench.speed.targets import Measure, NoFigure, Target

LARGE_MESH = 200_000
PLAIN_SECONDS = 120
# A job is stopped at this many times what its target allows.
PATIENCE = 3


def job(name: str, table: Table) -> Job:
    """On one rank with no launcher, whose start would flatter the ratios of short jobs."""
    return Job(name, drawings.write(name, table), settings={}, ranks=None)


def beside(runs: Runs, target: Target, feature: Job, plain: Job) -> Measure:
    (unit,) = runs.briefly(plain.within(PLAIN_SECONDS))
    if not unit.finished:
        return Measure(target, NoFigure.NOT_COMPARABLE, f"The plain job is {duration(unit)}")
    (we,) = runs.briefly(feature.within(PATIENCE * target.value.at_most * unit.seconds))
    details = f"{duration(we).capitalize()}; the plain job {duration(unit)}"
    return Measure(target, we.seconds / unit.seconds if we.finished else NoFigure.WE_FELL_SHORT, details)


def features(runs: Runs) -> Iterator[Measure]:
    narrow, solid = job("plain", slope(gap=0.001)), extruded(slope(accuracy=0.05))
    for target, feature, plain in (
        (Target.ROCK, job("rock", slope(ROCK, gap=0.001)), narrow),
        (Target.CUT_OFF, job("cut-off", slope(SOIL | {"tensile_strength": 0}, gap=0.001)), narrow),
        (Target.NAILS, job("nails-50", drawings.nailed(50)), job("nails-5", drawings.nailed(5))),
        (Target.RU, job("survey-ru", surveyed(300, SOIL | {"ru": 0.25})), job("survey", surveyed(300, SOIL))),
        (Target.JOINTS, job("joints", drawings.jointed(100)), job("lines", drawings.lined(100))),
        (Target.SEEPAGE_3D, job("seepage-3d", drawings.seeping(solid)), job("plain-3d", solid)),
        (Target.SCHEDULE, job("path-10000", drawings.scheduled(10_000)), job("path-1000", drawings.scheduled(1000))),
    ):
        yield beside(runs, target, feature, plain)


def large_mesh(runs: Runs) -> Iterator[Measure]:
    plain = job("mesh", meshed(slope(adapt=False), LARGE_MESH))
    for target, key in ((Target.MESH_GAP, "gap"), (Target.MESH_ACCURACY, "accuracy")):
        yield beside(runs, target, job(f"mesh-{key}", meshed(slope(SOIL, (), **{key: 0.01}), LARGE_MESH)), plain)
