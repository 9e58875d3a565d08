"""Prints each row, and keeps the headline ones in docs/performance.md. Its figures are of one build and machine."""

import hashlib
from functools import cache
from pathlib import Path

from bench import report
from bench.launch import BINARY
from bench.speed.targets import Goal, Measure, NoFigure, Target

PAGE = "performance.md"
HEADER = ("Row", "What", "Target", "Measured", "Met", "Details")
NOT_MEASURED = "not measured"
NO_FIGURE = "none"
MISSED = NoFigure.WE_FELL_SHORT.value
# Any other row is on the page only while it misses its target.
WHOLE_ROWS = {
    "ground",
    "narrow-walls",
    "field-accuracy",
    "solids",
    "hillside",
    "features",
    "large-mesh",
    "krylov",
    "many-ranks",
}
HEADLINES = {
    *(target for target in Target if target.value.row in WHOLE_ROWS),
    Target.XSLOPE,
    Target.CALCULIX_2D,
    Target.CALCULIX_2D_NO_PATH,
    Target.FIELD,
    Target.FIELD_NO_PATH,
    Target.WALLS,
    Target.MEMORY_ORDER_2,
    Target.TIME_ORDER_2,
    Target.CALCULIX_3D,
    Target.PETSC_2D,
    Target.PETSC_3D,
    Target.CG_2D_512,
    Target.CG_3D_32,
    Target.RANKS,
    Target.SAMPLE,
    Target.STUDY_RANKS,
    Target.ENVELOPE,
    Target.SIZE_2D,
    Target.SIZE_3D,
}


@cache
def provenance() -> str:
    build = hashlib.sha256(Path(BINARY).read_bytes()).hexdigest()[:8]
    return f"Measured on {report.machine()}. The SHA-256 of the binary starts with `{build}`."


def outcomes() -> dict[str, report.Row]:
    """The last three cells of each row on the page, by what it measures."""
    return {row[1]: row[3:] for row in report.read_table(PAGE, "speed")}


def write(by_what: dict[str, report.Row]) -> None:
    missed = {what for what, (_, met, _) in by_what.items() if met == MISSED}
    goals = [target.value for target in Target if target in HEADLINES or target.value.what in missed]
    rows = [(f"`{g.row}`", g.what, str(g), *by_what.get(g.what, ("", NOT_MEASURED, ""))) for g in goals]
    report.write_block(PAGE, "speed", report.table(HEADER, rows))


def withdrawn(outcome: report.Row) -> report.Row:
    measured, met, _ = outcome
    if met == NOT_MEASURED:
        return outcome
    return "", NOT_MEASURED, "" if measured == NO_FIGURE else f"Another build or machine gave {measured}"


def withdraw_other_builds() -> None:
    if report.split(PAGE, "machine")[1].strip() != provenance():
        write({what: withdrawn(outcome) for what, outcome in outcomes().items()})
        report.write_block(PAGE, "machine", provenance())


def figure(value: float | NoFigure) -> str:
    if isinstance(value, NoFigure):
        return NO_FIGURE
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def verdict(goal: Goal, value: float | NoFigure) -> str:
    if not str(goal):
        return ""
    if isinstance(value, NoFigure):
        return value.value
    return "yes" if goal.at_least <= value <= goal.at_most else MISSED


def record(measure: Measure) -> None:
    withdraw_other_builds()
    goal = measure.target.value
    outcome = (figure(measure.value), verdict(goal, measure.value), measure.details)
    write({**outcomes(), goal.what: outcome})
    print(report.table_line((goal.what, str(goal), *outcome)), flush=True)
