"""The time to the limit of a given mesh."""

from collections.abc import Iterator, Mapping

from bench import timing
from bench.peers import baseline, calculix
from bench.speed.jobs import Job, peer_mesh, peer_plate
from bench.speed.runs import Runs, duration, limit, times_sooner, unknowns
from bench.speed.targets import Measure, Target


def against_calculix(runs: Runs, dim: int, jobs: Mapping[Target, Job]) -> Iterator[Measure]:
    results = runs.timed_beside_baseline(*jobs.values())
    peer = timing.median(lambda: calculix.load_to_collapse(peer_mesh(dim), dim, runs.peer_seconds))
    for target, we in zip(jobs, results, strict=True):
        details = f"{unknowns(we)}: {limit(we)}; CalculiX {peer.factor:.4f} {duration(peer)}"
        yield Measure(target, times_sooner(we, peer), details)


def calculix_2d(runs: Runs) -> Iterator[Measure]:
    job = peer_plate(2)
    return against_calculix(runs, 2, {Target.CALCULIX_2D: job, Target.CALCULIX_2D_NO_PATH: job.without_path()})


def calculix_3d(runs: Runs) -> Iterator[Measure]:
    return against_calculix(runs, 3, {Target.CALCULIX_3D: peer_plate(3)})


def field_slope(runs: Runs) -> Iterator[Measure]:
    job, unit = runs.field_slope(), runs.factorisation
    theirs = f"CHOLMOD {unit.seconds:.2f} s, after {unit.analysis_seconds:.2f} s of analysis with {unit.ordering}"
    results = runs.timed_beside_baseline(job, job.without_path())
    for target, we in zip((Target.FIELD, Target.FIELD_NO_PATH), results, strict=True):
        yield Measure(target, we.seconds / unit.seconds, f"{unknowns(we)}: {limit(we)}; {theirs}")


def against_baseline(runs: Runs) -> Iterator[Measure]:
    def measure(target: Target, job: Job) -> Measure:
        we, old = runs.timed(job, runs.by_baseline(job))
        return Measure(target, times_sooner(we, old), f"{unknowns(we)}: {limit(we)}; {baseline.COMMIT} {limit(old)}")

    yield measure(Target.BASELINE_2D, peer_plate(2))
    yield measure(Target.BASELINE_3D, peer_plate(3))
    yield measure(Target.BASELINE_FIELD, runs.field_slope())
