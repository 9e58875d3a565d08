"""What each rank of PETSc runs: python3 -m bench.peers.petsc_ranks SYSTEM_DIRECTORY RESULTS.json"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from petsc4py import PETSc

from bench import systems, timing
from bench.peers.petsc import ERROR, Comparison, Solve

MOST_ITERATIONS = 2000
MOST_REFINEMENTS = 5
# The reference must be far more exact than what it judges.
REFERENCE_ERROR = ERROR / 100
# A method this much slower than MUMPS with its analysis cannot be the best, and is stopped.
PATIENCE = 3

MUMPS = "-pc_type cholesky -pc_factor_mat_solver_type mumps -mat_mumps_icntl_14 50"
MUMPS_ORDERINGS = {"METIS": 5, "AMF": 2, "Scotch": 3, "PORD": 4}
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
    """The same on all ranks, so that they take the same decisions."""
    clock = PETSc.Vec().createMPI((1, None))
    PETSc.COMM_WORLD.barrier()
    clock.array[:] = time.perf_counter()
    return float(clock.max()[1])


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


class Problem:
    """An exported system, of which each rank keeps the nodes that ours owned, and its exact solution."""

    def __init__(self, directory: Path) -> None:
        system = systems.read(directory)
        self.dim = dim = system.points.shape[1]
        ranks = range(PETSc.COMM_WORLD.rank + 1)
        owned = [len((directory / f"rank-{rank}.nodes").read_text().splitlines()) for rank in ranks]
        unknowns = slice(dim * sum(owned[:-1]), dim * sum(owned))
        rows = system.matrix[unknowns]
        self.matrix = PETSc.Mat().createAIJ((rows.shape,) * 2, bsize=dim, csr=(rows.indptr, rows.indices, rows.data))
        self.matrix.setOption(PETSc.Mat.Option.SPD, True)
        self.matrix.setNearNullSpace(PETSc.NullSpace().createRigidBody(self.vector(system.points.ravel()[unknowns])))
        # MUMPS takes this form with the least copying.
        self.triangle = self.matrix.convert("sbaij", PETSc.Mat())
        self.triangle.setOption(PETSc.Mat.Option.SPD, True)
        self.right_side = self.vector(system.right_side[unknowns])
        self.ours = None if system.solution is None else self.vector(system.solution[unknowns])
        self.exact = self.reference(rows.astype(np.longdouble))

    def vector(self, values: Any = 0) -> Any:
        vector = self.matrix.createVecRight()
        vector.array[:] = values
        return vector

    def energy_norm(self, vector: Any) -> float:
        return float(np.sqrt(abs(vector.dot(self.matrix * vector))))

    def error(self, solution: Any) -> float:
        return self.energy_norm(self.exact - solution) / self.energy_norm(self.exact)

    def reference(self, long_rows: Any) -> Any:
        """MUMPS, refined with residuals in extended precision."""
        ksp = solver(self.matrix, "preonly", MUMPS)
        solution, correction = self.vector(), self.vector()
        gather, whole = PETSc.Scatter.toAll(solution)
        for _ in range(1 + MOST_REFINEMENTS):
            gather.scatter(solution, whole)
            ksp.solve(self.vector(self.right_side.array_r - long_rows @ whole.array_r), correction)
            solution += correction
            if self.energy_norm(correction) <= REFERENCE_ERROR * self.energy_norm(solution):
                ksp.destroy()
                return solution
        raise ArithmeticError("the system is too ill-conditioned for a reference solution")


def direct(problem: Problem, ordering: str, reused: bool) -> Solve:
    """MUMPS, with as many steps of refinement as the error needs. Measuring the error is not counted."""
    code = MUMPS_ORDERINGS[ordering]
    ksp = solver(problem.triangle, "preonly", f"{MUMPS} -mat_mumps_icntl_7 {code} -mat_mumps_icntl_15 -{problem.dim}")
    solution, correction = problem.vector(), problem.vector()
    if reused:
        ksp.setUp()
        # Marks the values as new and the pattern as unchanged.
        problem.triangle.assemble()
    start = now()
    ksp.solve(problem.right_side, solution)
    seconds = now() - start
    if ksp.pc.getFactorMatrix().getMumpsInfog(7) != code:
        raise RuntimeError(f"this MUMPS lacks {ordering}")
    for _ in range(MOST_REFINEMENTS):
        if problem.error(solution) <= ERROR:
            break
        start = now()
        ksp.solve(problem.right_side - problem.matrix * solution, correction)
        solution += correction
        seconds += now() - start
    ksp.destroy()
    return Solve(seconds, problem.error(solution), ordering)


def iterative(problem: Problem, options: str, most_seconds: float) -> Solve:
    """CG, stopped on its true error. Measuring the error is not counted."""
    ksp = solver(problem.matrix, "cg", f"{options} -ksp_norm_type natural -ksp_max_it {MOST_ITERATIONS}")
    solution = problem.vector()
    measuring = 0.0

    def verdict(_ksp: Any, _iteration: int, _residual: float) -> Any:
        nonlocal measuring
        entered = now()
        close, late = problem.error(solution) <= ERROR, entered - start - measuring > most_seconds
        measuring += now() - entered
        reasons = PETSc.KSP.ConvergedReason
        return reasons.CONVERGED_RTOL if close else reasons.DIVERGED_MAX_IT if late else reasons.ITERATING

    ksp.setConvergenceTest(verdict)
    start = now()
    ksp.solve(problem.right_side, solution)
    outcome = Solve(now() - start - measuring, problem.error(solution), f"{ksp.its} iterations")
    ksp.destroy()
    return outcome


def best(variants: Sequence[Callable[[], Solve]]) -> Solve:
    """The fastest that reaches the error, or else the closest."""
    return min(timing.medians(variants), key=lambda solve: (max(solve.error, ERROR), solve.seconds))


def main(directory: Path, results_file: Path) -> None:
    problem = Problem(directory)
    methods = {
        method: best([partial(direct, problem, ordering, reused) for ordering in MUMPS_ORDERINGS])
        for method, reused in (("MUMPS", False), ("MUMPS, analysis reused", True))
    }
    most_seconds = PATIENCE * methods["MUMPS"].seconds
    for method, variants in ITERATIVE.items():
        methods[method] = best([partial(iterative, problem, options, most_seconds) for options in variants])
    comparison = Comparison(methods, None if problem.ours is None else problem.error(problem.ours))
    if PETSc.COMM_WORLD.rank == 0:
        results_file.write_text(json.dumps(asdict(comparison)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
