"""Seeded decks of several steps, and whether `init` gives them CalculiX's elastic reactions.

The body is a bar of C3D10, which is the solver's own element. It is clamped at x = 0, may have a prop under its middle,
and its far end may be held or be a rigid body. No load acts on the nodes of the clamp or the prop, where CalculiX would
count it with the reactions.
"""

import itertools
import random
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.peers import calculix

# The spans are long beside the faces over which a force on a node is spread.
CUBES = 36
PROP = 18
LOADED = (4, 5, 9, 13, 24, 25, 31)
CCX_SECONDS = 60
EDGES = ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3))
FACES = calculix.ELEMENTS[3].faces
REFERENCE, ROTATION = 9001, 9002
PRINT = "*NODE PRINT, NSET=HELD\nRF\n"

# In half edges.
Place = tuple[int, ...]


def tetrahedra(cube: int) -> Iterable[list[Place]]:
    for order in itertools.permutations(range(3)):
        corners = [(2 * cube, 0, 0) + 2 * np.isin(range(3), order[:steps]) for steps in range(4)]
        if np.linalg.det(np.array(corners[1:]) - corners[0]) < 0:
            corners[1], corners[2] = corners[2], corners[1]
        yield [tuple(map(int, at)) for at in corners + [(corners[a] + corners[b]) // 2 for a, b in EDGES]]


NODES: dict[Place, int] = {at: n for n, at in enumerate(itertools.product(range(2 * CUBES + 1), range(3), range(3)), 1)}
CELLS = dict(enumerate((cell for cube in range(CUBES) for cell in tetrahedra(cube)), 1))
HELD = {
    "CLAMP": [at for at in NODES if at[0] == 0],
    "PROP": [at for at in NODES if at[2] == 0 and 2 * PROP <= at[0] <= 2 * PROP + 2],
}


def elements(cube: int) -> range:
    return range(6 * cube + 1, 6 * cube + 7)


def top(cube: int) -> list[tuple[int, int]]:
    """Each face at z = 1, as an element and its number there."""
    faces = itertools.product(elements(cube), enumerate(FACES, 1))
    return [(cell, number) for cell, (number, face) in faces if all(CELLS[cell][k][2] == 2 for k in face)]


def card(head: str, rows: Iterable[object] = ()) -> str:
    return "".join(f"{row}\n" for row in [head, *rows])


def mesh() -> str:
    text = card("*NODE, NSET=ALL", (f"{node}, {x / 2}, {y / 2}, {z / 2}" for (x, y, z), node in NODES.items()))
    rows = (", ".join(map(str, [number, *(NODES[at] for at in cell)])) for number, cell in CELLS.items())
    text += card("*ELEMENT, TYPE=C3D10, ELSET=BODY", rows)
    sets = HELD | {"HELD": HELD["CLAMP"] + HELD["PROP"], "END": [at for at in NODES if at[0] == 2 * CUBES]}
    text += "".join(card(f"*NSET, NSET={name}", (NODES[at] for at in places)) for name, places in sets.items())
    return text + card("*SOLID SECTION, ELSET=BODY, MATERIAL=M\n*MATERIAL, NAME=M\n*ELASTIC\n1e12, 0.3\n*DENSITY\n2.")


class Writer:
    """Most choices keep a deck one that can be translated, and the rare ones are there to be refused."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.is_rigid = self.chance(0.3)
        self.has_rotation_node = self.is_rigid and self.chance(0.5)
        self.has_perturbations = self.chance(0.25)
        self.is_marked = self.chance(0.5)
        self.cubes = self.random.sample(LOADED, 2)

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def size(self, step: int) -> str:
        return f"{(-1 if self.chance(0.1) else 1) * 3**step * self.random.uniform(1, 2):.3f}"

    def sets(self, cube: int) -> str:
        line = [NODES[2 * cube, y, 2] for y in range(3)]
        patch = [NODES[2 * cube + x, y, 2] for x in range(3) for y in range(3)]
        times = 2 if self.chance(0.1) else 1
        text = card(f"*NSET, NSET=LINE{cube}", line * times) + card(f"*NSET, NSET=PATCH{cube}", patch)
        text += card(f"*ELSET, ELSET=CUBE{cube}", elements(cube)) + card(f"*ELSET, ELSET=SAME{cube}", elements(cube))
        return text + card(f"*SURFACE, NAME=TOP{cube}", [f"{cell}, S{number}" for cell, number in top(cube)] * times)

    def model(self) -> str:
        text = mesh()
        # CalculiX crashes on a perturbation step of a plastic deck.
        text += "" if self.has_perturbations else card("*PLASTIC\n1e11, 0.")
        text += "".join(map(self.sets, self.cubes))
        if self.is_rigid:
            text += card("*NODE", (f"{node}, {CUBES + 0.5}, 0.5, 0.25" for node in (REFERENCE, ROTATION)))
            text += card(
                f"*RIGID BODY, NSET=END, REF NODE={REFERENCE}" + f", ROT NODE={ROTATION}" * self.has_rotation_node
            )
        elif self.chance(0.4):
            axes = "1., 0., 0., 0., 0.6, 0.8" if self.chance(0.3) else "0., 0., 1., 1., 0., 0."
            text += card("*TRANSFORM, NSET=END", [axes])
        text += card("*AMPLITUDE, NAME=OWN\n0., 0., 1., 1.5, 4., 2.")
        text += card("*AMPLITUDE, NAME=TOTAL, TIME=TOTAL TIME\n0., 0., 2., 1., 20., 7.")
        text += card("*AMPLITUDE, NAME=PEAK\n0., 0., 0.4, 3., 2., 0.5")
        return text + card("*BOUNDARY", ["CLAMP, 1, 3", *self.supports()])

    def supports(self) -> list[str]:
        ends = ["END, 1", "END, 2", "END, 2, 3", "END, 1, 3"]
        if self.is_rigid:
            ends = [f"{REFERENCE}, 3", f"{REFERENCE}, 2, 6", f"{ROTATION if self.has_rotation_node else REFERENCE}, 2"]
        return [row for row in ("PROP, 3", self.random.choice(ends)) if self.chance(0.5)]

    def load(self, keyword: str, step: int) -> list[str]:
        cube, size, dof = self.random.choice(self.cubes), self.size(step), self.random.randint(1, 3)
        if keyword == "DSLOAD":
            return [f"TOP{cube}, P, {size}"]
        if keyword == "DLOAD" and self.chance(0.5):
            return [f"{cell}, P{number}, {size}" for cell, number in top(cube)]
        if keyword == "DLOAD":
            return [f"{self.random.choice(['CUBE', 'SAME'])}{cube}, GRAV, {size}, 0., 0.6, -0.8"]
        nodes = [f"LINE{cube}", f"PATCH{cube}", NODES[2 * cube, 2, 2], NODES[2 * cube + 1, 0, 2]]
        nodes += [REFERENCE] * self.is_rigid + [ROTATION] * self.has_rotation_node
        return [f"{self.random.choice(nodes)}, {dof}, {size}"]

    def conditions(self, step: int, is_last: bool) -> str:
        text = ""
        if self.chance(0.4):
            text += card("*BOUNDARY") * self.chance(0.2) + card("*BOUNDARY, OP=NEW", ["CLAMP, 1, 3", *self.supports()])
        elif self.chance(0.15):
            text += card("*BOUNDARY", self.supports())
        # CalculiX allows one amplitude on a place in a step.
        amplitude = self.random.choices(
            ["", *(f", AMPLITUDE={name}" for name in ("OWN", "TOTAL", "PEAK"))], [12, 4, 4, 1]
        )[0]
        for _ in range(self.random.randint(is_last, 3)):
            keyword = self.random.choice(["CLOAD", "DLOAD", "DSLOAD"])
            head = f"*{keyword}" + ", OP=NEW" * self.chance(0.15) + amplitude
            text += card(head, [] if self.chance(0.15) and not is_last else self.load(keyword, step))
        return text

    def static(self, step: int, is_last: bool = False, kind: str = "") -> str:
        period = self.random.choice([0.5, 1.0, 2.0])
        text = card(f"*STEP{kind}\n*STATIC" + ", SOLVER=SPOOLES" * self.is_marked, [f"{period}, {period}"])
        return text + self.conditions(step, is_last) + PRINT * is_last + "*END STEP\n"

    def perturbation(self, step: int) -> str:
        if self.chance(0.5):
            return self.static(step, kind=", PERTURBATION")
        return card("*STEP\n*FREQUENCY\n1") + card("*BOUNDARY", self.supports()) + "*END STEP\n"

    def deck(self) -> str:
        text, last = self.model(), self.random.randint(1, 3)
        for step in range(last):
            text += self.perturbation(step) if self.has_perturbations and self.chance(0.6) else self.static(step)
        return text + self.static(last, is_last=True)


def reactions(deck: Path) -> NDArray[np.float64] | None:
    """The force of the clamp and of the prop, and their moments about the origin over the bar's length."""
    printed = deck.with_suffix(".dat")
    printed.write_text("")
    calculix.run_deck(deck, CCX_SECONDS, threads=1)
    tables = printed.read_text().split("forces (fx,fy,fz) for set HELD")
    if len(tables) < 2 or "Job finished" not in deck.with_suffix(".log").read_text():
        return None
    rows = re.findall(r"^ *(\d+) +(\S+) +(\S+) +(\S+)$", tables[-1], re.MULTILINE)
    forces = {int(row[0]): np.array(row[1:], dtype=float) for row in rows}
    screws = (
        [np.r_[forces[NODES[at]], np.cross(at, forces[NODES[at]]) / (2 * CUBES)] for at in places]
        for places in HELD.values()
    )
    return np.array([np.sum(own, axis=0) for own in screws])


def reactions_of(displacements: dict[Place, NDArray[np.float64]], deck: Path) -> NDArray[np.float64] | None:
    """CalculiX turns displacements into forces, with every node prescribed."""
    rows = (f"{node}, {k + 1}, {k + 1}, {displacements[at][k]:.12e}" for at, node in NODES.items() for k in range(3))
    deck.write_text(mesh() + card("*STEP\n*STATIC\n*BOUNDARY", rows) + PRINT + "*END STEP\n")
    return reactions(deck)
