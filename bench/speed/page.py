"""The tables of docs/performance.md. All their figures are of one build on one machine."""

import hashlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from bench import report
from bench.launch import BINARY
from bench.speed.targets import Goal, Measure, NoFigure, Target

PAGE = "performance.md"
HEADER = ("Row", "What", "Target", "Measured", "Met", "Details")
NOT_MEASURED = "not measured"
NO_FIGURE = "none"


@cache
def provenance() -> str:
    build = hashlib.sha256(Path(BINARY).read_bytes()).hexdigest()[:8]
    return f"Measured on {report.machine()}. The SHA-256 of the binary starts with `{build}`."


def outcomes() -> dict[str, report.Row]:
    """The last three cells of each row on the page, by what it measures."""
    return {row[1]: row[3:] for row in report.read_table(PAGE, "speed")}


def write(by_what: dict[str, report.Row]) -> None:
    goals = [target.value for target in Target]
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
        report.write_block(PAGE, "petsc", "Not measured on this build.")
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
    return "yes" if goal.at_least <= value <= goal.at_most else "**no**"


def record(measure: Measure) -> None:
    withdraw_other_builds()
    goal = measure.target.value
    outcome = (figure(measure.value), verdict(goal, measure.value), measure.details)
    write({**outcomes(), goal.what: outcome})
    print(report.table_line((goal.what, str(goal), *outcome)), flush=True)


def record_linear_solves(header: report.Row, rows: Sequence[report.Row]) -> None:
    withdraw_other_builds()
    report.write_table(PAGE, "petsc", header, rows, keep_others=True)
