"""Starts PETSc on an exported system."""

import json
from dataclasses import dataclass
from pathlib import Path

from bench.launch import SCRATCH, RunFailed, execute, mpirun
from bench.peers.environment import peer_environment

PROGRAMS = SCRATCH / "petsc" / "bin"
# Relative, in the energy norm.
ERROR = 1e-6


@dataclass(frozen=True)
class Solve:
    seconds: float
    """Set-up included."""
    error: float
    how: str
    """The variant, or the iterations."""

    @property
    def finished(self) -> bool:
        return self.error <= ERROR


@dataclass(frozen=True)
class Comparison:
    methods: dict[str, Solve]
    our_error: float | None
    """Against the same reference as theirs, if the solver exported its solution."""


def require() -> None:
    if not (PROGRAMS / "python").exists():
        raise RunFailed("PETSc is missing: put micromamba on the PATH, and bench/run will install it")


def solve_all(system_directory: Path) -> Comparison:
    """Each of PETSc's methods on 2 ranks, in the best of its variants."""
    results = system_directory / "petsc.json"
    launcher, *options = mpirun(2)
    # The ranks are on one machine, so shared memory is both the fastest way and the only one needed.
    options += ["--mca", "pml", "ob1", "--mca", "btl", "self,sm"]
    program: list[str | Path] = [PROGRAMS / "python", "-m", "bench.peers.petsc_ranks", system_directory, results]
    execute([PROGRAMS / launcher, *options, *program], system_directory / "petsc.log", peer_environment(threads=1))
    found = json.loads(results.read_text())
    return Comparison({method: Solve(**solve) for method, solve in found["methods"].items()}, found["our_error"])
