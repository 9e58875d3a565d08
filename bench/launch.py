"""Starts limitload-mpi and other programs, and reads what a run reports."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
JOBS = ROOT / "jobs"
SCRATCH = ROOT / "target" / "bench"
BINARY = os.environ.get("LIMITLOAD_MPI", str(ROOT / "target" / "release" / "limitload-mpi"))
NO_FIELDS = {"output.fields": "none"}
# The exit codes of a run that reached a cap or its time limit.
UNFINISHED = (1, 75)
# A run that outlasts its time limit by this has hung.
OVERRUN_SECONDS = 120


class RunFailed(Exception):
    """A program did not deliver what a study needs."""


@dataclass(frozen=True)
class Result:
    directory: Path
    summary: dict[str, Any]
    seconds: float
    """Wall time, with the start of mpirun."""

    @property
    def finished(self) -> bool:
        return bool(self.summary["status"] == "converged")

    @property
    def answer(self) -> float:
        """The factor of safety if the job asks for one, else the limit."""
        return float(self.summary["factor_of_safety"] or self.summary["limit"])


def scratch(name: str) -> Path:
    directory = SCRATCH / name
    directory.mkdir(parents=True, exist_ok=True)
    return directory


def cores() -> int:
    return len(os.sched_getaffinity(0))


def mpirun(ranks: int) -> list[str]:
    # Ranks that share a core must give it up while they wait.
    crowded = ["--mca", "mpi_yield_when_idle", "1"] if ranks > cores() else []
    return ["mpirun", "--oversubscribe", "--bind-to", "none", *crowded, "-n", str(ranks)]


def execute(
    command: Sequence[str | Path],
    log: Path,
    environment: Mapping[str, str] | None = None,
    tolerated: Collection[int] = (),
) -> float:
    """Runs a command to its end, with its output in `log`, and returns its wall time."""
    start = time.perf_counter()
    with log.open("w") as output:
        code = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment)
    if code != 0 and code not in tolerated:
        last_lines = "\n".join(log.read_text(errors="replace").splitlines()[-12:])
        raise RunFailed(f"{shlex.join(map(str, command))} ended with {code}. The end of {log}:\n{last_lines}")
    return time.perf_counter() - start


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)


def plain(stem: str) -> Path:
    """A copy of an example that solves its own mesh and refines no further."""
    lines = (JOBS / f"{stem}.toml").read_text().splitlines(keepends=True)
    text = "".join("adapt = false\n" if line.startswith(("gap", "accuracy")) else line for line in lines)
    copy = scratch(f"plain/{stem}").with_suffix(".toml")
    copy.write_text(text.replace('file = "', f'file = "{JOBS}/'))
    return copy


def solve(
    job: Path,
    name: str,
    settings: Mapping[str, object],
    ranks: int | None = 2,
    flags: Sequence[str | Path] = (),
    binary: str | Path = BINARY,
) -> Result:
    """Solves `job` with `settings` overridden, into the scratch directory `name`.

    Only a run that is given a time limit may end unfinished. With `ranks` of None there is no launcher.
    """
    directory = scratch(name)
    summary_file, log = directory / "summary.json", directory.with_name(directory.name + ".log")
    # Not --fresh, which the baseline's binary lacks.
    shutil.rmtree(directory)
    overrides = [word for key, value in settings.items() for word in ("--set", f"{key}={toml_value(value)}")]
    limit = settings.get("run.time_limit")
    guard = ["timeout", str(limit + OVERRUN_SECONDS)] if isinstance(limit, int | float) else []
    command = [*guard, *(mpirun(ranks) if ranks else []), binary, job, "--output", directory, *overrides, *flags]
    seconds = execute(command, log, tolerated=UNFINISHED if "run.time_limit" in settings else ())
    if not summary_file.exists():
        raise RunFailed(f"{name} wrote no summary: see {log}")
    summary = json.loads(summary_file.read_text())
    print(f"{name}: {summary['unknowns']:,} unknowns, {seconds:.2f} s", file=sys.stderr)
    return Result(directory, summary, seconds)
