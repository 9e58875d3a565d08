"""The linear solver: against PETSc, and CG's steps in many subdomains."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from bench import report, systems, timing
from bench.launch import RunFailed
from bench.peers import petsc
from bench.speed import page
from bench.speed.jobs import Job, large_plate, peer_plate
from bench.speed.runs import Runs, unknowns
from bench.speed.targets import Measure, NoFigure, Target


def iterations(_: Runs) -> Iterator[Measure]:
    for target, job, subdomains in (
        (Target.CG_2D_8, large_plate(), 8),
        (Target.CG_2D_64, large_plate(), 64),
        (Target.CG_2D_512, large_plate(), 512),
        (Target.CG_3D_32, peer_plate(3), 32),
    ):
        we = job.in_subdomains(subdomains, "iterative").solve()
        yield Measure(target, we.summary["krylov_max"], unknowns(we))


def newton_systems(job: Job) -> dict[str, systems.Exported]:
    """Three tangent systems of the job, each with our median time."""
    job = job.varied("newton", {"solver.method": "newton"})

    def export(indices: list[int]) -> list[systems.Exported]:
        return systems.export(job.file, f"speed/{job.name}", job.settings, indices)

    samples = [export([systems.ELASTIC]) for _ in range(timing.RUNS - 1)]
    count = len(samples[0])
    stages = {"early": 1, "midway": count // 2, "near collapse": count - 1}
    samples.append(export(sorted(set(stages.values()))))
    if any(len(sample) != count for sample in samples):
        raise RunFailed(f"the runs of {job.name} differ in their factorisations")
    return {
        stage: replace(samples[-1][index], seconds=median(sample[index].seconds for sample in samples))
        for stage, index in stages.items()
    }


def compare(target: Target, seconds: float, found: petsc.Comparison) -> Measure:
    finished = {method: solve.seconds for method, solve in found.methods.items() if solve.finished}
    if not finished:
        return Measure(target, NoFigure.NOT_COMPARABLE, "No method of PETSc reached the error")
    fastest = min(finished, key=finished.__getitem__)
    details = f"{our_cell(seconds, found.our_error)}; {fastest}: {peer_cell(found.methods[fastest])}"
    if found.our_error is None:
        return Measure(target, NoFigure.NOT_COMPARABLE, details)
    accurate = found.our_error <= petsc.ERROR
    return Measure(target, finished[fastest] / seconds if accurate else NoFigure.WE_FELL_SHORT, details)


def our_cell(seconds: float, error: float | None) -> str:
    return f"{seconds:.3f} s ({'error not exported' if error is None else f'{error:.1e}'})"


def peer_cell(solve: petsc.Solve) -> str:
    return f"{f'{solve.seconds:.3f} s' if solve.finished else 'stopped'} ({solve.error:.1e}, {solve.how})"


def against_petsc(_: Runs) -> Iterator[Measure]:
    petsc.require()
    for dim, target, job in ((2, Target.PETSC_2D, large_plate()), (3, Target.PETSC_3D, peer_plate(3))):
        rows = []
        for stage, we in newton_systems(job).items():
            found = petsc.solve_all(we.directory)
            measure = compare(target, we.seconds, found)
            cells = (our_cell(we.seconds, found.our_error), *map(peer_cell, found.methods.values()))
            rows.append((f"{dim}D, {stage}", *cells, page.figure(measure.value)))
        report.print_table(("System", "Ours", *found.methods, "Best over ours"), rows)
        yield measure
