"""CG with BDDC on the refined field slope: beside the direct interface, and from 8 ranks to 10,000."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from unittest.mock import patch

from bench import model
from bench.launch import Result
from bench.speed.jobs import Job
from bench.speed.runs import Runs, limit, times_sooner, unknowns
from bench.speed.targets import Measure, NoFigure, Target

MOST_SECONDS = 900
FEW_RANKS, MANY_RANKS, MODEL_RANKS = 8, 64, 10_000


def slope(runs: Runs, interface: str, refine: int = 1) -> Job:
    job = runs.field_slope().without_path().refined(refine)
    return job.varied(interface, {"solver.interface": interface}).within(MOST_SECONDS)


def gib(result: Result) -> float:
    return float(sum(result.summary["peak_memory_mib"])) / 1024


def against_direct(runs: Runs) -> Iterator[Measure]:
    cg, direct = runs.briefly(slope(runs, "iterative"), slope(runs, "direct"))
    yield Measure(Target.CG_TIME, times_sooner(cg, direct), f"{unknowns(cg)}: {limit(cg)}; direct {limit(direct)}")
    yield Measure(Target.CG_MEMORY, gib(cg) / gib(direct), f"{gib(cg):.1f} and {gib(direct):.1f} GiB")
    details = f"{cg.summary['krylov']} in all, for {cg.summary['factorisations']} matrices"
    yield Measure(Target.CG_STEPS, cg.summary["krylov_max"], details)


def busiest_gflop(result: Result) -> float:
    most = max(rank["factor_flops"] for rank in result.summary["per_rank"])
    return float(most / result.summary["factorisations"] / 1e9)


def counts(timed: Result, counted: Result) -> model.Counts:
    """The speed is that of ranks with a core each, and the sizes are those of the last constraints."""
    log = counted.directory.with_name(counted.directory.name + ".log").read_text()
    levels = re.findall(r"BDDC: (\d+) terms of up to (\d+) unknowns, with (\d+) constraints", log)
    terms, largest, constraints = map(int, levels[-1])
    summary, seconds = timed.summary, timed.summary["seconds"]
    flops = max(rank["factor_flops"] for rank in summary["per_rank"])
    return model.Counts(
        seconds=seconds["total"] * summary["ranks"] / summary["factorisations"] / summary["unknowns"],
        gflops=flops / 1e9 / (seconds["factorisation"] + seconds["preconditioner"]),
        subdomain=counted.summary["unknowns"] / counted.summary["subdomains"],
        steps=counted.summary["krylov"] / counted.summary["factorisations"],
        group=largest,
        constraints=constraints / terms,
    )


def many_ranks(runs: Runs) -> Iterator[Measure]:
    with patch.dict(os.environ, LIMITLOAD_LOG="debug"):
        few = replace(slope(runs, "iterative", refine=0), ranks=FEW_RANKS).solve()
        many = replace(slope(runs, "auto"), ranks=MANY_RANKS).solve()
    if not many.finished or many.summary["krylov_max"] == 1:
        yield Measure(Target.CG_FLOPS, NoFigure.WE_FELL_SHORT, "It did not finish with CG")
        return
    details = f"{busiest_gflop(few):.2f} and {busiest_gflop(many):.2f} Gflop. `auto` chose CG"
    yield Measure(Target.CG_FLOPS, busiest_gflop(many) / busiest_gflop(few), details)
    found = counts(runs.briefly(slope(runs, "iterative"))[0], many)
    print(found)
    for target, own in zip((Target.MODEL_SMALL, Target.MODEL_LARGE), model.BDDC_UNKNOWNS, strict=True):
        parts = model.bddc_seconds(found, own, MODEL_RANKS, model.Machine())
        yield Measure(target, 100 * parts[0] / sum(parts), f"{parts[0]:.2f} s of {sum(parts):.2f} s for each matrix")
