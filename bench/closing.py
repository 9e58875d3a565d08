"""Three textbook problems, each to a gap of 0.05 %."""

import argparse

from bench import report
from bench.launch import BINARY, RunFailed, execute, scratch, solve
from bench.references.exact import bearing_capacity

GAP = 0.0005
MOST_CELLS = 120_000
FOOTING = """
model.kind = "plane_strain"
geometry.region = [{ polygon = [[0, -6], [14, -6], [14, 0], [0, 0]] }]
support = [{ boundary = [{ y = -6 }, { x = 14 }], fix = ["x", "y"] }, { boundary = { x = 0 }, fix = ["x"] }]
"""
PUNCH = """
material = [{ criterion = "mohr_coulomb", cohesion = 1, friction_angle = 30 }]
load = [{ boundary = { x = [0, 1], y = 0 }, pressure = 1 }]
"""
SAND = """
material = [{ criterion = "mohr_coulomb", cohesion = 0, friction_angle = 30, unit_weight = 1 }]
rigid = [{ name = "footing", boundary = { x = [0, 1], y = 0 }, fix = ["x", "rz"] }]
load = [{ gravity = [0, -1], scaled = false }, { rigid = "footing", force = [0, -1] }]
"""
SLOPE = """
model.kind = "plane_strain"
geometry.region = [{ polygon = [[0, 0], [40, 0], [40, 20], [25, 20], [15, 10], [0, 10]] }]
material = [{ criterion = "mohr_coulomb", cohesion = 12.38, friction_angle = 20, unit_weight = 20 }]
support = [{ boundary = [{ x = 0 }, { y = 0 }, { x = 40 }], fix = ["x", "y"] }]
load = [{ gravity = [0, -1] }]
"""
NC = bearing_capacity(1, 30, 0)
PROBLEMS = {
    "punch": ("Prandtl's punch, φ = 30°", FOOTING + PUNCH, NC, NC),
    "n-gamma": ("Martin's Nγ of a rough footing, φ = 30°", FOOTING + SAND, 14.7543, 14.7543),
    "slope": ("The 45° slope of the serial study", SLOPE, 0.9922, 0.9930),
}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.description = __doc__


def run(_: argparse.Namespace) -> None:
    rows = []
    for name, (title, text, least, greatest) in PROBLEMS.items():
        job = scratch("closing") / f"{name}.toml"
        job.write_text(text)
        result = solve(
            job, f"closing/{name}", {"analysis.gap": GAP, "output.fields": "none", "analysis.max_cells": MOST_CELLS}
        )
        execute([BINARY, "verify", result.directory], job.with_suffix(".verified"))
        lower, upper = result.summary["lower_bound"], result.summary["upper_bound"]
        if lower > greatest or upper < least:
            raise RunFailed(f"{title}: [{lower}, {upper}] contradicts the reference")
        reference = f"{least:.4f}" if least == greatest else f"[{least:.4f}, {greatest:.4f}]"
        rows.append([title, reference, f"[{lower:.5f}, {upper:.5f}]", f"{result.seconds:.1f}"])
    report.write_table("verification.md", "closing", ["Problem", "Reference", "Bracket", "Seconds"], rows)
