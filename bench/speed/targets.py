"""What is measured, in the order of the page, and what it should reach."""

import math
from dataclasses import dataclass
from enum import Enum

from bench.peers.baseline import COMMIT, RELEASE


@dataclass(frozen=True)
class Goal:
    row: str
    """Its name in --rows."""
    what: str
    at_least: float = 0
    at_most: float = math.inf

    def __str__(self) -> str:
        if self.at_least:
            return f"at least {self.at_least:,}"
        return f"at most {self.at_most:,}" if self.at_most < math.inf else ""


class Target(Enum):
    GAP = Goal("gap", f"Time to the gap, times sooner than {COMMIT}: geometric mean of the next three", at_least=10)
    GAP_SLOPE = Goal("gap", "`accurate-slope` to 0.2 %")
    GAP_LAYERS = Goal("gap", "`accurate-layers-safety` to 0.5 %")
    GAP_PRANDTL = Goal("gap", "`bounds-gap-prandtl` to 0.5 %")
    XSLOPE = Goal("xslope", "`sketch-slope` to a 1 % bracket, times sooner than xslope", at_least=150)
    CALCULIX_2D = Goal("calculix", "2D plate with its path, times sooner than CalculiX", at_least=100)
    CALCULIX_2D_NO_PATH = Goal("calculix", "2D plate with no path, times sooner than CalculiX", at_least=200)
    FIELD = Goal("field", "Field slope with its path, in CHOLMOD factorisations", at_most=20)
    FIELD_NO_PATH = Goal("field", "Field slope with no path, in CHOLMOD factorisations", at_most=8)
    WALLS = Goal("walls", "`accurate-walls-3d` to a 3 % bracket, in those factorisations", at_most=100)
    GROUND = Goal("ground", f"Twenty ground jobs to 0.3 %, times sooner than {RELEASE}: geometric mean", at_least=2)
    NARROW_WALLS = Goal("narrow-walls", f"`accurate-walls-3d` to 1.5 %, times sooner than {RELEASE}", at_least=3)
    FIELD_ACCURACY = Goal("field-accuracy", "Layered field slope to the default accuracy, seconds", at_most=300)
    DAM = Goal("solids", "3D dam with seepage to 2 %, seconds", at_most=300)
    SLIDING = Goal("solids", "Sliding round footing to 2 %, seconds", at_most=300)
    HEADING = Goal("solids", "Curved tunnel heading to a 5 % bracket, seconds", at_most=300)
    HILLSIDE = Goal("hillside", "Hillside of 1,000 × 1,000 levels, three layers and water to 2 %, seconds", at_most=300)
    HILLSIDE_MEMORY = Goal("hillside", "Its memory, GiB", at_most=8)
    HILLSIDE_MESHING = Goal("hillside", "Its reading and meshing, seconds", at_most=30)
    HILLSIDE_GROWTH = Goal("hillside", "Four times the levels, growth of reading and meshing once", at_most=4.4)
    ROCK = Goal("features", "Hoek-Brown rock to 0.1 %, over soil", at_most=5)
    CUT_OFF = Goal("features", "A tension cut-off to 0.1 %, over none", at_most=5)
    NAILS = Goal("features", "50 nails, over 5", at_most=10)
    RU = Goal("features", "`ru` below a surface of 300 points, over dry ground", at_most=4)
    JOINTS = Goal("features", "100 joints, over the same lines with no interface", at_most=5)
    SEEPAGE_3D = Goal("features", "3D seepage to 5 %, over dry ground", at_most=3)
    SCHEDULE = Goal("features", "A path of 10,000 points, over one of 1,000", at_most=12)
    MESH_GAP = Goal("large-mesh", "200,000 cells to a gap of 1 %, over `adapt = false`", at_most=5)
    MESH_ACCURACY = Goal("large-mesh", "200,000 cells to an accuracy of 1 %, over `adapt = false`", at_most=5)
    CG_TIME = Goal("krylov", "Field slope refined once, CG times sooner than the direct interface", at_least=2)
    CG_MEMORY = Goal("krylov", "Its memory over the direct interface's", at_most=1)
    CG_STEPS = Goal("krylov", "Its most steps in a solve", at_most=30)
    CG_FLOPS = Goal("many-ranks", "Busiest rank's flops, 64 ranks over 8 with an eighth of the cells", at_most=2)
    MODEL_SMALL = Goal("many-ranks", "Modelled own share on 10,000 ranks of 13,000 unknowns, %", at_least=50)
    MODEL_LARGE = Goal("many-ranks", "The same with 68,000 unknowns on each", at_least=50)
    MEMORY_ORDER_2 = Goal("growth", "16 times the unknowns at order 2, growth of memory", at_most=11)
    TIME_ORDER_2 = Goal("growth", "16 times the unknowns at order 2, growth of the time per iteration", at_most=24)
    MEMORY_ORDER_3 = Goal("growth", "16 times the unknowns at order 3, growth of memory", at_most=11)
    TIME_ORDER_3 = Goal("growth", "16 times the unknowns at order 3, growth of the time per iteration", at_most=24)
    BASELINE_2D = Goal("baseline", f"2D plate, times sooner than {COMMIT}", at_least=1)
    BASELINE_3D = Goal("baseline", f"3D plate, times sooner than {COMMIT}", at_least=1)
    BASELINE_FIELD = Goal("baseline", f"Field slope, times sooner than {COMMIT}", at_least=1)
    CALCULIX_3D = Goal("calculix-3d", "3D plate with its path, times sooner than CalculiX", at_least=30)
    PETSC_2D = Goal("petsc", "Linear solve near collapse, times faster than PETSc's best, 2D", at_least=2)
    PETSC_3D = Goal("petsc", "Linear solve near collapse, times faster than PETSc's best, 3D", at_least=2)
    CG_2D_8 = Goal("iterations", "Most CG iterations in a solve, 8 subdomains, 2D", at_most=30)
    CG_2D_64 = Goal("iterations", "Most CG iterations in a solve, 64 subdomains, 2D", at_most=30)
    CG_2D_512 = Goal("iterations", "Most CG iterations in a solve, 512 subdomains, 2D", at_most=30)
    CG_3D_32 = Goal("iterations", "Most CG iterations in a solve, 32 subdomains, 3D", at_most=30)
    RANKS = Goal("ranks", "2 ranks, times faster than 1", at_least=1.7)
    SAMPLE = Goal("studies", "A sample of `study-random-30`, in whole jobs", at_most=0.25)
    STUDY_RANKS = Goal("studies", "That study on 2 ranks, times faster than 1", at_least=1.9)
    ENVELOPE = Goal("studies", "`study-envelope`, in separate jobs for its corners", at_most=0.5)
    SIZE_2D = Goal("size", "Unknowns solved to the limit, 2D", at_least=2_000_000)
    SIZE_3D = Goal("size", "Unknowns solved to the limit, 3D", at_least=500_000)


class NoFigure(Enum):
    """Why a row has no figure, and what that says of its target."""

    WE_FELL_SHORT = "**no**"
    NOT_COMPARABLE = "not known"


@dataclass(frozen=True)
class Measure:
    target: Target
    value: float | NoFigure
    details: str
