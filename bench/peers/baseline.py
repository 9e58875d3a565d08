"""Earlier releases of limitload-mpi, built from the history."""

import re
from pathlib import Path

from bench.launch import ROOT, execute, scratch

COMMIT = "65a0500"
RELEASE = "330b223"


def job(file: Path) -> Path:
    """A copy without `adapt`, which that release does not know. It solved the mesh alone unless it had a target."""
    text = re.sub(r"(?m)^(analysis\.)?adapt = false.*\n", "", file.read_text())
    copy = scratch(f"baseline-jobs/{file.parent.name}") / file.name
    copy.write_text(re.sub(r'file = "(.*)"', lambda found: f'file = "{file.parent / found[1]}"', text))
    return copy


def build(commit: str = COMMIT) -> Path:
    directory = scratch(f"baseline-{commit}")
    binary, archive, log = (directory / name for name in ("target/release/limitload-mpi", "source.tar", "log"))
    if not binary.exists():
        execute(["git", "-C", ROOT, "archive", "--output", archive, commit], log)
        execute(["tar", "-xf", archive, "-C", directory], log)
        places: list[str | Path] = ["--manifest-path", directory / "Cargo.toml", "--target-dir", directory / "target"]
        execute(["cargo", "build", "--release", "--locked", *places], log)
    return binary
