"""Sends each signal at random moments of a job. Every run must exit with 75 or 0, and resume to the same answer.

`tests/tools/mishaps signals` runs this in a scratch directory. The signal goes to the ranks, as a scheduler's does.
"""

import argparse
import contextlib
import json
import os
import random
import shutil
import signal
import statistics
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

INTERRUPTED = 75
# Far beyond any run of the job: it only tells a hang from a slow machine.
PATIENCE = 120
PHASES = ["in the set-up", "on the path", "in the rounds", "while it ends"]


class Mishap(Exception):
    pass


class EndedFirst(Exception):
    """No rank was left to signal. Its argument is the seconds that the ranks ran."""


class Run:
    """The solver on its way. One rank has no launcher."""

    def __init__(self, command: list[str], ranks: int, output: Path):
        self.ranks, self.output = ranks, output
        self.log, self.ids = Path("log"), Path("ranks")
        self.ids.write_text("")
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        noting_its_id = ["sh", "-c", 'echo $$ >> "$0" && exec "$@"', str(self.ids)]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*launcher, *noting_its_id, *command, "--output", str(output)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *_) -> None:
        if self.process.poll() is None:
            self.send(signal.SIGKILL, self.processes())
            self.process.kill()
            self.process.wait()

    def processes(self) -> list[int]:
        return [int(line) for line in self.ids.read_text().split()]

    def wait_until_loaded(self) -> None:
        """While the system's loader works, a signal ends any program."""
        deadline = time.monotonic() + PATIENCE
        while sum(map(expects_signals, self.processes())) < self.ranks and self.process.poll() is None:
            if time.monotonic() > deadline:
                raise Mishap("it never gets ready for signals")
            time.sleep(0.0005)

    def wait_for_ranks(self, seconds: float) -> float:
        """Returns the seconds until one has exited, or at most these. A launcher lingers well beyond that."""
        started, processes = time.monotonic(), self.processes()
        while (waited := time.monotonic() - started) < seconds and all(map(is_running, processes)):
            time.sleep(min(0.002, seconds - waited))
        return waited

    def send(self, number: int, processes: list[int]) -> None:
        for process in processes:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, number)

    def finish(self, *statuses: str) -> dict:
        """Returns the summary, whose status must be one of these and go with the exit code."""
        try:
            code = self.process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            raise Mishap("it hangs") from None
        status = {0: "converged", INTERRUPTED: "interrupted"}.get(code)
        if status not in statuses:
            raise Mishap(f"exit {code}")
        summary = json.loads((self.output / "summary.json").read_text())
        if summary["status"] != status:
            raise Mishap(f"exit {code} with the status {summary['status']}")
        return summary


def status_of(process: int) -> dict[str, str]:
    return dict(line.split(":", 1) for line in Path(f"/proc/{process}/status").read_text().splitlines())


def is_running(process: int) -> bool:
    with contextlib.suppress(OSError):
        return status_of(process)["State"].strip()[0] not in "ZX"
    return False


def expects_signals(process: int) -> bool:
    with contextlib.suppress(OSError):
        status = status_of(process)
        held = int(status["SigBlk"], 16) | int(status["SigCgt"], 16)
        return status["Name"].strip() != "sh" and bool(held >> (signal.SIGTERM - 1) & 1)
    return False


def undisturbed(command: list[str], ranks: int) -> tuple[dict, float]:
    """The summary, and the seconds from the loading to the exit."""
    with Run(command, ranks, Path("undisturbed")) as run:
        run.wait_until_loaded()
        seconds = run.wait_for_ranks(PATIENCE)
        return run.finish("converged"), seconds


def phase(summary: dict) -> str:
    if summary["status"] == "converged":
        return "while it ends"
    if summary["lower_bound"] is not None:
        return "in the rounds"
    # The elastic step is finished before the first look for a signal.
    return "on the path" if len(summary["path"]) > 1 else "in the set-up"


def check_answer(summary: dict, reference: dict, tolerance: float, gap: float) -> None:
    if abs(summary["mesh_limit"] / reference["mesh_limit"] - 1) > tolerance:
        raise Mishap(f"the mesh's limit is {summary['mesh_limit']}, not {reference['mesh_limit']}")
    # Other ranks may refine other cells, but all brackets hold the one true limit.
    lower, upper = summary["lower_bound"], summary["upper_bound"]
    if not (upper / lower - 1 <= gap and lower <= reference["upper_bound"] and upper >= reference["lower_bound"]):
        raise Mishap(f"the bounds are [{lower}, {upper}], against {reference['lower_bound'], reference['upper_bound']}")


def disturbed(command: list[str], ranks: int, number: int, delay: float, resuming_ranks: int) -> tuple[dict, dict]:
    """The summaries after the signal, which goes to one rank or to all, and after resuming."""
    output = Path("signalled")
    shutil.rmtree(output, ignore_errors=True)
    with Run(command, ranks, output) as run:
        run.wait_until_loaded()
        if (seconds := run.wait_for_ranks(delay)) < delay:
            run.finish("converged")
            raise EndedFirst(seconds)
        run.send(number, random.sample(run.processes(), random.choice([1, ranks])))
        stopped = run.finish("converged", "interrupted")
    # A run that was stopped in its set-up has none.
    rows = (output / "path.csv").read_text() if (output / "path.csv").exists() else ""
    with Run([*command, "--resume"], resuming_ranks, output) as run:
        resumed = run.finish("converged")
    if not (output / "path.csv").read_text().startswith(rows):
        raise Mishap("finished rows changed")
    if leftovers := list(output.glob(".limitload-*")):
        raise Mishap(f"{leftovers[0]} is left over")
    if subprocess.run([command[0], "verify", output], capture_output=True).returncode != 0:
        raise Mishap("the stored bounds do not verify")
    return stopped, resumed


def try_moment(
    share: float,
    duration: float,
    command: list[str],
    ranks: int,
    number: signal.Signals,
    reference: dict,
    options: argparse.Namespace,
) -> str:
    """Returns the phase that the signal met. A run that ends before it does not count, and is tried again."""
    resuming_ranks = random.choice([1, 1, 1, 3])
    while True:
        delay = share * duration
        try:
            stopped, resumed = disturbed(command, ranks, number, delay, resuming_ranks)
            check_answer(resumed, reference, options.tolerance, options.gap)
            return phase(stopped)
        except EndedFirst as early:
            duration = early.args[0]
        except Mishap as mishap:
            case = f"{number.name} after {delay:.3f} s on {ranks} ranks, to resume on {resuming_ranks}"
            raise Mishap(f"{case}: {mishap}") from None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moments", type=int, required=True, help="for each signal and number of ranks")
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--gap", type=float, required=True, help="it must take the job several rounds")
    parser.add_argument("--tolerance", type=float, default=1e-3)
    parser.add_argument("command", nargs="+", help="the solver and its job")
    options = parser.parse_args()
    random.seed(options.seed)
    settings = [f"--set=analysis.gap={options.gap}", f"--set=analysis.tolerance={options.tolerance}"]
    command = [*options.command, *settings]

    for ranks in (1, 3):
        references, durations = zip(*(undisturbed(command, ranks) for _ in range(3)), strict=True)
        reference, duration = references[0], statistics.median(durations)
        print(f"the job takes {duration:.2f} s on {ranks} ranks", flush=True)
        for number in (signal.SIGTERM, signal.SIGUSR1, signal.SIGINT):
            phases = Counter()
            for moment in range(options.moments):
                # One moment in each equal part of the run, so that no phase is missed by chance.
                share = (moment + random.random()) / options.moments
                phases[try_moment(share, duration, command, ranks, number, reference, options)] += 1
            counts = ", ".join(f"{phases[name]} {name}" for name in PHASES)
            if options.moments >= 20 and not (phases["in the rounds"] and phases[PHASES[0]] + phases[PHASES[1]]):
                raise Mishap(f"{number.name} on {ranks} ranks missed a phase: {counts}")
            print(f"ok: {number.name} on {ranks} ranks: {counts}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except Mishap as mishap:
        sys.exit(f"FAILED: {mishap}\n{Path('log').read_text()}")
