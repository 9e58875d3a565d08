"""The study of the paper: the plate on seven meshes of linear triangles, with two criteria."""

import argparse
from dataclasses import dataclass

from matplotlib import rc_context
from matplotlib.figure import Figure

from bench import meshing, report
from bench.launch import NO_FIELDS, Result, plain, solve
from bench.references import exact

NODES = (1080, 2072, 3925, 10541, 23124, 41580, 92120)


@dataclass(frozen=True)
class Criterion:
    name: str
    job: str
    schedule: list[dict[str, int]]
    exact_limit: float
    zoom: tuple[float, float]
    """The range of ζ in which the meshes differ."""
    finding: str


CRITERIA = (
    Criterion(
        "energy",
        "plate-energy",
        [{"until": 2000, "step": 20}, {"until": 10_000, "step": 100}],
        exact.PLATE_ENERGY,
        (9.3, 9.6),
        "about 9.48, a lower estimate",
    ),
    Criterion(
        "von Mises",
        "plate",
        [{"until": 300, "step": 5}, {"until": 10_000, "step": 100}, {"until": 100_000, "step": 1000}],
        exact.PLATE_VON_MISES,
        (0.98, 1.18),
        "1.14 on the coarsest mesh; limit in [1.00, 1.14]",
    ),
)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--meshes", type=int, default=7, choices=range(1, 8), help="use only the coarsest so many")
    parser.add_argument("--ranks", type=int, default=2)


def plot(criterion: Criterion, results: dict[int, Result]) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    whole, zoom = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    for axes in (whole, zoom):
        for nodes, result in results.items():
            alphas, zetas = ([0, *(step[key] for step in result.summary["path"])] for key in ("alpha", "zeta"))
            axes.plot(alphas, zetas, linewidth=1.2, label=f"{nodes:,} nodes")
        axes.axhline(criterion.exact_limit, color="black", linestyle="--", linewidth=1, label="exact limit")
        axes.set(xlabel="α", ylabel="ζ")
        axes.grid(alpha=0.3)
    whole.set(title=f"Loading path, {criterion.name}", xlim=(0, criterion.schedule[0]["until"]), ylim=(0, None))
    zoom.set(title="Near the limit", xlim=(0, criterion.schedule[-1]["until"]), ylim=criterion.zoom)
    whole.legend(loc="lower right")
    # No date and fixed ids, so that the same curves give the same file.
    report.IMAGES.mkdir(exist_ok=True)
    with rc_context({"svg.hashsalt": "paper", "svg.fonttype": "none"}):
        figure.savefig(report.IMAGES / f"paper-{criterion.job}.svg", metadata={"Date": None})


def cells(result: Result) -> list[str]:
    return [f"{result.summary['path'][-1]['zeta']:.4f}", f"{result.summary['newton']:,}", f"{result.seconds:.1f}"]


def run(arguments: argparse.Namespace) -> None:
    meshes = [meshing.generate("plate", 2, nodes) for nodes in NODES[: arguments.meshes]]
    header = ["Nodes"]
    rows = [[f"{meshing.node_count(mesh):,}"] for mesh in meshes]
    findings, limits = ["The paper"], ["Exact limit"]
    for criterion in CRITERIA:
        results = {}
        for mesh, row in zip(meshes, rows, strict=True):
            nodes = meshing.node_count(mesh)
            settings = {"mesh.file": mesh, "model.order": 1, "continuation.schedule": criterion.schedule, **NO_FIELDS}
            settings["solver.method"] = "newton"
            job = plain(criterion.job)
            results[nodes] = solve(job, f"paper/{criterion.job}-{nodes}", settings, arguments.ranks)
            row += cells(results[nodes])
        plot(criterion, results)
        header += [f"ζ at α = {criterion.schedule[-1]['until']:,}, {criterion.name}", "Iterations", "Seconds"]
        findings += [criterion.finding, "", ""]
        limits += [f"{criterion.exact_limit:.5f}", "", ""]
    report.write_table("verification.md", "paper", header, [*rows, findings, limits])
    report.write_machine("verification.md")
