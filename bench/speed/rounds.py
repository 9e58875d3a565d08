"""The rounds of refinement: beside the last release, and on solids that must finish in minutes."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import geometric_mean

from bench.launch import Result, RunFailed, execute, scratch
from bench.peers.baseline import RELEASE
from bench.speed import drawings, ground
from bench.speed.answers import bracket
from bench.speed.jobs import Job, case
from bench.speed.runs import Runs, duration, limit, times_sooner
from bench.speed.targets import Measure, NoFigure, Target

GROUND_JOBS = 20
GROUND_GAP = 0.003
GROUND_SECONDS = 60
WALLS_GAP = 0.015
WALLS_SECONDS = 300


def overlap(*results: Result) -> bool:
    return bool(
        max(own.summary["lower_bound"] for own in results) <= min(own.summary["upper_bound"] for own in results)
    )


def ground_jobs(runs: Runs) -> Iterator[Measure]:
    """Each runs once, as the mean evens out their noise."""
    pairs = []
    for seed in range(GROUND_JOBS):
        name = f"ground-{seed}"
        job = Job(name, drawings.write(name, ground.random_job(seed, GROUND_GAP))).within(GROUND_SECONDS)
        pairs.append((job.solve(), runs.by_release(job).solve()))
    both = [(we, old) for we, old in pairs if we.finished and old.finished]
    if apart := [we.directory.name for we, old in both if not overlap(we, old)]:
        raise RunFailed(f"the brackets of {', '.join(apart)} miss those of {RELEASE}")
    ratios, ours = [old.seconds / we.seconds for we, old in both], sum(we.finished for we, _ in pairs)
    details = f"{ours} of ours finish, and {sum(old.finished for _, old in pairs)} of {RELEASE}'s"
    if ours < len(pairs) or not ratios:
        yield Measure(Target.GROUND, NoFigure.WE_FELL_SHORT if ours < len(pairs) else NoFigure.NOT_COMPARABLE, details)
    else:
        spread = f"those that both finish take from {min(ratios):.2g} to {max(ratios):.2g} times less"
        yield Measure(Target.GROUND, geometric_mean(ratios), f"{details}; {spread}")


def narrow_walls(runs: Runs) -> Iterator[Measure]:
    job = case("accurate-walls-3d").varied("narrow", {"analysis.gap": WALLS_GAP}).within(WALLS_SECONDS)
    we, old = runs.briefly(job, runs.by_release(job))
    yield Measure(Target.NARROW_WALLS, times_sooner(we, old), f"{bracket(we)}; {RELEASE} {bracket(old)}")


def in_time(runs: Runs, target: Target, job: Job) -> Measure:
    (we,) = runs.briefly(job.within(target.value.at_most))
    if not we.finished:
        return Measure(target, NoFigure.WE_FELL_SHORT, f"{we.summary['status'].capitalize()}, {duration(we)}")
    return Measure(target, we.seconds, limit(we) if we.summary["gap"] is None else bracket(we))


def field_accuracy(runs: Runs) -> Iterator[Measure]:
    if runs.field_safety_job is None:
        raise RunFailed("give the layered field slope's job file as --field-safety-job")
    job = Job("field-safety", runs.field_safety_job).varied("accurate", {"analysis.accuracy": 0.01})
    yield in_time(runs, Target.FIELD_ACCURACY, job)


def with_mesh(job: Job) -> Job:
    """From the Gmsh script beside it."""
    mesh = scratch("meshes") / f"{job.name}.msh"
    execute(["gmsh", "-3", job.file.with_name("mesh.geo"), "-o", mesh], mesh.with_suffix(".log"))
    return replace(job, settings={**job.settings, "mesh.file": mesh})


def solids(runs: Runs) -> Iterator[Measure]:
    yield in_time(runs, Target.DAM, case("dam"))
    yield in_time(runs, Target.SLIDING, with_mesh(case("sliding")))
    yield in_time(runs, Target.HEADING, with_mesh(case("heading")))
