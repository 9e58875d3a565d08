"""Starts PETSc on an exported system."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

from bench.launch import execute, mpirun
from bench.peers.environment import peer_environment

MUMPS_REUSED = "MUMPS, analysis reused"


@dataclass(frozen=True)
class Solve:
    seconds: float
    """Set-up included."""
    iterations: int
    converged: bool


def solve_all(system_directory: Path) -> dict[str, Solve]:
    """Each of PETSc's methods on 2 ranks, in the best of its variants."""
    results = system_directory / "petsc.json"
    command = [*mpirun(2), sys.executable, "-m", "bench.peers.petsc_ranks", str(system_directory), str(results)]
    execute(command, system_directory / "petsc.log", peer_environment(threads=1))
    return {method: Solve(**solve) for method, solve in json.loads(results.read_text()).items()}
