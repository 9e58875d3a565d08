"""Reads every step of some results with both of ParaView's XDMF readers: pvbatch open_results.py DIR..."""

import csv
import math
import sys
from pathlib import Path

from paraview import servermanager, simple

NODE_FIELDS = ("displacement", "mechanism")
CELL_FIELDS = ("stress", "utilisation", "plastic_strain", "zeta_density", "dissipation", "region", "rank")


def check(directory: Path) -> None:
    with (directory / "path.csv").open() as file:
        alphas = [float(row["alpha"]) for row in csv.DictReader(file)]
    if not alphas:
        return
    series = [str(directory / "fields.xdmf")]
    for reader in (simple.XDMFReader(FileNames=series), simple.Xdmf3ReaderS(FileName=series)):
        reader.UpdatePipelineInformation()
        times = [reader.TimestepValues] if isinstance(reader.TimestepValues, float) else list(reader.TimestepValues)
        # The fields of a step are written before its row.
        assert len(times) - len(alphas) in (0, 1), f"{directory}: {len(times)} times for {len(alphas)} rows"
        merged = simple.MergeBlocks(Input=reader, MergePoints=0)
        for time, alpha in zip(times, alphas, strict=False):
            assert math.isclose(time, alpha, rel_tol=1e-6), f"{directory}: time {time} for α = {alpha}"
            merged.UpdatePipeline(time)
            grid = servermanager.Fetch(merged)
            for name in NODE_FIELDS:
                assert grid.GetPointData().GetArray(name).GetNumberOfTuples() == grid.GetNumberOfPoints() > 0
            for name in CELL_FIELDS:
                assert grid.GetCellData().GetArray(name).GetNumberOfTuples() == grid.GetNumberOfCells() > 0
            longest = grid.GetPointData().GetArray("mechanism").GetRange(-1)[1]
            assert math.isclose(longest, 1, rel_tol=1e-5), f"{directory}: the mechanism at {time} has length {longest}"
    print(f"ok: {directory}, {len(alphas)} steps")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        check(Path(argument))
