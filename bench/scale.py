"""Work, messages and memory per rank, from 1 to 64 ranks on one machine."""

import argparse
from statistics import mean

from bench import report
from bench.launch import NO_FIELDS, plain, solve

HEADER = (
    "Ranks",
    "Interface",
    "Limit",
    "Factorisations",
    "Solves or CG",
    "Cells",
    "Factor Gflop",
    "Flop, most over mean",
    "Messages",
    "MiB sent",
    "MiB for each factorisation",
    "Collectives",
    "Peak MiB",
)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2, 4, 8, 16, 32, 64])
    parser.add_argument("--refine", type=int, default=2, help="uniform refinements of jobs/plate.toml")


def measure(ranks: int, interface: str, refine: int) -> report.Row:
    settings = {"mesh.refine": refine, "solver.interface": interface, **NO_FIELDS}
    summary = solve(plain("plate"), f"scale/{interface}-{ranks}", settings, ranks).summary
    most = {key: max(rank[key] for rank in summary["per_rank"]) for key in summary["per_rank"][0]}
    return (
        str(ranks),
        interface,
        f"{summary['limit']:.4f}",
        str(summary["factorisations"]),
        f"{summary['krylov']:,}",
        f"{most['cells']:,}",
        f"{most['factor_flops'] / 1e9:.3g}",
        f"{most['factor_flops'] / mean(rank['factor_flops'] for rank in summary['per_rank']):.2f}",
        f"{most['messages']:,}",
        f"{most['bytes'] / 2**20:.1f}",
        f"{most['bytes'] / 2**20 / summary['factorisations']:.2f}",
        f"{most['collectives']:,}",
        f"{max(summary['peak_memory_mib']):.0f}",
    )


def run(arguments: argparse.Namespace) -> None:
    rows = [measure(ranks, "direct", arguments.refine) for ranks in arguments.ranks]
    rows += [measure(ranks, "iterative", arguments.refine) for ranks in arguments.ranks]
    report.print_table(HEADER, rows)
