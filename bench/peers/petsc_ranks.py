"""What each rank of PETSc runs: python3 -m bench.peers.petsc_ranks SYSTEM_DIRECTORY RESULTS.json"""

import json
import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from petsc4py import PETSc

from bench import systems
from bench.peers.petsc import MUMPS_REUSED, Solve

ERROR = 1e-6
ROUNDING = 1e-3
MOST_ITERATIONS = 2000
# A method this much slower than MUMPS with its analysis cannot be the best, and is stopped.
PATIENCE = 3

MUMPS = "-pc_type cholesky -pc_factor_mat_solver_type mumps -mat_mumps_icntl_14 50 -mat_mumps_icntl_7"
MUMPS_ORDERINGS = {"AMF": 2, "Scotch": 3, "PORD": 4}
BOOMERAMG = "-pc_type hypre -pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i"
ITERATIVE = {
    "CG, GAMG": [f"-pc_type gamg -pc_gamg_threshold {threshold}" for threshold in (0, 0.02)],
    "CG, BoomerAMG": [
        f"{BOOMERAMG} -pc_hypre_boomeramg_P_max 4 -pc_hypre_boomeramg_strong_threshold {threshold}"
        for threshold in (0.25, 0.6)
    ],
    "CG, ASM": ["-pc_type asm -pc_asm_type basic -sub_pc_type cholesky -sub_pc_factor_mat_solver_type cholmod"],
}


def now() -> float:
    PETSc.COMM_WORLD.barrier()
    return time.perf_counter()


def distribute(directory: Path) -> tuple[Any, Any]:
    """The matrix, with its rigid-body modes, and the right side; each rank keeps the nodes that ours owned."""
    system = systems.read(directory)
    dim = system.points.shape[1]
    rank = PETSc.COMM_WORLD.rank
    owned = [len((directory / f"rank-{r}.nodes").read_text().splitlines()) for r in range(rank + 1)]
    nodes = slice(sum(owned[:-1]), sum(owned))
    unknowns = slice(dim * nodes.start, dim * nodes.stop)
    rows = system.matrix[unknowns]
    sizes = (rows.shape[0], rows.shape[1])
    matrix = PETSc.Mat().createAIJ((sizes, sizes), bsize=dim, csr=(rows.indptr, rows.indices, rows.data))
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    points, right_side = matrix.createVecs()
    points.array[:] = system.points[nodes].ravel()
    right_side.array[:] = system.right_side[unknowns]
    matrix.setNearNullSpace(PETSc.NullSpace().createRigidBody(points))
    return matrix, right_side


def solver(matrix: Any, method: str, options: str) -> Any:
    database = PETSc.Options()
    for name in database.getAll():
        database.delValue(name)
    database.insertString(options)
    ksp = PETSc.KSP().create()
    ksp.setOperators(matrix)
    ksp.setType(method)
    ksp.setFromOptions()
    return ksp


def energy_norm(matrix: Any, vector: Any) -> float:
    return float(np.sqrt(abs(vector.dot(matrix * vector))))


def direct(matrix: Any, right_side: Any, ordering: int) -> tuple[Solve, Solve, Any]:
    """MUMPS with its analysis, MUMPS again without, and the solution after a step of refinement."""
    ksp = solver(matrix, "preonly", f"{MUMPS} {ordering}")
    solution, correction = right_side.duplicate(), right_side.duplicate()
    seconds = []
    for _ in range(2):
        # Marks the values as new and the pattern as unchanged.
        matrix.assemble()
        start = now()
        ksp.solve(right_side, solution)
        seconds.append(now() - start)
    ksp.solve(right_side - matrix * solution, correction)
    # Near collapse, rounding can keep any direct solver, ours too, from the error asked for.
    accurate = ksp.reason > 0 and energy_norm(matrix, correction) <= ROUNDING * energy_norm(matrix, solution)
    ksp.destroy()
    return Solve(seconds[0], 1, accurate), Solve(seconds[1], 1, accurate), solution + correction


def iterative(matrix: Any, right_side: Any, exact: Any, options: str, most_seconds: float) -> Solve:
    """CG, stopped on its true error. The time that measuring the error takes is not counted."""
    ksp = solver(matrix, "cg", f"{options} -ksp_norm_type natural -ksp_max_it {MOST_ITERATIONS}")
    solution, overtime = right_side.duplicate(), right_side.duplicate()
    allowed = ERROR * energy_norm(matrix, exact)
    measuring = 0.0

    def verdict(_ksp: Any, _iteration: int, _residual: float) -> Any:
        nonlocal measuring
        entered = now()
        error = energy_norm(matrix, exact - solution)
        # All ranks must stop together, so the latest one decides.
        overtime.array[:] = entered - start - measuring - most_seconds
        late = overtime.max()[1] > 0
        measuring += now() - entered
        reasons = PETSc.KSP.ConvergedReason
        return reasons.CONVERGED_RTOL if error <= allowed else reasons.DIVERGED_MAX_IT if late else reasons.ITERATING

    ksp.setConvergenceTest(verdict)
    start = now()
    ksp.solve(right_side, solution)
    outcome = Solve(now() - start - measuring, ksp.its, ksp.reason > 0)
    ksp.destroy()
    return outcome


def best(solves: list[Solve]) -> Solve:
    return min(solves, key=lambda solve: (not solve.converged, solve.seconds))


def main(directory: Path, results_file: Path) -> None:
    matrix, right_side = distribute(directory)
    first, again, solutions = zip(*(direct(matrix, right_side, code) for code in MUMPS_ORDERINGS.values()), strict=True)
    results = {"MUMPS": best(list(first)), MUMPS_REUSED: best(list(again))}
    most_seconds = PATIENCE * results["MUMPS"].seconds
    for method, variants in ITERATIVE.items():
        results[method] = best([iterative(matrix, right_side, solutions[0], v, most_seconds) for v in variants])
    if PETSc.COMM_WORLD.rank == 0:
        results_file.write_text(json.dumps({method: asdict(solve) for method, solve in results.items()}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
