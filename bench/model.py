"""The time of a factorisation and its solves on up to 10,000 ranks, by a model of the tree of fronts."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from math import log2, prod

from bench import report

# As in src/linear/tree/plan.rs.
STRIP_ROWS = 128
ROWS_PER_RANK = 192
ENTRY_BYTES = 8
COLLECTIVES_PER_CG = 3
HEADER = ("Case", "Ranks", "Unknowns, millions", "Own work", "Shared flops", "Transfers", "Latency", "Own share")


@dataclass(frozen=True)
class Case:
    name: str
    dim: int
    unknowns: int
    """On each rank."""
    face: float
    """The unknowns that the tree holds between two neighbouring ranks."""
    own_seconds: float
    solves: int
    """For each factorisation."""


@dataclass(frozen=True)
class Front:
    pivots: float
    others: float
    team: float

    @property
    def flops(self) -> float:
        """On each rank of the team."""
        return (self.pivots**3 / 3 + self.pivots**2 * self.others + self.pivots * self.others**2) / self.team

    @property
    def bytes(self) -> float:
        """From each rank of the team: the factor goes to all the others, and the remainder to the parent."""
        factor = self.pivots**2 / 2 + self.pivots * self.others
        return ENTRY_BYTES * (factor * (self.team - 1) + self.others**2 / 2) / self.team

    @property
    def messages(self) -> float:
        """That follow one another in a sweep. The owner of a strip of pivots writes to each rank in turn."""
        return 1 + self.pivots / STRIP_ROWS * (self.team - 1)


def face_unknowns(dim: int, unknowns: float) -> float:
    """On one side of a square or cube of nodes."""
    return float(dim * (unknowns / dim) ** (1 - 1 / dim))


def fronts(dim: int, ranks: int, face: float) -> Iterator[Front]:
    """The largest front of each level, as a square or cube of ranks is halved across its longest side."""
    sides, pieces = [ranks ** (1 / dim)] * dim, [1] * dim
    while (group := prod(sides)) > 1.5:
        cuts = [face * group / side for side in sides]
        longest = sides.index(max(sides))
        others = sum(min(count - 1, 2) * cut for count, cut in zip(pieces, cuts, strict=True))
        yield Front(cuts[longest], others, max(1, min(group, (cuts[longest] + others) // ROWS_PER_RANK)))
        sides[longest] /= 2
        pieces[longest] *= 2


# docs/scaling.md names the runs that these figures come from.
CASES = (
    Case("2D, direct", 2, 68_000, face_unknowns(2, 68_000), 0.25, 5),
    Case("2D, iterative", 2, 68_000, 2 * 44, 0.6, 39),
    Case("3D, direct", 3, 13_000, face_unknowns(3, 13_000), 0.33, 4),
)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--ranks", type=int, nargs="+", default=[32, 64, 128, 1_000, 10_000])
    parser.add_argument("--gflops", type=float, default=30, help="of one rank, in dense kernels")
    parser.add_argument("--gbytes", type=float, default=1, help="that one rank can send in a second")
    parser.add_argument("--latency", type=float, default=2e-6, help="seconds for each message")


def predict(case: Case, ranks: int, machine: argparse.Namespace) -> report.Row:
    tree = list(fronts(case.dim, ranks, case.face))
    # A factorisation has two rounds of messages for each strip, and so has a solve.
    messages = 2 * (1 + case.solves) * sum(front.messages for front in tree)
    seconds = (
        case.own_seconds,
        sum(front.flops for front in tree) / (machine.gflops * 1e9),
        sum(front.bytes for front in tree) / (machine.gbytes * 1e9),
        (messages + COLLECTIVES_PER_CG * case.solves * 2 * log2(ranks)) * machine.latency,
    )
    parts = [f"{part:.2g}" if part < 10 else f"{part:,.0f}" for part in seconds]
    share = f"{100 * case.own_seconds / sum(seconds):.2g} %"
    return (case.name, f"{ranks:,}", f"{case.unknowns * ranks / 1e6:.3g}", *parts, share)


def run(arguments: argparse.Namespace) -> None:
    rows = [predict(case, ranks, arguments) for case in CASES for ranks in arguments.ranks]
    report.write_table("scaling.md", "model", HEADER, rows)
