"""The timings of one benchmark. Rows that need the same one share it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from bench import systems, timing
from bench.launch import Result, RunFailed
from bench.peers import baseline, cholmod
from bench.speed.jobs import Job
from bench.speed.targets import NoFigure

# The elastic solve comes before the first look at the clock, so this stops a run right after it.
AT_ONCE = {"run.time_limit": 0.01}
# Of the rows that compare whole jobs of very different length: a run that lasts longer is not repeated.
BRIEF_SECONDS = 2


@dataclass
class Runs:
    field_job: Path | None
    baseline_binary: Path | None
    peer_seconds: float
    baseline_wanted: bool
    """The row `baseline` is among those asked for."""
    field_safety_job: Path | None
    release_binary: Path | None
    results: dict[str, Result] = field(default_factory=dict)

    def timed(self, *jobs: Job, long_seconds: float = timing.LONG_SECONDS) -> list[Result]:
        """The median run of each job. Those that are new take turns."""
        new = [job for job in jobs if job.name not in self.results]
        medians = timing.medians([job.solve for job in new], long_seconds)
        self.results |= zip([job.name for job in new], medians, strict=True)
        return [self.results[job.name] for job in jobs]

    def briefly(self, *jobs: Job) -> list[Result]:
        return self.timed(*jobs, long_seconds=BRIEF_SECONDS)

    def timed_beside_baseline(self, job: Job, *others: Job) -> list[Result]:
        """As `timed`. The baseline's runs of `job` take their turns now, if its row will need them."""
        later = [self.by_baseline(job)] if self.baseline_wanted else []
        return self.timed(job, *others, *later)[: 1 + len(others)]

    def by_baseline(self, job: Job) -> Job:
        binary = self.baseline_binary or baseline.build()
        return replace(job, name=f"{job.name}-baseline", file=baseline.job(job.file), binary=binary).within(
            self.peer_seconds
        )

    def by_release(self, job: Job) -> Job:
        return replace(job, name=f"{job.name}-release", binary=self.release_binary or baseline.build(baseline.RELEASE))

    def field_slope(self) -> Job:
        if self.field_job is None:
            raise RunFailed("give the field slope's job file as --field-job")
        return Job("field", self.field_job)

    @cached_property
    def factorisation(self) -> cholmod.Factorisation:
        """CHOLMOD's, of the field slope's elastic matrix."""
        job = self.field_slope().varied("elastic", AT_ONCE)
        exported = systems.export(job.file, f"speed/{job.name}", job.settings, [systems.ELASTIC])
        return cholmod.fastest_factorisation(exported[systems.ELASTIC].directory)


def times_sooner(we: timing.Timed, peer: timing.Timed) -> float | NoFigure:
    if not we.finished:
        return NoFigure.WE_FELL_SHORT
    return peer.seconds / we.seconds if peer.finished else NoFigure.NOT_COMPARABLE


def duration(run: timing.Timed) -> str:
    seconds = f"{run.seconds:.0f} s" if run.seconds >= 100 else f"{run.seconds:.3g} s"
    return f"in {seconds}" if run.finished else f"unfinished after {seconds}"


def unknowns(result: Result) -> str:
    return f"{result.summary['unknowns']:,} unknowns"


def limit(result: Result) -> str:
    return f"{result.answer:.4f} {duration(result)}" if result.finished else duration(result)
