"""The Python package, on a block whose limit is twice its cohesion over the pressure. `tests/run` runs this."""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import numpy as np

import limitload

BLOCK = {
    "model": {"kind": "plane_strain"},
    "geometry": {"region": [{"polygon": np.array([[0, 0], [1, 0], [1, 1], [0, 1]])}]},
    "material": [{"criterion": "mohr_coulomb", "cohesion": np.float64(10), "friction_angle": 0, "region": None}],
    "support": [{"boundary": {"x": 0}, "fix": ("x",)}, {"boundary": {"y": 0}, "fix": ["y"]}],
    "load": [{"boundary": {"y": 1}, "pressure": 20}],
}
RANDOM = {"random": [{"key": "material.0.cohesion", "distribution": "uniform", "cov": 0.1}]}
CHECKOUT = Path(__file__).resolve().parents[2]


class Package(unittest.TestCase):
    def test_a_dict_gives_bounds_fields_and_a_report_that_last_as_long_as_the_result(self):
        result = limitload.solve(BLOCK, ranks=2, set={"material.0.cohesion": 12})
        self.assertTrue(result.lower_bound <= 1.2 <= result.upper_bound and result.summary["ranks"] == 2, result)
        self.assertEqual((result.status, result.factor_of_safety, result.runs), ("converged", None, []))
        stress = result.fields("lower-bound")
        corners = stress.points[stress.cells[:, :3]]
        areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
        self.assertAlmostEqual(areas @ stress.in_cells["stress"][:, 4] / 24, -1, places=2)
        self.assertEqual(result.fields().at_nodes["mechanism"].shape, result.fields().points.shape)
        self.assertIn("Limit load factor", result._repr_html_())
        directory = result.directory
        del result
        gc.collect()
        self.assertFalse(directory.exists())

    def test_a_study_gives_its_runs_by_column(self):
        job = BLOCK | {"case": [{"name": 'a "b"\n'}]}
        result = limitload.solve(job, set={"study.vary": {"material.0.cohesion": np.array([8, 4.5])}})
        table = result.table()
        np.testing.assert_allclose(table["limit"], table["material.0.cohesion"] / 10, rtol=0.01)
        self.assertEqual(list(result.kept()), ['a "b"\n, material.0.cohesion=4.5'])
        self.assertIn("mechanism", result.fields().at_nodes)

    def test_paths_in_a_dict_are_relative_to_the_current_directory(self):
        with tempfile.TemporaryDirectory() as directory, contextlib.ExitStack() as stack:
            stack.callback(os.chdir, Path.cwd())
            os.chdir(directory)
            Path("ring.msh").symlink_to(CHECKOUT / "meshes/ring.msh")
            job = {key: value for key, value in BLOCK.items() if key != "geometry"} | {
                "mesh": {"file": Path("ring.msh")}
            }
            with self.assertRaisesRegex(limitload.JobError, "load.0.boundary"):
                limitload.solve(job)
            self.assertEqual([file.name for file in Path().iterdir()], ["ring.msh"])

    def test_a_bad_job_raises_and_any_other_ending_has_a_status(self):
        for ranks in (1, 2):
            with self.assertRaisesRegex(limitload.JobError, r"cohesoin: unknown key(?s:(?!mpirun).)*$"):
                limitload.solve(CHECKOUT / "jobs/slope.toml", ranks, set={"material.0.cohesoin": 1})
        overload = {"boundary": {"y": 1}, "pressure": 30, "scaled": False}
        result = limitload.solve(BLOCK, set={"load.1": overload})
        self.assertEqual((result.status, result.limit), ("collapsed", None))

    def test_ctrl_c_stops_the_ranks_and_leaves_a_checkpoint(self):
        with tempfile.TemporaryDirectory() as output:
            job = limitload._toml.plain(BLOCK | RANDOM | {"study": {"samples": 5000}})
            script = "import limitload, signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
            script += f"limitload.solve({job}, 2, {output!r})"
            with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True) as python:
                journal = Path(output, "study-runs.jsonl")
                while python.poll() is None and not (journal.exists() and journal.read_text().count("\n") > 5):
                    time.sleep(0.02)
                python.send_signal(signal.SIGINT)
                self.assertIn("KeyboardInterrupt", python.communicate(timeout=60)[1])
            self.assertEqual(limitload.Result.read(output).status, "interrupted")
            # A rank that still ran would hold the directory.
            result = limitload.solve(job, output=output, set={"study.samples": 3}, resume=True)
            self.assertEqual((result.status, len(result.runs)), ("converged", 3))
