"""The environment in which a peer runs at its best."""

import os
from pathlib import Path

from bench.launch import ROOT


def blas_kernels() -> str | None:
    """OpenBLAS falls back to slow kernels on a processor newer than itself, so name the widest that this one runs."""
    flags = set(Path("/proc/cpuinfo").read_text().split())
    if {"avx512f", "avx512vl", "avx512dq", "avx512bw"} <= flags:
        return "SkylakeX"
    return "Haswell" if {"avx2", "fma"} <= flags else None


def peer_environment(threads: int) -> dict[str, str]:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    environment |= {name: str(threads) for name in ("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS")}
    environment["PYTHONPATH"] = str(ROOT)
    if kernels := blas_kernels():
        environment["OPENBLAS_CORETYPE"] = kernels
    return environment
