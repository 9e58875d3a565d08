"""Writes tables into the pages of docs/, between <!-- NAME --> and <!-- /NAME -->."""

import re
from collections.abc import Sequence
from pathlib import Path

from bench.launch import ROOT, RunFailed, cores

DOCS = ROOT / "docs"
IMAGES = DOCS / "images"

Row = Sequence[str]


def split(page: str, name: str) -> tuple[str, str, str]:
    """The page's text before, in and after the marked block."""
    found = re.fullmatch(f"(.*<!-- {name} -->\n)(.*)(<!-- /{name} -->.*)", (DOCS / page).read_text(), re.DOTALL)
    if found is None:
        raise RunFailed(f"docs/{page} lacks the markers <!-- {name} --> and <!-- /{name} -->")
    return found[1], found[2], found[3]


def write_block(page: str, name: str, text: str) -> None:
    before, _, after = split(page, name)
    (DOCS / page).write_text(f"{before}\n{text}\n\n{after}")


def table_line(row: Row) -> str:
    return "| " + " | ".join(row) + " |"


def write_table(page: str, name: str, header: Row, rows: Sequence[Row], keep_others: bool = False) -> None:
    """Prints the rows and writes them; `keep_others` retains the old rows whose first cell is not among the new."""
    head = [table_line(header), "|" + "---|" * len(header)]
    old = split(page, name)[1].strip().splitlines()[2:] if keep_others else []
    new = [table_line(row) for row in rows]
    merged = {line.split("|")[1].strip(): line for line in [*old, *new]}
    write_block(page, name, "\n".join([*head, *(merged.values() if keep_others else new)]))
    print("\n".join([*head, *new]), end="\n\n")


def write_machine(page: str) -> None:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    kib = int(Path("/proc/meminfo").read_text().split()[1])
    model = f" ({processor[1]})" if processor else ""
    write_block(page, "machine", f"Measured on {cores()} cores{model} with {kib / 2**20:.0f} GiB of memory.")
