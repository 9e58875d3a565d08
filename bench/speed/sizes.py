"""How the cost changes with the unknowns and the ranks."""

from collections.abc import Iterator
from dataclasses import replace

from bench import meshing
from bench.launch import Result
from bench.speed.jobs import Job, large_plate, plate
from bench.speed.runs import Runs, duration, limit, unknowns
from bench.speed.targets import Measure, Target

# At order 3, about as many unknowns as the plate has at order 2 after one refinement.
CUBIC_VERTICES = 1950
LARGEST_3D_UNKNOWNS = 530_000


def memory_mib(result: Result) -> float:
    return float(sum(result.summary["peak_memory_mib"]))


def iteration_seconds(result: Result) -> float:
    return float(result.summary["seconds"]["total"] / result.summary["newton"])


def growth_between(runs: Runs, small: Job, large: Job, memory: Target, time: Target) -> Iterator[Measure]:
    results = runs.timed(small, large)
    sizes = f"{results[0].summary['unknowns']:,} to {unknowns(results[1])}"
    before, after = map(memory_mib, results)
    yield Measure(memory, after / before, f"{sizes}: {before:.0f} and {after:.0f} MiB")
    before, after = map(iteration_seconds, results)
    yield Measure(time, after / before, f"{before:.3g} s and {after:.3g} s")


def growth(runs: Runs) -> Iterator[Measure]:
    quadratic = plate(2)
    yield from growth_between(
        runs, quadratic.refined(1), quadratic.refined(3), Target.MEMORY_ORDER_2, Target.TIME_ORDER_2
    )
    cubic = quadratic.varied("cubic", {"model.order": 3, "mesh.file": meshing.generate("plate", 2, CUBIC_VERTICES)})
    yield from growth_between(runs, cubic, cubic.refined(2), Target.MEMORY_ORDER_3, Target.TIME_ORDER_3)


def two_ranks(runs: Runs) -> Iterator[Measure]:
    job = large_plate()
    one, two = runs.timed(replace(job, name=f"{job.name}-serial", ranks=1), job)
    yield Measure(Target.RANKS, one.seconds / two.seconds, f"{unknowns(two)} {duration(one)} and {duration(two)}")


def largest(runs: Runs) -> Iterator[Measure]:
    def measure(target: Target, job: Job) -> Measure:
        (we,) = runs.timed(job)
        return Measure(target, we.summary["unknowns"], f"{limit(we)} and {memory_mib(we) / 1024:.1f} GiB")

    yield measure(Target.SIZE_2D, plate(2).refined(4))
    mesh = meshing.quadratic_plate(3, LARGEST_3D_UNKNOWNS)
    yield measure(Target.SIZE_3D, plate(3).varied("largest", {"mesh.file": mesh}))
