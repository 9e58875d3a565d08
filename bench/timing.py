"""What counts as a time: the median of five runs, or one run that lasts over a minute."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

RUNS = 5
LONG_SECONDS = 60


class Timed(Protocol):
    @property
    def seconds(self) -> float: ...

    @property
    def finished(self) -> bool: ...


T = TypeVar("T", bound=Timed)


def enough(runs: Sequence[Timed], long_seconds: float) -> bool:
    """A run that did not finish gives no time, so it is not repeated either."""
    return len(runs) >= RUNS or bool(runs) and (runs[0].seconds > long_seconds or not runs[-1].finished)


def middle(runs: Sequence[T]) -> T:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2] if runs[-1].finished else runs[-1]


def medians(programs: Sequence[Callable[[], T]], long_seconds: float = LONG_SECONDS) -> list[T]:
    """The median run of each. They take turns, so that a slow spell of the machine hits all alike."""
    samples: list[list[T]] = [[] for _ in programs]
    while not all(enough(runs, long_seconds) for runs in samples):
        for program, runs in zip(programs, samples, strict=True):
            if not enough(runs, long_seconds):
                runs.append(program())
    return [middle(runs) for runs in samples]


def median(program: Callable[[], T]) -> T:
    return medians([program])[0]
