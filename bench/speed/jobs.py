"""The work that is timed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from bench import meshing
from bench.launch import BINARY, NO_FIELDS, Result, plain, solve

CASES = Path(__file__).parent / "cases"
PLATES = {2: "plate", 3: "plate-3d"}
# Of the whole mesh; a little over 30,000 are left when the supported ones are taken away.
PEER_UNKNOWNS = {2: 30_500, 3: 33_600}


@dataclass(frozen=True)
class Job:
    name: str
    """Of its results. Two jobs of one name are the same work."""
    file: Path
    settings: Mapping[str, object] = field(default_factory=lambda: NO_FIELDS)
    ranks: int | None = 2
    binary: str | Path = BINARY

    def varied(self, suffix: str, settings: Mapping[str, object]) -> "Job":
        return replace(self, name=f"{self.name}-{suffix}", settings={**self.settings, **settings})

    def without_path(self) -> "Job":
        return self.varied("no-path", {"analysis.path": False})

    def within(self, seconds: float) -> "Job":
        return replace(self, settings={**self.settings, "run.time_limit": seconds})

    def refined(self, times: int) -> "Job":
        return self.varied(f"refine-{times}", {"mesh.refine": times})

    def in_subdomains(self, count: int, interface: str) -> "Job":
        return self.varied(f"{interface}-{count}", {"solver.subdomains": count, "solver.interface": interface})

    def solve(self) -> Result:
        return solve(self.file, f"speed/{self.name}", self.settings, self.ranks, binary=self.binary)


def case(name: str, directory: Path = CASES) -> Job:
    return Job(name, directory / name / "job.toml")


def plate(dim: int) -> Job:
    return Job(PLATES[dim], plain(PLATES[dim]))


def large_plate() -> Job:
    """In 2D, with over 130,000 unknowns."""
    return plate(2).refined(2)


@cache
def peer_mesh(dim: int) -> Path:
    return meshing.quadratic_plate(dim, PEER_UNKNOWNS[dim])


def peer_plate(dim: int) -> Job:
    """On a mesh that CalculiX can take too."""
    return plate(dim).varied("peer", {"mesh.file": peer_mesh(dim)})
