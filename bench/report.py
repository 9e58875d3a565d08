"""Prints tables, and writes some into the pages of docs/, between <!-- NAME --> and <!-- /NAME -->."""

import re
from collections.abc import Sequence
from pathlib import Path

from bench.launch import ROOT, RunFailed, cores

DOCS = ROOT / "docs"
IMAGES = DOCS / "images"
# By the processor's flags, widest first.
VECTORS = {"avx512f": "512-bit AVX-512", "avx2": "256-bit AVX2", "sse2": "128-bit SSE2", "asimd": "128-bit Neon"}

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


def read_table(page: str, name: str) -> list[list[str]]:
    """The cells of each row, without the header."""
    lines = split(page, name)[1].strip().splitlines()[2:]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def table(header: Row, rows: Sequence[Row]) -> str:
    return "\n".join([table_line(header), "|" + "---|" * len(header), *map(table_line, rows)])


def print_table(header: Row, rows: Sequence[Row]) -> None:
    print(table(header, rows), end="\n\n", flush=True)


def write_table(page: str, name: str, header: Row, rows: Sequence[Row], keep_others: bool = False) -> None:
    """Prints the rows and writes them; `keep_others` retains the old rows whose first cell is not among the new."""
    merged = {row[0]: row for row in [*read_table(page, name), *rows]} if keep_others else {}
    write_block(page, name, table(header, list(merged.values()) if keep_others else rows))
    print_table(header, rows)


def machine() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    kib = int(Path("/proc/meminfo").read_text().split()[1])
    flags = Path("/proc/cpuinfo").read_text().split()
    vectors = next((name for flag, name in VECTORS.items() if flag in flags), "unknown vectors")
    model = processor[1] if processor else "unknown processor"
    return f"{cores()} cores ({model}, {vectors}) with {kib / 2**20:.0f} GiB of memory"


def write_machine(page: str) -> None:
    write_block(page, "machine", f"Measured on {machine()}.")
