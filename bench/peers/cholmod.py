"""One CHOLMOD factorisation on one core: the unit of cost."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import tril

from bench import systems
from bench.launch import execute, scratch
from bench.peers.environment import peer_environment


@dataclass(frozen=True)
class Factorisation:
    ordering: str
    analysis_seconds: float
    seconds: float
    """The median, of the numeric factorisation alone."""


def fastest_factorisation(system_directory: Path) -> Factorisation:
    directory = scratch("cholmod")
    program, matrix, log = directory / "cholmod", directory / "matrix.bin", directory / "log"
    execute(["cc", "-O2", Path(__file__).with_suffix(".c"), "-o", program, "-lcholmod", "-lm"], log)
    system = systems.read(system_directory)
    lower = tril(system.matrix, format="csc")
    indices = np.concatenate([[lower.shape[0]], lower.indptr, lower.indices]).astype(np.int32)
    matrix.write_bytes(indices.tobytes() + lower.data.tobytes() + system.right_side.tobytes())
    execute([program, matrix], log, peer_environment(threads=1))
    found = [Factorisation(**json.loads(line)) for line in log.read_text().splitlines()]
    return min(found, key=lambda factorisation: factorisation.seconds)
