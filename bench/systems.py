"""The linear systems that limitload-mpi exports for its peers."""

import json
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix

from bench.launch import scratch, solve

ELASTIC = 0


@dataclass(frozen=True)
class Exported:
    directory: Path
    seconds: float
    """Ours, for the factorisation and one solve that is asked for an error of 1e-6."""


@dataclass(frozen=True)
class System:
    matrix: Any
    """SciPy's CSR, with both triangles."""
    points: NDArray[np.float64]
    right_side: NDArray[np.float64]
    solution: NDArray[np.float64] | None
    """Ours, if the solver exported it."""


def export(job: Path, name: str, settings: Mapping[str, object], indices: list[int]) -> list[Exported]:
    """Runs the job on 2 ranks. Lists all its factorisations in order, of which only `indices` have files."""
    directory = scratch(f"{name}-systems")
    shutil.rmtree(directory)
    solve(job, name, settings, flags=["--export-systems", directory, "--export-only", ",".join(map(str, indices))])
    return [
        Exported(directory / f"system-{k['index']}", k["factorisation_seconds"] + k["solve_seconds"])
        for k in json.loads((directory / "timings.json").read_text())
    ]


def read(directory: Path) -> System:
    """Sums the ranks' matrices. Stored zeros stay, so that the peers see whole blocks of nodes."""
    ranks = range(len(list(directory.glob("rank-*.mtx"))))
    nodes = np.vstack([np.loadtxt(directory / f"rank-{rank}.nodes", ndmin=2) for rank in ranks])
    # The first line of each file after its comments holds the sizes.
    entries = np.vstack([np.loadtxt(directory / f"rank-{rank}.mtx", comments="%", ndmin=2)[1:] for rank in ranks])
    mirrored = entries[entries[:, 0] != entries[:, 1]][:, [1, 0, 2]]
    rows, columns, values = np.vstack([entries, mirrored]).T
    # A node's line has three coordinates, its load, and perhaps our solution.
    vectors = nodes[:, 3:]
    right_side, solution = np.hsplit(vectors, 2) if vectors.shape[1] > 3 else (vectors, None)
    indices = (rows.astype(np.int32) - 1, columns.astype(np.int32) - 1)
    matrix = coo_matrix((values, indices), shape=(right_side.size, right_side.size)).tocsr()
    return System(
        matrix, nodes[:, : right_side.shape[1]], right_side.ravel(), None if solution is None else solution.ravel()
    )
