"""The time of a factorisation and its solves on up to 10,000 ranks, by a model of the fronts and the levels."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, isqrt, log2, prod

from bench import report

# As in src/linear/tree/grid.rs.
STRIP_ROWS = 128
LINE_ROWS = 300
LEAST_USE = 0.8
# As in src/linear/bddc.
GROUP = 8
MOST_DIRECT_TERMS = 200
# A group that keeps m unknowns eliminates about m / 2. In m³: that, its factor, and new constraints for one matrix in
# four. In m²: the entries of both factors.
GROUP_CUBES = 0.8 + 1 / 3 + 2 / 3 / 4
GROUP_SQUARES = 1.1
NEIGHBOURS = 26
MEMORY_BYTES_PER_SECOND = 20e9
ENTRY_BYTES = 8
COLLECTIVES_PER_CG = 4
HEADER = ("Case", "Ranks", "Unknowns, millions", "Own work", "Shared flops", "Transfers", "Latency", "Own share")


# Seconds in a rank's own work, in shared flops, in transfers and in latency.
Parts = tuple[float, float, float, float]


@dataclass(frozen=True)
class Machine:
    gflops: float = 30
    gbytes: float = 1
    latency: float = 2e-6


@dataclass(frozen=True)
class Counts:
    """Of BDDC in 3D, from a run."""

    seconds: float
    """For each unknown and matrix."""
    gflops: float
    """Of its set-up, on the same machine."""
    subdomain: float
    """Its unknowns."""
    steps: float
    """For each matrix."""
    group: int
    """The unknowns that the largest group of subdomains keeps."""
    constraints: float
    """For each group."""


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

    def messages(self, solves: float) -> float:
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


# From the plate with AVX2, in 8 subdomains that each stand for a rank. The 2D run has no path.
CASES = (
    Case("2D, direct", 2, 68_000, face_unknowns(2, 68_000), 0.22, 3),
    Case("3D, direct", 3, 13_000, face_unknowns(3, 13_000), 0.33, 4),
)
# As `bench/run speed --rows many-ranks` prints them.
COUNTS = Counts(seconds=3.0e-5, gflops=53.6, subdomain=1258, steps=19.2, group=2292, constraints=141)
BDDC_UNKNOWNS = (13_000, 68_000)


def add_options(parser: argparse.ArgumentParser) -> None:
    machine = Machine()
    parser.add_argument("--ranks", type=int, nargs="+", default=[8, 64, 1_000, 10_000])
    parser.add_argument("--gflops", type=float, default=machine.gflops, help="of one rank, in dense kernels")
    parser.add_argument("--gbytes", type=float, default=machine.gbytes, help="that one rank can send in a second")
    parser.add_argument("--latency", type=float, default=machine.latency, help="seconds for each message")


def tree_seconds(tree: list[Front], solves: float, ranks: int, machine: Machine) -> Parts:
    messages = sum(front.messages(solves) for front in tree) + COLLECTIVES_PER_CG * solves * 2 * log2(ranks)
    return (
        0,
        sum(front.flops for front in tree) / (machine.gflops * 1e9),
        sum(front.serial_bytes for front in tree) / (machine.gbytes * 1e9),
        messages * machine.latency,
    )


def direct_seconds(case: Case, ranks: int, machine: Machine) -> Parts:
    return case.own_seconds, *tree_seconds(list(fronts(case.dim, ranks, case.face)), case.solves, ranks, machine)[1:]


def bddc_seconds(counts: Counts, unknowns: int, ranks: int, machine: Machine) -> Parts:
    """The first two levels are a rank's own work. Each further one waits for a group like the largest."""
    terms, levels = ranks * unknowns / counts.subdomain / GROUP, 0
    while terms > MOST_DIRECT_TERMS:
        terms, levels = terms / GROUP, levels + 1
    # A term in a lattice has the constraints of three faces to itself.
    holders = min(terms, ranks)
    tree = list(fronts(3, round(holders), counts.constraints / 3 * (terms / holders) ** (2 / 3)))
    _, flops, transfers, latency = tree_seconds(tree, counts.steps, ranks, machine)
    entries = float(counts.group**2)
    work = GROUP_CUBES * counts.group * entries / (counts.gflops * 1e9)
    work += counts.steps * 2 * GROUP_SQUARES * entries * ENTRY_BYTES / 2 / MEMORY_BYTES_PER_SECOND
    # A group's terms and its pieces' blocks together have about the entries of its own term.
    sent = ENTRY_BYTES * (entries + counts.steps * 4 * counts.group)
    return (
        counts.seconds * unknowns,
        flops + levels * work,
        transfers + levels * sent / (machine.gbytes * 1e9),
        latency + (levels + 2) * counts.steps * 2 * (NEIGHBOURS + GROUP) * machine.latency,
    )


def row(name: str, unknowns: int, ranks: int, seconds: Parts) -> report.Row:
    parts = [f"{part:.2g}" if part < 10 else f"{part:,.0f}" for part in seconds]
    return (name, f"{ranks:,}", f"{unknowns * ranks / 1e6:.3g}", *parts, f"{100 * seconds[0] / sum(seconds):.2g} %")


def run(arguments: argparse.Namespace) -> None:
    machine, all_ranks = Machine(arguments.gflops, arguments.gbytes, arguments.latency), arguments.ranks
    rows = [row(c.name, c.unknowns, ranks, direct_seconds(c, ranks, machine)) for c in CASES for ranks in all_ranks]
    for own in BDDC_UNKNOWNS:
        rows += [row("3D, BDDC", own, ranks, bddc_seconds(COUNTS, own, ranks, machine)) for ranks in all_ranks]
    report.print_table(HEADER, rows)
