"""Makes meshes of a wanted size from the scripts in meshes/."""

from pathlib import Path

from bench.launch import ROOT, RunFailed, execute, scratch

CLOSENESS = 0.02
ATTEMPTS = 12


def node_count(mesh: Path) -> int:
    with mesh.open() as lines:
        for line in lines:
            if line.startswith("$Nodes"):
                return int(next(lines))
    raise RunFailed(f"{mesh} has no nodes")


def generate(script: str, dim: int, nodes: int, order: int = 1) -> Path:
    """A straight-sided Gmsh 2.2 mesh with at least `nodes` nodes, and as few more as the attempts reach."""
    mesh = scratch("meshes") / f"{script}-order{order}-{nodes}.msh"
    trial = mesh.with_suffix(".trial.msh")
    size, counts = 0.5, []
    for _ in range(ATTEMPTS):
        options = f"-{dim} -order {order} -format msh22 -setnumber size {size} -setnumber Mesh.SecondOrderLinear 1"
        execute(["gmsh", ROOT / "meshes" / f"{script}.geo", *options.split(), "-o", trial], mesh.with_suffix(".log"))
        count = node_count(trial)
        if count >= nodes:
            counts.append(count)
            if count == min(counts):
                trial.replace(mesh)
            if count <= (1 + CLOSENESS) * nodes:
                break
        size *= (count / ((1 + CLOSENESS / 2) * nodes)) ** (1 / dim)
    if not counts:
        raise RunFailed(f"no size gave {script}.geo {nodes} nodes")
    return mesh


def quadratic_plate(dim: int, unknowns: int) -> Path:
    return generate("plate" if dim == 2 else "plate-3d", dim, unknowns // dim, order=2)
