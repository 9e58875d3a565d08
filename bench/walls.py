"""Random cantilever, propped and anchored walls, wet and dry: closed to 1 %, verified, and timed beside rigid ones."""

import argparse
import json
import math
import random
import resource
import statistics
from dataclasses import dataclass
from typing import Any

from bench import report
from bench.launch import BINARY, UNFINISHED, RunFailed, execute, scratch, toml_value

Job = dict[str, Any]

KINDS = ("cantilever", "propped", "anchored")
WATERS = ("dry", "table", "seepage", "dry", "flooded")
MOST_CELLS = 40_000
# Of a wall's time over that of a rigid one.
GREATEST_RATIO = 3


@dataclass(frozen=True)
class Outcome:
    bracket: tuple[float, float] | None
    """None unless it closed and was verified."""
    seconds: float
    """Of the processor."""


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--no-rigid", action="store_true", help="leave out the rigid walls")


def between(lot: random.Random, least: float, most: float) -> float:
    return round(lot.uniform(least, most), 2)


def add_water(job: Job, lot: random.Random, water: str, height: float, sides: tuple[float, float]) -> None:
    behind = round(height * lot.uniform(0.3, 0.8), 2)
    in_front = round(behind * lot.uniform(0.3, 1.2), 2) if water == "flooded" else 0
    job["water"] = {"unit_weight": 9.81}
    if water == "seepage":
        job["material"][0]["permeability"] = 1e-5
        job["water"]["head"] = [{"boundary": {"x": sides[1]}, "level": behind}, {"boundary": {"y": 0}, "level": 0}]
    else:
        job["water"]["table"] = [[0, in_front], [0, behind]]


def add_anchor(job: Job, lot: random.Random, level: float, height: float, force: float) -> None:
    """A free length, and in line with it a grouted one."""
    dip = math.radians(lot.uniform(10, 30))
    head, tip = (
        [round(far * height * math.cos(dip), 3), round(level - far * height * math.sin(dip), 3)] for far in (1.3, 2.2)
    )
    job["geometry"]["line"].append({"name": "grout", "points": [head, tip]})
    job["reinforcement"] = [{"boundary": "grout", "tensile_strength": 2 * force}]
    job["strut"] = [{"name": "anchor", "ends": [[0, level], head], "tensile_strength": force}]


def wall(seed: int) -> Job:
    """The pit lies to the left of x = 0, with its floor at y = 0."""
    lot, kind, water = random.Random(seed), KINDS[seed % len(KINDS)], WATERS[seed % len(WATERS)]
    height = between(lot, 3, 6 if kind == "cantilever" else 10)
    toe = round(height * (lot.uniform(0.9, 1.6) if kind == "cantilever" else lot.uniform(0.4, 0.9)), 2)
    left, right, base = (round(far * (height + toe), 1) for far in (-1.5, 2.2, -1.2))
    weight, soil = between(lot, 17, 21), lot.choice(("sand", "sand", "till", "clay"))
    friction = 0 if soil == "clay" else between(lot, 24, 38)
    cohesion = {"sand": 0, "till": between(lot, 2, 12), "clay": round(weight * height * lot.uniform(0.3, 0.5), 1)}[soil]
    roughness, thrust = lot.choice((0.33, 0.5, 0.67)), weight * height**2 / 6
    moment = round(thrust * height * lot.uniform(0.5, 2) * (1 if kind == "cantilever" else 0.25), 1)
    plate: Job = {"name": "wall", "boundary": "wall", "plastic_moment": moment}
    if lot.random() < 0.5:
        plate |= {"axial_strength": round(moment * lot.uniform(5, 15)), "weight": between(lot, 0.5, 3)}
    outline = [[left, base], [right, base], [right, height], [0, height], [0, 0], [left, 0]]
    job: Job = {
        "model": {"kind": "plane_strain"},
        "analysis": {"type": "strength_reduction", "max_cells": MOST_CELLS},
        "output": {"fields": "none"},
        "geometry": {"region": [{"polygon": outline}], "line": [{"name": "wall", "points": [[0, height], [0, -toe]]}]},
        "material": [
            {"criterion": "mohr_coulomb", "cohesion": cohesion, "friction_angle": friction, "unit_weight": weight}
        ],
        "plate": [plate],
        "interface": [
            {
                "boundary": "wall",
                "cohesion": round(roughness * cohesion, 2),
                "friction_angle": round(roughness * friction, 2),
            }
        ],
        "support": [
            {"boundary": {"y": base}, "fix": ["x", "y"]},
            {"boundary": [{"x": left}, {"x": right}], "fix": ["x"]},
        ],
        "load": [{"gravity": [0, -1]}],
    }
    if lot.random() < 0.5:
        job["load"].append({"boundary": {"y": height}, "pressure": between(lot, 5, 20)})
    level, force = round(height * lot.uniform(0.7, 0.95), 2), round(thrust * lot.uniform(0.8, 2.5))
    if kind == "propped":
        job["strut"] = [{"name": "prop", "ends": [[0, level], [left, level]], "compressive_strength": force}]
    elif kind == "anchored":
        add_anchor(job, lot, level, height, force)
    if water != "dry":
        add_water(job, lot, water, height, (left, right))
    return job


def rigid(job: Job) -> Job:
    return {key: value for key, value in job.items() if key != "plate"} | {
        "rigid": [{"name": "wall", "boundary": "wall"}]
    }


def measure(job: Job, name: str) -> Outcome:
    file, directory = scratch("walls") / f"{name}.toml", scratch("walls") / name
    file.write_text("".join(f"{key} = {toml_value(value)}\n" for key, value in job.items()))
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    execute([BINARY, file, "--output", directory, "--fresh"], file.with_suffix(".log"), tolerated=(*UNFINISHED, 3))
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    summary = json.loads((directory / "summary.json").read_text())
    if summary["status"] != "converged":
        return Outcome(None, seconds)
    execute([BINARY, "verify", directory], file.with_suffix(".verified"))
    return Outcome((summary["lower_bound"], summary["upper_bound"]), seconds)


def shown(outcome: Outcome) -> str:
    return (
        "failed" if outcome.bracket is None else "[{:.4f}, {:.4f}]".format(*outcome.bracket)
    ) + f" in {outcome.seconds:.2f} s"


def run(arguments: argparse.Namespace) -> None:
    failed, times = [], []
    for seed in range(arguments.first, arguments.first + arguments.count):
        own = measure(wall(seed), str(seed))
        twin = own if arguments.no_rigid else measure(rigid(wall(seed)), f"{seed}-rigid")
        print(
            f"{seed} {KINDS[seed % len(KINDS)]}, {WATERS[seed % len(WATERS)]}: {shown(own)}; rigid {shown(twin)}",
            flush=True,
        )
        # The rigid wall is weightless, so only a weightless plate must be the weaker.
        is_lighter = "weight" not in wall(seed)["plate"][0]
        if own.bracket is None or (is_lighter and twin.bracket is not None and own.bracket[0] > twin.bracket[1]):
            failed.append(seed)
        times.append((own.seconds, twin.seconds))
    ratios = [own / twin for own, twin in times]
    total, of_twins = (sum(column) for column in zip(*times, strict=True))
    row = [
        len(times),
        len(times) - len(failed),
        f"{total:.0f}",
        f"{of_twins:.0f}",
        f"{statistics.median(ratios):.2f}",
        f"{max(ratios):.2f}",
        sum(ratio > GREATEST_RATIO for ratio in ratios),
    ]
    header = [
        "Walls",
        "Closed and verified",
        "Seconds",
        "Seconds if rigid",
        "Median ratio",
        "Greatest",
        f"Ratios over {GREATEST_RATIO}",
    ]
    report.print_table(header, [list(map(str, row))])
    if failed:
        raise RunFailed(f"these walls did not close, or are stronger than a rigid one: {failed}")
