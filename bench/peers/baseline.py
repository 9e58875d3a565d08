"""An earlier release of limitload-mpi, built from the history."""

from pathlib import Path

from bench.launch import ROOT, execute, scratch

COMMIT = "65a0500"


def build() -> Path:
    directory = scratch(f"baseline-{COMMIT}")
    binary, archive, log = (directory / name for name in ("target/release/limitload-mpi", "source.tar", "log"))
    if not binary.exists():
        execute(["git", "-C", ROOT, "archive", "--output", archive, COMMIT], log)
        execute(["tar", "-xf", archive, "-C", directory], log)
        places: list[str | Path] = ["--manifest-path", directory / "Cargo.toml", "--target-dir", directory / "target"]
        execute(["cargo", "build", "--release", "--locked", *places], log)
    return binary
