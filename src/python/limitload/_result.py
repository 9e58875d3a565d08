"""What a run has written, as plain data."""

import html
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

Status = Literal["converged", "failed", "unbounded", "collapsed", "interrupted"]
RESULTS = ("limit", "factor_of_safety", "lower_bound", "upper_bound")
# With no name given, the first of these that exists.
SOLUTIONS = ("bounds", "estimate", "fields")


@dataclass(frozen=True)
class Fields:
    points: NDArray[np.float64]
    cells: NDArray[np.int64]
    """A row of node numbers for each cell, in VTK's order."""
    at_nodes: dict[str, NDArray[Any]]
    in_cells: dict[str, NDArray[Any]]


def read_fields(file: Path, step: int) -> Fields:
    # It takes a while to import, and few results need it.
    import h5py

    def array(parent: ElementTree.Element) -> NDArray[Any]:
        name, _, dataset = parent.findtext("DataItem", "").strip().rpartition(":")
        with h5py.File(file.parent / name, "r", locking=False) as store:
            values: NDArray[Any] = store[dataset][()]
        return values[:, 0] if values.shape[1:] == (1,) else values

    grid = ElementTree.parse(file).findall(".//Grid[@GridType='Uniform']")[step]
    at_nodes, in_cells = (
        {own.attrib["Name"]: array(own) for own in grid.findall(f"Attribute[@Center='{place}']")}
        for place in ("Node", "Cell")
    )
    return Fields(array(grid.findall("Geometry")[0]), array(grid.findall("Topology")[0]), at_nodes, in_cells)


@dataclass(frozen=True)
class Result:
    """The keys of `summary.json`, with None where the job did not determine one."""

    status: Status
    message: str | None = None
    limit: float | None = None
    factor_of_safety: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    warnings: list[str] = field(default_factory=list)
    governing: str | None = None
    found: dict[str, Any] | None = None
    failure: dict[str, Any] | None = None
    envelope: dict[str, Any] | None = field(default=None, repr=False)
    runs: list[dict[str, Any]] = field(default_factory=list, repr=False)
    summary: dict[str, Any] = field(default_factory=dict, repr=False)
    """All its keys."""
    directory: Path = Path()
    _scratch: object = field(default=None, repr=False, compare=False)
    """Removes a temporary directory once nothing refers to it."""

    @classmethod
    def read(cls, directory: str | Path, _scratch: object = None) -> "Result":
        """The results in a directory, whoever ran the job."""
        summary = json.loads(Path(directory, "summary.json").read_text(encoding="utf-8"))
        known = {key: value for key, value in summary.items() if key in cls.__dataclass_fields__}
        return cls(**known, summary=summary, directory=Path(directory), _scratch=_scratch)

    @classmethod
    def without_summary(cls, directory: Path, message: str) -> "Result":
        return cls("failed", message, directory=directory)

    def table(self) -> dict[str, NDArray[Any]]:
        """A study's runs by column, as `pandas.DataFrame` takes them. A missing result is NaN."""

        def cells(run: Mapping[str, Any]) -> dict[str, Any]:
            results = {key: run[key] for key in RESULTS}
            for answer in ("found", "envelope", "failure"):
                numbers = (own for own in run.get(answer, {}).items() if not isinstance(own[1], list | str))
                results |= {f"{answer}.{key}": value for key, value in numbers if key not in ("outer", "centre")}
            results = {key: np.nan if value is None else value for key, value in results.items()}
            return {**run["values"], "name": run["name"], "status": run["status"], **results}

        rows = [cells(run) for run in self.runs]
        columns = {key: [row.get(key) for row in rows] for key in (rows[0] if rows else ())}
        return {
            key: np.fromiter(values, object) if any(isinstance(own, list) for own in values) else np.array(values)
            for key, values in columns.items()
        }

    def kept(self) -> dict[str, "Result"]:
        """By name, the runs of a study whose full results are kept. Those of the governing variant come first."""
        runs = sorted(self.runs, key=lambda run: run["name"] != self.governing)
        leaves = (leaf for run in runs for leaf in run.get("runs", [run]) if "directory" in leaf)
        return {leaf["name"]: self.read(self.directory / leaf["directory"], self._scratch) for leaf in leaves}

    def fields(
        self, of: Literal["bounds", "lower-bound", "estimate", "fields"] | None = None, step: int = -1
    ) -> Fields:
        """Those in the XDMF file of this name; by default the finest mechanism. A study gives its first kept run's."""
        for run in self.kept().values():
            return run.fields(of, step)
        for name in [of] if of else SOLUTIONS:
            if self.summary and (self.directory / f"{name}.xdmf").exists():
                return read_fields(self.directory / f"{name}.xdmf", step)
        raise FileNotFoundError(f"this result has no {of or 'fields'}.xdmf in {self.directory}")

    def _repr_html_(self) -> str | None:
        report = self.directory / "report.html"
        if not (self.summary and report.exists()):
            return None
        # In a frame, so that its styles and the notebook's stay apart.
        page = html.escape(report.read_text(encoding="utf-8"))
        return f'<iframe sandbox srcdoc="{page}" style="width: 100%; height: 50em; border: 0"></iframe>'
