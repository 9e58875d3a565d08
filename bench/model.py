"""The time of a factorisation and its solves on up to 10,000 ranks, by a model of the tree of fronts."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, isqrt, log2, prod

from bench import report

# As in src/linear/tree/grid.rs.
STRIP_ROWS = 128
LINE_ROWS = 300
LEAST_USE = 0.8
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
class Grid:
    lines: int
    cells_per_rank: int

    @property
    def ranks(self) -> float:
        return self.lines**2 / self.cells_per_rank

    @property
    def team(self) -> int:
        """The ranks that need one line of a panel."""
        return min(ceil(self.ranks), 2 * self.lines - 1 if self.cells_per_rank % 2 else self.lines)

    @property
    def hops(self) -> int:
        """Of a broadcast or a sum within a team."""
        return ceil(log2(self.team))


def grid(rows: float, at_hand: float) -> Grid:
    ranks = max(1, int(min(round(at_hand), rows**2 / (2 * LINE_ROWS**2))))
    grids = [Grid(isqrt(cells * ranks), cells) for cells in (2, 1, 3, 4)]
    return next((grid for grid in grids if grid.ranks >= LEAST_USE * ranks), grids[-1])


@dataclass(frozen=True)
class Front:
    pivots: float
    others: float
    grid: Grid

    @property
    def factor(self) -> float:
        """Its entries."""
        return self.pivots**2 / 2 + self.pivots * self.others

    @property
    def flops(self) -> float:
        """That follow one another: all ranks share the updates, and only one team each panel."""
        updates = self.pivots**3 / 3 + self.pivots**2 * self.others + self.pivots * self.others**2
        panels = STRIP_ROWS * (self.factor / self.grid.lines + self.pivots * STRIP_ROWS / 3)
        return updates / self.grid.ranks + (panels if self.grid.lines > 1 else 0)

    @property
    def bytes(self) -> float:
        """From each rank: the factor goes to the rest of a team, and the remainder to the parent."""
        return ENTRY_BYTES * (self.factor * (self.grid.team - 1) + self.others**2 / 2) / self.grid.ranks

    @property
    def serial_bytes(self) -> float:
        """That follow one another: each line of a panel makes all the hops of its tree."""
        panels = (self.factor / self.grid.lines + self.pivots * STRIP_ROWS / 2) * self.grid.hops
        return max(self.bytes, ENTRY_BYTES * (panels + self.others**2 / 2 / self.grid.ranks))

    def messages(self, solves: int) -> float:
        """That follow one another. A strip of pivots takes two trees in a factorisation, and four in a solve."""
        trees = self.pivots / STRIP_ROWS * self.grid.hops
        return self.grid.ranks + 2 * trees + solves * (2 * self.grid.lines + 4 * trees)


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
        yield Front(cuts[longest], others, grid(cuts[longest] + others, group))
        sides[longest] /= 2
        pieces[longest] *= 2


# From the plate with AVX2, in 8 subdomains that each stand for a rank. The 2D runs have no path, and their coarse
# unknowns are those of a smaller plate in 64 subdomains.
CASES = (
    Case("2D, direct", 2, 68_000, face_unknowns(2, 68_000), 0.22, 3),
    Case("2D, iterative", 2, 68_000, 2 * 16, 0.42, 27),
    Case("3D, direct", 3, 13_000, face_unknowns(3, 13_000), 0.33, 4),
)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--ranks", type=int, nargs="+", default=[32, 64, 128, 1_000, 10_000])
    parser.add_argument("--gflops", type=float, default=30, help="of one rank, in dense kernels")
    parser.add_argument("--gbytes", type=float, default=1, help="that one rank can send in a second")
    parser.add_argument("--latency", type=float, default=2e-6, help="seconds for each message")


def predict(case: Case, ranks: int, machine: argparse.Namespace) -> report.Row:
    tree = list(fronts(case.dim, ranks, case.face))
    messages = sum(front.messages(case.solves) for front in tree)
    seconds = (
        case.own_seconds,
        sum(front.flops for front in tree) / (machine.gflops * 1e9),
        sum(front.serial_bytes for front in tree) / (machine.gbytes * 1e9),
        (messages + COLLECTIVES_PER_CG * case.solves * 2 * log2(ranks)) * machine.latency,
    )
    parts = [f"{part:.2g}" if part < 10 else f"{part:,.0f}" for part in seconds]
    share = f"{100 * case.own_seconds / sum(seconds):.2g} %"
    return (case.name, f"{ranks:,}", f"{case.unknowns * ranks / 1e6:.3g}", *parts, share)


def run(arguments: argparse.Namespace) -> None:
    rows = [predict(case, ranks, arguments) for case in CASES for ranks in arguments.ranks]
    report.print_table(HEADER, rows)
