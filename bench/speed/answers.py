"""The time to a trusted answer: a bracket as narrow as the job asks for."""

from collections.abc import Iterator
from statistics import geometric_mean

from bench import timing
from bench.launch import ROOT, Result
from bench.peers import baseline, xslope
from bench.speed.jobs import case
from bench.speed.runs import Runs, duration, times_sooner
from bench.speed.targets import Measure, NoFigure, Target

GAP_CASES = {
    Target.GAP_SLOPE: case("accurate-slope"),
    Target.GAP_LAYERS: case("accurate-layers-safety"),
    Target.GAP_PRANDTL: case("bounds-gap-prandtl", ROOT / "tests" / "cases"),
}
# The walls may take this many times their target. A run stops a little before its time limit.
WALLS_PATIENCE = 1.5


def bracket(result: Result) -> str:
    lower, upper, gap = (result.summary[key] for key in ("lower_bound", "upper_bound", "gap"))
    reached = "no bracket," if gap is None else f"[{lower:.4f}, {upper:.4f}], a gap of {100 * gap:.2f} %,"
    return f"{reached} {duration(result)}"


def against_baseline(runs: Runs) -> Iterator[Measure]:
    ratios = []
    for target, job in GAP_CASES.items():
        we, old = runs.timed(job.within(runs.peer_seconds), runs.by_baseline(job))
        ratios.append(times_sooner(we, old))
        yield Measure(target, ratios[-1], f"{bracket(we)}; {baseline.COMMIT} {bracket(old)}")
    figures = [ratio for ratio in ratios if not isinstance(ratio, NoFigure)]
    if len(figures) == len(ratios):
        yield Measure(Target.GAP, geometric_mean(figures), "")
    else:
        why = NoFigure.WE_FELL_SHORT if NoFigure.WE_FELL_SHORT in ratios else NoFigure.NOT_COMPARABLE
        yield Measure(Target.GAP, why, f"Only {len(figures)} of the {len(ratios)} cases give a ratio")


def against_xslope(runs: Runs) -> Iterator[Measure]:
    (we,) = runs.timed(case("sketch-slope").varied("bracket", {"analysis.gap": 0.01}))
    peer = timing.median(lambda: xslope.reduce_strength(runs.peer_seconds))
    theirs = f"{peer.factor:.3f} {duration(peer)}" if peer.finished else duration(peer)
    yield Measure(Target.XSLOPE, times_sooner(we, peer), f"{bracket(we)}; xslope {theirs}")


def walls(runs: Runs) -> Iterator[Measure]:
    unit = runs.factorisation.seconds
    (we,) = runs.timed(case("accurate-walls-3d").within(WALLS_PATIENCE * Target.WALLS.value.at_most * unit))
    cost = we.seconds / unit
    if we.finished:
        yield Measure(Target.WALLS, cost, bracket(we))
    else:
        yield Measure(Target.WALLS, NoFigure.WE_FELL_SHORT, f"{bracket(we)}, or {cost:.0f} factorisations")
