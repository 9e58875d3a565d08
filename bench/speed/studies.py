"""What a study saves over separate jobs, and what a second rank gains."""

import math
from collections.abc import Iterator
from dataclasses import replace

from bench.launch import scratch
from bench.speed.jobs import Job, case
from bench.speed.runs import Runs, duration
from bench.speed.targets import Measure, Target


def plain(study: Job) -> Job:
    """The same job on one rank, with no study."""
    lines = study.file.read_text().splitlines(keepends=True)
    file = scratch("plain") / f"{study.name}.toml"
    file.write_text("".join(line for line in lines if not line.startswith(("study.", "random"))))
    return replace(study, name=f"{study.name}-plain", file=file, ranks=1)


def serial(study: Job) -> Job:
    return replace(study, name=f"{study.name}-serial", ranks=1)


def samples(runs: Runs) -> Iterator[Measure]:
    study = case("study-random-30")
    whole, one, two = runs.timed(plain(study), serial(study), study)
    # By the program's own clock, since the launcher's start would be much of one job's time.
    sample, job = (run.summary["seconds"]["total"] for run in (one, whole))
    sample /= len(one.summary["runs"])
    yield Measure(Target.SAMPLE, sample / job, f"{1000 * sample:.1f} ms and {1000 * job:.0f} ms on one rank")
    yield Measure(Target.STUDY_RANKS, one.seconds / two.seconds, f"600 samples {duration(one)} and {duration(two)}")


def envelope(runs: Runs) -> Iterator[Measure]:
    study = case("study-envelope")
    (we,) = runs.timed(serial(study))
    corners = we.summary["envelope"]["inner"]

    def seconds(vertical: float, horizontal: float) -> float:
        size = math.hypot(vertical, horizontal)
        loads = {"load.0.force": [0, -vertical / size], "load.1.force": [horizontal / size, 0]}
        return float(plain(study).varied("corner", loads).solve().summary["seconds"]["total"])

    ours, separate = we.summary["seconds"]["total"], sum(seconds(*corner) for corner in corners)
    details = f"{ours:.2f} s, and {separate:.2f} s for the {len(corners)} corners of the inner hull, on one rank"
    yield Measure(Target.ENVELOPE, ours / separate, details)


def studies(runs: Runs) -> Iterator[Measure]:
    yield from samples(runs)
    yield from envelope(runs)
