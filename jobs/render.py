"""Draws the collapse mechanism on the deformed body: pvbatch jobs/render.py plate.out plate.png

With no display, put `xvfb-run --auto-servernum` in front.
"""

import argparse
import math
from pathlib import Path
from typing import Any

from paraview import simple

WIDTH = 900
LEGEND_HEIGHT = 80


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Draw the collapse mechanism on the deformed body.")
    parser.add_argument("results", type=Path, help="a results directory, or an .xdmf file in one")
    parser.add_argument("picture", type=Path, help="the PNG file to write")
    parser.add_argument("--colour", default="mechanism", metavar="FIELD", help="such as utilisation or plastic_strain")
    parser.add_argument("--warp", type=float, default=0.04, help="the largest motion, as a share of the body's size")
    parser.add_argument("--no-edges", action="store_true", help="hide the mesh")
    arguments = parser.parse_args()
    if arguments.results.is_dir():
        # The bounds' mechanism lies on the refined mesh.
        bounds = arguments.results / "bounds.xdmf"
        arguments.results = bounds if bounds.exists() else arguments.results / "fields.xdmf"
    if not arguments.results.exists():
        parser.error(f"{arguments.results} does not exist")
    return arguments


def extents(source: Any) -> list[float]:
    bounds = source.GetDataInformation().GetBounds()
    return [high - low for low, high in zip(bounds[::2], bounds[1::2], strict=True)]


def frame(view: Any, body: Any, flat: bool) -> None:
    """Fits the camera and the picture's height to the body, with room for the legend under it."""
    view.CameraParallelProjection = 1
    view.CameraFocalPoint, view.CameraViewUp = (0, 0, 0), (0, 1, 0)
    # The jobs have their symmetry planes at the low ends of the axes; from there one looks into the body.
    view.CameraPosition = (0, 0, 1) if flat else (-0.6, 0.5, -1)
    view.ResetCamera()
    camera = view.GetActiveCamera()
    to_screen = camera.GetViewTransformMatrix()
    bounds = body.GetDataInformation().GetBounds()
    corners = [to_screen.MultiplyPoint((x, y, z, 1)) for x in bounds[:2] for y in bounds[2:4] for z in bounds[4:]]
    wide, high = (2.06 * max(abs(corner[axis]) for corner in corners) for axis in (0, 1))
    pixel = max(wide / WIDTH, high / (0.75 * WIDTH))
    view.ViewSize = (max(round(wide / pixel), WIDTH // 2), round(high / pixel) + LEGEND_HEIGHT)
    view.CameraParallelScale = pixel * view.ViewSize[1] / 2
    up = [to_screen.GetElement(1, axis) * pixel * LEGEND_HEIGHT / 2 for axis in range(3)]
    view.CameraPosition = [at - shift for at, shift in zip(view.CameraPosition, up, strict=True)]
    view.CameraFocalPoint = [at - shift for at, shift in zip(view.CameraFocalPoint, up, strict=True)]


def colour(view: Any, display: Any, reader: Any, field: str) -> None:
    at_nodes = field in list(reader.PointData.keys())
    if not at_nodes and field not in list(reader.CellData.keys()):
        raise SystemExit(f"no field {field}; there are {', '.join(reader.PointData.keys() + reader.CellData.keys())}")
    simple.ColorBy(display, ("POINTS" if at_nodes else "CELLS", field))
    colours = simple.GetColorTransferFunction(field)
    colours.ApplyPreset("Cool to Warm", True)
    display.RescaleTransferFunctionToDataRange(False, True)
    display.SetScalarBarVisibility(view, True)
    legend = simple.GetScalarBar(colours, view)
    legend.Orientation, legend.WindowLocation, legend.ComponentTitle = "Horizontal", "Lower Center", ""
    legend.TitleColor = legend.LabelColor = (0, 0, 0)
    legend.ScalarBarLength, legend.RangeLabelFormat = 0.5, "%.2g"


def main() -> None:
    arguments = parse_arguments()
    reader = simple.XDMFReader(FileNames=[str(arguments.results)])
    reader.UpdatePipelineInformation()
    # One time comes as a number, several as a list.
    times = reader.TimestepValues
    last = times if isinstance(times, float) else max(times, default=0.0)
    reader.UpdatePipeline(last)
    size = extents(reader)
    flat = size[2] == 0
    body = simple.WarpByVector(Input=reader, Vectors=["POINTS", "mechanism"])
    body.ScaleFactor = arguments.warp * math.hypot(*size)
    body.UpdatePipeline(last)

    view = simple.CreateRenderView(OrientationAxesVisibility=0)
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = last
    view.UseColorPaletteForBackground, view.Background = 0, (1, 1, 1)
    display = simple.Show(body, view)
    display.Representation = "Surface" if arguments.no_edges else "Surface With Edges"
    display.EdgeColor = (0.2, 0.2, 0.25)
    display.Ambient, display.Diffuse = (1, 0) if flat else (0.4, 0.6)
    colour(view, display, reader, arguments.colour)
    # The first render resets the camera.
    simple.Render(view)
    frame(view, body, flat)
    simple.SaveScreenshot(str(arguments.picture), view, ImageResolution=view.ViewSize, CompressionLevel="9")


if __name__ == "__main__":
    main()
