"""The estimate of random bodies with rival mechanisms, beside a tight bracket of the same section."""

import argparse
import json
import math
import random
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any

from bench.launch import BINARY, scratch, toml_value

Job = dict[str, Any]
Points = list[list[float]]
REFERENCE_GAP = 0.002
# Of a slice that rollers keep in plane strain, beside its width of 1.
THICKNESS = 0.3


def add_options(options: argparse.ArgumentParser) -> None:
    options.add_argument("--first", type=int, default=0, help="seed")
    options.add_argument("--count", type=int, default=300)
    options.add_argument("--solid", action="store_true", help="extrude the sections in plane strain, and skip the rest")


def wall(rng: random.Random, net: float) -> tuple[Points, list[Points]]:
    """The free side of a wall of thickness 1, upwards, and its cracks. Each feature leaves about `net` of it."""
    cracks: list[Points] = []
    side, y = [[1.0, 0.0]], rng.uniform(1.5, 3)
    for feature in rng.choices(["course", "course", "vee", "slot", "crack"], k=rng.randint(1, 3)):
        left = min(0.95, net * rng.uniform(0.93, 1.15))
        if feature == "course":
            taper, height = rng.uniform(0.3, 2), rng.uniform(1.5, 5)
            side += [[1, y], [left, y + taper], [left, y + taper + height], [1, y + 2 * taper + height]]
        elif feature == "vee":
            half = rng.uniform(0.05, 0.4)
            side += [[1, y], [left, y + half], [1, y + 2 * half]]
        elif feature == "slot":
            height = rng.uniform(0.05, 0.3)
            side += [[1, y], [left, y], [left, y + height], [1, y + height]]
        else:
            cracks.append([[1, y], [left, y]])
        y = max(y, side[-1][1]) + rng.uniform(0.7, 3)
    return [*side, [1.0, y + 1]], cracks


def member(rng: random.Random, kind: str) -> Job:
    """Half of a bar in tension, or a vessel's wall. A support that ends short leaves a crack in the lower end."""
    net, inner = rng.uniform(0.35, 0.85), rng.choice([3.0, 10.0]) if kind == "axisymmetric" else 0.0
    side, cracks = wall(rng, net)
    top, ligament = side[-1][1], rng.choice([(1 - net, 1.0), (0.0, net), (1 - net, 1.0), (0.0, 1.0)])

    def placed(points: Points) -> Points:
        return [[round(x + inner, 4), round(y, 4)] for x, y in points]

    job: Job = {
        "model": {"kind": kind},
        "geometry": {"region": [{"polygon": placed([[0, 0], *side, [0, top]])}]},
        "material": [{"criterion": rng.choice(["von_mises", "von_mises", "tresca"]), "yield_stress": 1}],
        "support": [{"boundary": {"x": [round(inner + x, 4) for x in ligament], "y": 0}, "fix": ["y"]}],
        "load": [{"boundary": {"y": round(top, 4)}, "traction": [0, 1]}],
    }
    if kind == "axisymmetric":
        job["load"].append({"boundary": {"x": inner}, "pressure": rng.uniform(0, 2) / inner})
    else:
        job["support"].append({"boundary": {"x": 0}, "fix": ["x"]})
    if cracks:
        job["geometry"]["line"] = [{"name": "crack", "points": placed(crack)} for crack in cracks]
        job["interface"] = [{"boundary": "crack", "cohesion": 0, "friction_angle": 0, "tensile_strength": 0}]
    return job


def benches(rng: random.Random) -> Job:
    """A long gentle slope above a short steep step of about the same safety, perhaps over a thin weak seam."""
    phi, step, run = rng.choice([0, 10, 20]), rng.uniform(0.35, 0.6), rng.uniform(1, 2)
    crest, height = round(2.5 + run, 4), round(1.5 + step, 4)
    ground = [[0, 0], [crest + 2, 0], [crest + 2, height], [crest, height], [2.5, 0.5 + step], [1, 0.5 + step]]
    soil = {"criterion": "mohr_coulomb", "friction_angle": phi, "unit_weight": 1}
    regions = [{"name": "soil", "polygon": [*ground, [1, 0.5], [0, 0.5]]}]
    materials = [{"region": "soil", "cohesion": 0.15, **soil}]
    if rng.random() < 0.5:
        low, high = 0.3, 0.3 + rng.uniform(0.02, 0.08)
        regions.append({"name": "seam", "polygon": [[0, low], [crest + 2, low], [crest + 2, high], [0, high]]})
        materials.append({"region": "seam", "cohesion": rng.uniform(0.05, 0.14), **soil})
    return {
        "model": {"kind": "plane_strain"},
        "analysis": {"type": "strength_reduction"},
        "geometry": {"region": regions},
        "material": materials,
        "support": [{"boundary": [{"x": 0}, {"y": 0}, {"x": crest + 2}], "fix": ["x", "y"]}],
        "load": [{"gravity": [0, -1]}],
    }


def section(seed: int) -> Job:
    rng = random.Random(seed)
    kind = ["plane_strain", "axisymmetric", "plane_strain", "plane_stress", "plane_strain", "ground"][seed % 6]
    return benches(rng) if kind == "ground" else member(rng, kind)


def extruded(job: Job) -> Job:
    rollers = {"boundary": [{"z": 0}, {"z": THICKNESS}], "fix": ["z"]}
    loads = [
        {key: [*own, 0] if key in ("traction", "gravity") else own for key, own in load.items()} for load in job["load"]
    ]
    geometry = {**job["geometry"], "extrude": THICKNESS}
    return {
        **job,
        "model": {"kind": "solid"},
        "geometry": geometry,
        "support": [*job["support"], rollers],
        "load": loads,
    }


def solved(job: Job, directory: Path, target: Job) -> Job:
    """The summary, whatever the ending."""
    analysis = {**job.get("analysis", {}), **target}
    file, output = directory.with_suffix(".toml"), {"fields": "none"}
    file.write_text(
        "".join(f"{key} = {toml_value(own)}\n" for key, own in {**job, "analysis": analysis, "output": output}.items())
    )
    shutil.rmtree(directory, ignore_errors=True)
    with directory.with_suffix(".log").open("w") as log:
        subprocess.call([BINARY, file, "--output", directory], stdout=log, stderr=log)
    summary: Job = json.loads((directory / "summary.json").read_text())
    return summary


def run(arguments: argparse.Namespace) -> None:
    count, misses, failures, start = 0, 0, 0, time.perf_counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        job, root = section(seed), scratch("rivals")
        if arguments.solid and job["model"]["kind"] != "plane_strain":
            continue
        reference = solved(job, root / f"{seed}-bracket", {"gap": REFERENCE_GAP, "max_cells": 10_000})
        body, name = (extruded(job), "solid") if arguments.solid else (job, "section")
        found = solved(body, root / f"{seed}-{name}", {"accuracy": 0.01})
        low, high = reference["lower_bound"] or 0, reference["upper_bound"] or math.inf
        # An open bracket vouches for nothing but its safe end.
        high = min(high, low * (1 + 5 * REFERENCE_GAP)) if low else high
        value, error, count = found["limit"] or found["factor_of_safety"], found["mesh_error"], count + 1
        if value is None:
            failures, verdict = failures + 1, f"no estimate: {found['message']}"
        else:
            off = max(value / high - 1, 0) + min(value / low - 1 if low else 0, 0)
            misses += abs(off) > error
            verdict = f"{value:.5f} ± {100 * error:.2f} %" + (
                f"  MISS by {100 * off:+.2f} %" if abs(off) > error else ""
            )
        print(f"{seed:4} [{low:.5f}, {high:.5f}] {found['seconds']['total']:6.2f} s  {verdict}", flush=True)
    print(f"{count} bodies, {misses} misses, {failures} with no estimate; {time.perf_counter() - start:.0f} s")
