"""Starting the program, and stopping it."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from limitload import _toml
from limitload._result import Result

PROGRAM = "limitload-mpi"
BAD_INPUT = 2
# The program ends within 5 s of SIGTERM, unless it has much to save.
PATIENCE_SECONDS = 15


class JobError(ValueError):
    """The program refused the job. The text is its message."""


class Scratch:
    """A directory that goes when nothing refers to this any more."""

    def __init__(self) -> None:
        self.name = tempfile.mkdtemp(prefix="limitload-")
        weakref.finalize(self, shutil.rmtree, self.name, ignore_errors=True)


def program() -> str:
    """The one that was installed with this package, whether or not its environment is active."""
    beside = [sysconfig.get_path("scripts"), sysconfig.get_path("scripts", f"{os.name}_user")]
    found = os.environ.get("LIMITLOAD_MPI") or shutil.which(
        PROGRAM, path=os.pathsep.join([*beside, *os.get_exec_path()])
    )
    if found is None:
        raise FileNotFoundError(f"{PROGRAM} was not found; install the package again, or name it in LIMITLOAD_MPI")
    return found


def launcher(ranks: int) -> list[str]:
    if ranks < 1:
        raise ValueError(f"ranks must be at least 1, but is {ranks}")
    return [*shlex.split(os.environ.get("MPIRUN", "mpirun")), "-n", str(ranks)] if ranks > 1 else []


@contextmanager
def job_file(job: Mapping[str, Any]) -> Iterator[Path]:
    """In the current directory if it can be, since the job's paths are relative to its file."""
    beside = "." if os.access(".", os.W_OK) else None
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="job-", suffix=".toml", dir=beside) as file:
        file.write(_toml.document(job))
        file.flush()
        yield Path(file.name)


def stop(process: "subprocess.Popen[str]") -> None:
    """A launcher passes SIGTERM on to its ranks. A second Ctrl-C does not wait for their checkpoint."""
    process.terminate()
    try:
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=PATIENCE_SECONDS)
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def run(command: Sequence[str], progress: bool) -> tuple[int, str]:
    """Gives the exit code and the log."""
    lines = []
    # In a session of its own, so that Ctrl-C in a terminal and in a notebook reach the ranks in one way.
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            for line in process.stderr or ():
                lines.append(line)
                if progress:
                    print(line, end="", file=sys.stderr, flush=True)
            return process.wait(), "".join(lines)
        except BaseException:
            stop(process)
            raise


def error_in(log: str) -> str | None:
    """The program indents the further lines of a message."""
    _, found, rest = f"\n{log}".partition("\nerror: ")
    first, *others = rest.split("\n")
    count = next((index for index, line in enumerate(others) if not line.startswith(" ")), len(others))
    return "\n".join([first, *map(str.strip, others[:count])]) if found else None


def stamp(file: Path) -> tuple[int, int] | None:
    return (file.stat().st_ino, file.stat().st_mtime_ns) if file.exists() else None


def solve(
    job: Mapping[str, Any] | str | os.PathLike[str],
    ranks: int = 1,
    output: str | os.PathLike[str] | None = None,
    set: Mapping[str, Any] | None = None,
    *,
    resume: bool = False,
    fresh: bool = False,
    progress: bool = False,
) -> Result:
    """Solves a job or a study, given as a job file's path or as a dict with the same keys.

    With no `output`, the files last as long as the result. `set`, `resume` and `fresh` are the program's options, and
    `progress` shows its log. A bad job raises `JobError`. Every other ending gives a result with its `status`.
    """
    scratch = Scratch() if output is None else None
    directory = Path(scratch.name if scratch else output or "").absolute()
    options = [f"--set={key}={_toml.inline(value)}" for key, value in (set or {}).items()]
    options += [f"--output={directory}", *["--resume"] * resume, *["--fresh"] * fresh]
    earlier = stamp(directory / "summary.json")
    with ExitStack() as stack:
        file = stack.enter_context(job_file(job)) if isinstance(job, Mapping) else Path(job).absolute()
        code, log = run([*launcher(ranks), program(), str(file), *options], progress)
    message = error_in(log)
    if code == BAD_INPUT and message is not None:
        raise JobError(message)
    if stamp(directory / "summary.json") in (None, earlier):
        # An earlier run's summary must not pass for this one's.
        return Result.without_summary(directory, message or log.strip() or f"{PROGRAM} ended with {code}")
    return Result.read(directory, scratch)
