"""Starts the strength reduction of xslope on the slope of speed/cases/sketch-slope."""

import json
import math
from dataclasses import dataclass

from bench.launch import SCRATCH, execute, scratch
from bench.peers.environment import peer_environment

PYTHON = SCRATCH / "xslope-python" / "bin" / "python"
ELEMENT_SIZE = 1.25
# The exit code of `timeout` when the time is up.
STOPPED = 124


@dataclass(frozen=True)
class Reduction:
    factor: float
    seconds: float
    """Of the whole process, with its meshing."""
    finished: bool
    """False if it was stopped, or found no factor at which the slope fails."""


def reduce_strength(most_seconds: float) -> Reduction:
    directory = scratch("xslope")
    results = directory / "results.json"
    results.unlink(missing_ok=True)
    program = [str(PYTHON), "-m", "bench.peers.xslope_process", str(ELEMENT_SIZE), str(results)]
    command = ["timeout", "--foreground", str(most_seconds), *program]
    seconds = execute(command, directory / "log", peer_environment(threads=1), tolerated=[STOPPED])
    factor = json.loads(results.read_text()) if results.exists() else None
    return Reduction(math.nan if factor is None else factor, seconds, factor is not None)
