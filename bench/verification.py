"""Every job in jobs/ beside its reference value, with its bounds and a picture."""

import argparse
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from pathlib import Path

from bench import report
from bench.launch import JOBS, NO_FIELDS, RunFailed, execute, solve
from bench.references import exact
from bench.references.slope import Layer, factor_of_safety, horn, log_spiral


@dataclass(frozen=True)
class Reference:
    source: str
    value: Callable[[], float]
    relation: str = "="
    """How the true limit stands to the value."""
    boundable: bool = True
    straight: bool = True
    """Bounds are those of the straight-sided mesh, so a curved wall's may lie beside its reference."""


SOIL = Layer(cohesion=12.38, unit_weight=20)
LAYERS = (Layer(cohesion=8, unit_weight=18, bottom=5), Layer(cohesion=16, unit_weight=20, top=5))
REFERENCES = {
    "plate": Reference("0.9 · 2/√3", lambda: exact.PLATE_VON_MISES),
    "plate-bounds": Reference("0.9 · 2/√3", lambda: exact.PLATE_VON_MISES),
    "plate-energy": Reference("0.9 γ √(E/(1 − ν²))/450", lambda: exact.PLATE_ENERGY),
    "plate-plane-stress": Reference("net section", lambda: exact.PLATE_PLANE_STRESS),
    "plate-3d": Reference("net section", lambda: exact.PLATE_PLANE_STRESS, "≥"),
    "punch": Reference("2 + π", lambda: exact.PUNCH),
    "footing": Reference("(c Nc + q Nq)/100", lambda: exact.bearing_capacity(10, 20, surcharge=18) / 100),
    "slope": Reference("log spiral", lambda: log_spiral([SOIL], 20), "≤"),
    "slope-layers": Reference("log spiral", lambda: log_spiral(LAYERS, 20), "≤"),
    "slope-safety": Reference("log spiral", lambda: factor_of_safety(Layer(20, 20), 30, dilation_angle=10), "≤"),
    "slope-3d": Reference("horn", lambda: horn(SOIL, 20, width=20), "≤"),
    "cylinder": Reference("(2/√3) ln 2", lambda: exact.thick_cylinder(2), straight=False),
    "sphere": Reference("2 ln 2", lambda: exact.thick_sphere(2), boundable=False),
    "sphere-3d": Reference("2 ln 2", lambda: exact.thick_sphere(2), straight=False),
}
HEADER = ("Job", "Reference", "True limit", "Computed", "Difference", "Lower bound", "Upper bound", "Unknowns")


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", nargs="+", choices=REFERENCES, metavar="JOB", help="redo only these, by file stem")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--no-pictures", action="store_true")


def can_render() -> bool:
    if not (shutil.which("pvbatch") and shutil.which("xvfb-run")):
        print("pvbatch or xvfb-run is missing, so the pictures stay as they are", file=sys.stderr)
        return False
    return True


def render(results: Path, name: str) -> None:
    report.IMAGES.mkdir(exist_ok=True)
    command: list[str | Path] = ["xvfb-run", "--auto-servernum", "pvbatch", JOBS / "render.py"]
    execute([*command, results, report.IMAGES / f"{name}.png"], results.with_name(f"{name}-render.log"))


def rounded(bound: float | None, outward: str) -> str:
    return "none" if bound is None else str(Decimal(bound).quantize(Decimal("0.0001"), outward))


def measure(name: str, ranks: int, pictures: bool) -> tuple[report.Row, bool]:
    """The job's row, and whether it has bounds that agree with its reference."""
    job, reference = JOBS / f"{name}.toml", REFERENCES[name]
    value = reference.value()
    result = bounded = solve(job, f"verification/{name}", {"output.fields": "last"}, ranks)
    if pictures:
        render(result.directory, name)
    if reference.boundable and result.summary["upper_bound"] is None:
        bounded = solve(job, f"verification/{name}-bounded", {"analysis.bounds": True, **NO_FIELDS}, ranks)
    lower, upper = bounded.summary["lower_bound"], bounded.summary["upper_bound"]
    agrees = not reference.boundable or None not in (lower, upper)
    if agrees and reference.boundable and reference.straight:
        agrees = (reference.relation == "≥" or lower <= value) and (reference.relation == "≤" or value <= upper)
    has_answer = result.summary["limit"] or result.summary["factor_of_safety"]
    row = (
        f"[{name}](../jobs/{name}.toml)",
        reference.source,
        f"{reference.relation} {value:.5f}",
        f"{result.answer:.4f}" if has_answer else "none",
        f"{100 * (result.answer / value - 1):+.2f} %" if has_answer else "",
        rounded(lower, ROUND_FLOOR),
        rounded(upper, ROUND_CEILING),
        f"{result.summary['unknowns']:,}",
    )
    return row, agrees


def run(arguments: argparse.Namespace) -> None:
    if unreferenced := {job.stem for job in JOBS.glob("*.toml")} - REFERENCES.keys():
        raise RunFailed(f"bench/verification.py has no reference for {', '.join(sorted(unreferenced))}")
    pictures = not arguments.no_pictures and can_render()
    measured = {name: measure(name, arguments.ranks, pictures) for name in arguments.jobs or REFERENCES}
    rows = [row for row, _ in measured.values()]
    report.write_table("verification.md", "verification", HEADER, rows, keep_others=bool(arguments.jobs))
    if wrong := [name for name, (_, agrees) in measured.items() if not agrees]:
        raise RunFailed(f"a bound is missing or contradicts the reference: {', '.join(wrong)}")
