"""Jobs as tables, and the slope on which each feature is timed. Lengths are in m and stresses in kPa."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bench.launch import scratch, toml_value

Table = dict[str, Any]
Point = list[float]

WIDTH, BASE, TOP = 60, 10, 20
TOE, CREST = 20, 40
SOIL = {"criterion": "mohr_coulomb", "cohesion": 12, "friction_angle": 28, "unit_weight": 20}
ROCK = {"criterion": "hoek_brown", "compressive_strength": 30_000, "gsi": 10, "mi": 5, "unit_weight": 25}


def write(name: str, job: Table) -> Path:
    file = scratch("speed/jobs") / f"{name}.toml"
    file.write_text("".join(f"{key} = {toml_value(value)}\n" for key, value in job.items()))
    return file


def on_supports(regions: Sequence[Table], materials: Sequence[Table], width: float, base: float = 0) -> Table:
    """The factor of safety of a drawing under its weight, held at its base and its sides."""
    return {
        "model": {"kind": "plane_strain"},
        "analysis": {"type": "strength_reduction", "gap": 0.01},
        "geometry": {"region": list(regions)},
        "material": list(materials),
        "support": [{"boundary": [{"x": 0}, {"x": width}, {"y": base}], "fix": ["x", "y"]}],
        "load": [{"gravity": [0, -1]}],
    }


def height(x: float) -> float:
    return BASE + (TOP - BASE) * min(1, max(0, (x - TOE) / (CREST - TOE)))


def slope(material: Table = SOIL, surface: Sequence[Point] = (), **target: float) -> Table:
    outline = surface or [[x, height(x)] for x in (0, TOE, CREST, WIDTH)]
    job = on_supports([{"polygon": [*outline, [WIDTH, 0], [0, 0]]}], [material], WIDTH)
    return job | {"analysis": {"type": "strength_reduction", **target}}


def with_lines(job: Table, name: str, lines: Sequence[Sequence[Point]]) -> Table:
    return job | {"geometry": job["geometry"] | {"line": [{"name": name, "points": list(line)} for line in lines]}}


def extruded(job: Table, length: float = 30) -> Table:
    """Between rough walls."""
    sides = [*job["support"][0]["boundary"], {"z": 0}, {"z": length}]
    return job | {
        "model": {"kind": "solid"},
        "geometry": job["geometry"] | {"extrude": length},
        "support": [{"boundary": sides, "fix": ["x", "y", "z"]}],
        "load": [{"gravity": [0, -1, 0]}],
    }


def shares(count: int) -> list[float]:
    """The middles of so many equal parts of 1."""
    return [(index + 0.5) / count for index in range(count)]


def surveyed(points: int, material: Table) -> Table:
    """Its surface has waves of 7 m and 1.3 m."""
    places = [WIDTH * index / (points - 1) for index in range(points)]
    waves = ((0.15, 7), (0.03, 1.3))
    return slope(material, [[x, height(x) + sum(a * math.sin(math.tau * x / w) for a, w in waves)] for x in places])


def nailed(count: int) -> Table:
    heads = [TOE + (CREST - TOE) * share for share in shares(count)]
    job = with_lines(slope(), "nails", [[[x, height(x)], [x + 12, height(x) - 3]] for x in heads])
    return job | {"reinforcement": [{"boundary": "nails", "tensile_strength": 150 / count}]}


def lined(count: int, material: Table = SOIL) -> Table:
    """Two sets of lines cross it from top to bottom."""
    lines = []
    for dip in (35, -80):
        run = (BASE + 1) / math.tan(math.radians(dip))
        lines += [[[x - run, -1], [x + run, TOP + 1]] for x in (5 + 50 * share for share in shares(count // 2))]
    return with_lines(slope(material), "joints", lines)


def jointed(count: int) -> Table:
    job = lined(count, SOIL | {"cohesion": 100, "friction_angle": 35})
    return job | {"interface": [{"boundary": "joints", "cohesion": 10, "friction_angle": 25}]}


def seeping(job: Table) -> Table:
    heads = [{"boundary": {"x": 0}, "level": 8}, {"boundary": {"x": WIDTH}, "level": 16}]
    return job | {"material": [SOIL | {"permeability": 1e-6}], "water": {"unit_weight": 9.81, "head": heads}}


def meshed(job: Table, cells: int) -> Table:
    """On about so many triangles, in place of the drawing."""
    rows = max(1, round(math.sqrt(cells / 6)))
    columns = 3 * rows
    places = [(WIDTH * i / columns, j / rows) for i in range(columns + 1) for j in range(rows + 1)]
    triangles = []
    for i in range(columns):
        for j in range(rows):
            first = 1 + i * (rows + 1) + j
            corners = [first, first + rows + 1, first + rows + 2, first + 1] * 2
            triangles += [corners[start : start + 3] for start in range((i + j) % 2, 4, 2)]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(places))]
    lines += [f"{number} {x} {share * height(x)} 0" for number, (x, share) in enumerate(places, 1)]
    lines += ["$EndNodes", "$Elements", str(len(triangles))]
    lines += [f"{number} 2 2 1 1 {a} {b} {c}" for number, (a, b, c) in enumerate(triangles, 1)]
    file = scratch("speed/jobs") / f"slope-{cells}.msh"
    file.write_text("\n".join([*lines, "$EndElements\n"]))
    return {key: value for key, value in job.items() if key != "geometry"} | {"mesh": {"file": file}}


def scheduled(points: int) -> Table:
    """A path of so many points on a tiny mesh."""
    steps = [{"until": 600, "step": 600}, {"until": 6000, "step": 5400 / (points - 1)}]
    return meshed(slope(SOIL | {"young": 40_000, "poisson": 0.3}), 24) | {"continuation": {"schedule": steps}}
