"""Every job in jobs/ beside its reference value, with its bounds and a picture."""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from bench import report
from bench.launch import BINARY, JOBS, RunFailed, execute, solve
from bench.pictures import cut_out
from bench.references import exact, members, slices
from bench.references.slope import Layer, factor_of_safety, horn, log_spiral


@dataclass(frozen=True)
class Reference:
    source: str
    least: Callable[[], float] | None
    greatest: Callable[[], float] | None
    """The body's limit lies between the two, as far as they are known."""

    def range(self) -> tuple[float, float]:
        return (self.least() if self.least else 0, self.greatest() if self.greatest else math.inf)


def exactly(source: str, value: Callable[[], float]) -> Reference:
    return Reference(source, value, value)


def at_most(source: str, value: Callable[[], float]) -> Reference:
    return Reference(source, None, value)


def by_slices(value: Callable[[], float]) -> Reference:
    return Reference("Bishop ± 3 %", lambda: 0.97 * value(), lambda: 1.03 * value())


PASSIVE = exact.passive_coefficients(30, 15)
SOIL = Layer(cohesion=12.38, unit_weight=20)
LAYERS = (Layer(cohesion=8, unit_weight=18, bottom=5), Layer(cohesion=16, unit_weight=20, top=5))
REFERENCES = {
    "plate": exactly("0.9 · 2/√3", lambda: exact.PLATE_VON_MISES),
    "plate-bounds": exactly("0.9 · 2/√3", lambda: exact.PLATE_VON_MISES),
    "plate-energy": exactly("0.9 γ √(E/(1 − ν²))/450", lambda: exact.PLATE_ENERGY),
    "plate-plane-stress": exactly("net section", lambda: exact.PLATE_PLANE_STRESS),
    "plate-3d": Reference("net section", lambda: exact.PLATE_PLANE_STRESS, None),
    "punch": exactly("2 + π", lambda: exact.PUNCH),
    "footing": exactly("(c Nc + q Nq)/100", lambda: exact.bearing_capacity(10, 20, surcharge=18) / 100),
    "slope": Reference("serial study", lambda: 0.9922, lambda: 0.9930),
    "slope-layers": at_most("log spiral", lambda: log_spiral(LAYERS, 20)),
    "slope-safety": at_most("log spiral", lambda: factor_of_safety(Layer(20, 20), 30, dilation_angle=10)),
    "slope-3d": at_most("horn", lambda: horn(SOIL, 20, width=20)),
    "wet-slope": by_slices(slices.wet_slope),
    "dam": by_slices(slices.dam),
    "rock-slope": by_slices(slices.rock_slope),
    "wall": Reference("fan and wedge", lambda: 144 * PASSIVE[0], lambda: 144 * PASSIVE[1]),
    "nailed-cut": at_most("wedge", exact.nailed_wedge),
    "propped-excavation": Reference("free earth support", members.propped_excavation, None),
    "lined-tunnel": Reference("thick cylinder", members.lined_tunnel, None),
    "piled-slope": at_most("log spiral", members.piled_slope),
    "cylinder": exactly("(2/√3) ln 2", lambda: exact.thick_cylinder(2)),
    "sphere": exactly("2 ln 2", lambda: exact.thick_sphere(2)),
    "sphere-3d": exactly("2 ln 2", lambda: exact.thick_sphere(2)),
}
HEADER = ("Job", "Reference", "Its value", "Bracket or estimate", "Own mesh", "Seconds")


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", nargs="+", choices=REFERENCES, metavar="JOB", help="redo only these, by file stem")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--no-pictures", action="store_true")


def rounded(bound: float, outward: str) -> str:
    return str(Decimal(bound).quantize(Decimal("0.0001"), outward))


def stated(least: float, greatest: float) -> str:
    if least == greatest:
        return f"{least:.5f}"
    if least == 0:
        return f"≤ {greatest:.5f}"
    return f"≥ {least:.5f}" if greatest == math.inf else f"[{least:.4f}, {greatest:.4f}]"


def measure(name: str, ranks: int, pictures: bool) -> tuple[report.Row, bool]:
    """The job's row, and whether what it claims agrees with its reference."""
    reference = REFERENCES[name]
    least, greatest = reference.range()
    result = solve(JOBS / f"{name}.toml", f"verification/{name}", {"output.fields": "last"}, ranks)
    if pictures:
        cut_out(result.directory, name)
    lower, upper, error = (result.summary[key] for key in ("lower_bound", "upper_bound", "mesh_error"))
    if lower is None:
        lower, upper = result.answer * (1 - error), result.answer * (1 + error)
        claim = f"{result.answer:.4f} ± {100 * error:.2f} %"
    else:
        execute([BINARY, "verify", result.directory], result.directory.with_name(f"{name}-verify.log"))
        claim = f"[{rounded(lower, ROUND_FLOOR)}, {rounded(upper, ROUND_CEILING)}]"
    row = (
        f"[{name}](../jobs/{name}.toml)",
        reference.source,
        stated(least, greatest),
        claim,
        f"{result.summary['mesh_limit']:.4f}",
        f"{result.seconds:.1f}",
    )
    return row, lower <= greatest and least <= upper


def run(arguments: argparse.Namespace) -> None:
    if unreferenced := {job.stem for job in JOBS.glob("*.toml")} - REFERENCES.keys():
        raise RunFailed(f"bench/verification.py has no reference for {', '.join(sorted(unreferenced))}")
    pictures = not arguments.no_pictures
    measured = {name: measure(name, arguments.ranks, pictures) for name in arguments.jobs or REFERENCES}
    rows = [row for row, _ in measured.values()]
    report.write_table("verification.md", "verification", HEADER, rows, keep_others=bool(arguments.jobs))
    if wrong := [name for name, (_, agrees) in measured.items() if not agrees]:
        raise RunFailed(f"a result contradicts its reference: {', '.join(wrong)}")
