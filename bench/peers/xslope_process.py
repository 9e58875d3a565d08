"""What xslope's own Python runs: python -m bench.peers.xslope_process ELEMENT_SIZE RESULTS.json"""

import json
import sys
from pathlib import Path

from shapely import LineString, Polygon
from xslope.fem import build_fem_data, solve_ssrm
from xslope.mesh import build_mesh_from_polygons

BASE = [(70, 20), (20, 20)]
SURFACE = [(20, 25), (30, 25), (50, 35), (70, 35)]
SOIL = {"name": "soil", "option": "mc", "c": 3, "phi": 19.6, "gamma": 20, "E": 1e5, "nu": 0.3, "u": "none"}
# Its guide advises 0.3 below a known estimate and 0.4 above. This is a little narrower, which saves a bisection.
SEARCH = {"F_min": 0.7, "F_max": 1.33, "tolerance": 0.01}


def main(element_size: float, results_file: Path) -> None:
    outline = SURFACE + BASE
    mesh = build_mesh_from_polygons([{"coords": outline, "mat_id": 0}], element_size, element_type="tri6")
    slope = {
        "materials": [SOIL],
        "gamma_water": 9.81,
        "domain_polygon": Polygon(outline),
        "ground_surface": LineString(SURFACE),
    }
    result = solve_ssrm(build_fem_data(slope, mesh), **SEARCH, capture_failure_state=False)
    bracketed = result["converged"] and not result["fs_is_lower_bound"]
    results_file.write_text(json.dumps(result["FS"] if bracketed else None))


if __name__ == "__main__":
    main(float(sys.argv[1]), Path(sys.argv[2]))
