"""Time and memory of reading and checking meshes of 1 and 10 million cells."""

import argparse
import itertools
import struct
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from bench import report
from bench.launch import BINARY, RunFailed, scratch

Points = NDArray[np.float64]
Cells = NDArray[np.int64]

HEADER = ("Format", "Cells", "File, MiB", "CPU, s", "Peak, MiB", "µs a cell", "Bytes a cell")
JOB = """
mesh.file = "{mesh}"
material = [{{ criterion = "von_mises", young = 200, poisson = 0.3, yield_stress = 1 }}]
support = [{{ boundary = {{ z = 0 }}, fix = ["x", "y", "z"] }}]
load = [{{ boundary = {{ z = 1 }}, pressure = 1 }}]
"""


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cells", type=int, nargs="+", default=[10**6, 10**7])


def cube(cells: int) -> tuple[Points, Cells]:
    """The unit cube in about that many tetrahedra: six to a box, one for each path along its edges."""
    side = round((cells / 6) ** (1 / 3)) + 1
    points = np.indices((side,) * 3).reshape(3, -1).T / (side - 1)
    origins = np.arange(side**3).reshape((side,) * 3)[:-1, :-1, :-1].ravel()
    paths = np.array([np.cumsum((0, *strides)) for strides in itertools.permutations((1, side, side**2))])
    return points, (origins[:, None, None] + paths).reshape(-1, 4)


def write_rows(file: BinaryIO, row_format: str, rows: NDArray[np.generic]) -> None:
    for block in np.array_split(rows, len(rows) // 50_000 + 1):
        file.write((row_format * len(block) % tuple(block.ravel().tolist())).encode())


def numbers(count: int) -> Cells:
    return np.arange(1, count + 1, dtype=np.int64)


def write_gmsh_text(file: BinaryIO, points: Points, cells: Cells) -> None:
    file.write(b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n" % len(points))
    write_rows(file, "%d %r %r %r\n", np.column_stack((numbers(len(points)), points)))
    file.write(b"$EndNodes\n$Elements\n%d\n" % len(cells))
    write_rows(file, "%d 4 2 1 1 %d %d %d %d\n", np.column_stack((numbers(len(cells)), cells + 1)))
    file.write(b"$EndElements\n")


def write_gmsh_binary(file: BinaryIO, points: Points, cells: Cells) -> None:
    def one_block(count: int, kind: int) -> bytes:
        return struct.pack("=4Q3iQ", 1, count, 1, count, 3, 1, kind, count)

    file.write(b"$MeshFormat\n4.1 1 8\n" + struct.pack("=i", 1) + b"\n$EndMeshFormat\n$Nodes\n")
    file.write(one_block(len(points), 0) + numbers(len(points)).tobytes() + points.tobytes())
    file.write(b"\n$EndNodes\n$Elements\n" + one_block(len(cells), 4))
    file.write(np.column_stack((numbers(len(cells)), cells + 1)).tobytes() + b"\n$EndElements\n")


def write_abaqus(file: BinaryIO, points: Points, cells: Cells) -> None:
    file.write(b"*Node\n")
    write_rows(file, "%d, %r, %r, %r\n", np.column_stack((numbers(len(points)), points)))
    file.write(b"*Element, type=C3D4, elset=Body\n")
    write_rows(file, "%d, %d, %d, %d, %d\n", np.column_stack((numbers(len(cells)), cells + 1)))


def write_xdmf(file: BinaryIO, points: Points, cells: Cells) -> None:
    file.write(b'<Xdmf Version="3.0"><Domain><Grid><Geometry GeometryType="XYZ">')
    file.write(b'<DataItem Format="XML" Precision="8" Dimensions="%d 3">\n' % len(points))
    write_rows(file, "%r %r %r\n", points)
    file.write(b'</DataItem></Geometry><Topology TopologyType="Tetrahedron">')
    file.write(b'<DataItem Format="XML" NumberType="Int" Dimensions="%d 4">\n' % len(cells))
    write_rows(file, "%d %d %d %d\n", cells)
    file.write(b"</DataItem></Topology></Grid></Domain></Xdmf>\n")


FORMATS: dict[str, Callable[[BinaryIO, Points, Cells], None]] = {
    "Gmsh 2.2, text": write_gmsh_text,
    "Gmsh 4.1, binary": write_gmsh_binary,
    "Abaqus": write_abaqus,
    "XDMF, inline": write_xdmf,
}


def measure(name: str, points: Points, cells: Cells) -> report.Row:
    with tempfile.TemporaryDirectory(dir=scratch("reading")) as directory:
        mesh, job, usage = (Path(directory, file) for file in ("mesh", "job.toml", "usage"))
        with mesh.open("wb") as file:
            FORMATS[name](file, points, cells)
        job.write_text(JOB.format(mesh=mesh.name))
        # A child of this process would inherit its peak memory, so GNU time stands between.
        command: list[str | Path] = ["/usr/bin/time", "-f", "%U %S %M", "-o", usage, BINARY, job, "--check"]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0 or f"{len(cells)} cells" not in done.stdout.replace(",", ""):
            raise RunFailed(f"{name}: the {len(cells)} cells were not read:\n{done.stdout}{done.stderr}")
        user, system, kib = map(float, usage.read_text().split())
        size, seconds = mesh.stat().st_size, user + system
    per_cell = (f"{seconds * 1e6 / len(cells):.2f}", f"{kib * 1024 / len(cells):.0f}")
    return (name, f"{len(cells):,}", f"{size / 2**20:.0f}", f"{seconds:.1f}", f"{kib / 1024:,.0f}", *per_cell)


def run(arguments: argparse.Namespace) -> None:
    meshes = [cube(cells) for cells in arguments.cells]
    rows = [measure(name, *mesh) for name in FORMATS for mesh in meshes]
    report.print_table(HEADER, rows)
    print(f"Measured on {report.machine()}.")
