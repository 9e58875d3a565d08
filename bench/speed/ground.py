"""Seeded jobs of the kinds that ground engineers draw."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from bench.speed.drawings import Point, Table, on_supports, shares, with_lines


@dataclass(frozen=True)
class Site:
    """A slope that rises to the right, from its toe at y = 0."""

    height: float
    depth: float
    toe: float
    crest: float
    width: float

    def face(self, share: float) -> Point:
        return [self.toe + share * (self.crest - self.toe), share * self.height]

    def job(self, material: Table) -> Table:
        outline = [[0, -self.depth], [self.width, -self.depth], [self.width, self.height]]
        region = {"name": "top", "polygon": [*outline, self.face(1), self.face(0), [0, 0]]}
        return on_supports([region], [material | {"region": "top"}], self.width, -self.depth)

    def with_layer(self, job: Table, top: float, bottom: float, material: Table) -> Table:
        """Between two depths below the toe."""
        job["geometry"]["region"].append(
            {"name": "layer", "polygon": [[0, -bottom], [self.width, -bottom], [self.width, -top], [0, -top]]}
        )
        job["material"].append(material | {"region": "layer"})
        return job


def site(random: Random, run: tuple[float, float] = (1.5, 3)) -> Site:
    """`run` is the range of the face's width over its height."""
    height = random.randint(6, 22)
    toe = round(1.6 * height)
    crest = toe + round(height * random.uniform(*run), 1)
    return Site(height, round(height * random.uniform(0.6, 1.1)), toe, crest, round(crest + 2 * height))


def soil(random: Random, cohesion: tuple[int, int] = (5, 22), friction: tuple[int, int] = (21, 34)) -> Table:
    strength = {"cohesion": random.randint(*cohesion), "friction_angle": random.randint(*friction)}
    return {"criterion": "mohr_coulomb", "unit_weight": random.randint(17, 21), **strength}


def on_clay(random: Random) -> Table:
    at = site(random)
    return at.with_layer(at.job(soil(random)), 0.2 * at.depth, at.depth, soil(random, (35, 80), (0, 0)))


def on_seam(random: Random) -> Table:
    at = site(random)
    top = at.depth * random.uniform(0.15, 0.4)
    return at.with_layer(at.job(soil(random)), top, top + random.uniform(0.1, 0.8), soil(random, (1, 4), (11, 17)))


def wet(random: Random) -> Table:
    at = site(random)
    table = [at.face(0), [at.crest, at.height * random.uniform(0.25, 0.45)], [at.width, 0.6 * at.height]]
    return at.job(soil(random)) | {"water": {"unit_weight": 9.81, "table": table}}


def with_ru(random: Random) -> Table:
    return site(random).job(soil(random) | {"ru": random.uniform(0.1, 0.35)})


def shaken(random: Random) -> Table:
    job = site(random).job(soil(random) | {"tensile_strength": 2})
    return job | {"load": [{"gravity": [-random.uniform(0.05, 0.15), -1]}]}


def rock(random: Random) -> Table:
    mass = {"compressive_strength": 1000 * random.randint(5, 40), "gsi": random.randint(15, 45), "mi": 10}
    return site(random, (0.4, 1)).job({"criterion": "hoek_brown", "unit_weight": 25, **mass})


def nailed(random: Random) -> Table:
    at = site(random, (0.3, 0.7))
    heads = [at.face(share) for share in shares(random.randint(3, 6))]
    nails = [[[x, y], [x + 0.8 * at.height, y - 0.15 * at.height]] for x, y in heads]
    job = with_lines(at.job(soil(random)), "nails", nails)
    return job | {"reinforcement": [{"boundary": "nails", "tensile_strength": random.randint(60, 150)}]}


def jointed(random: Random) -> Table:
    at = site(random, (0.3, 0.7))
    joint = [at.face(0.1), [at.crest + at.height * random.uniform(0.4, 0.9), at.height]]
    job = with_lines(at.job(soil(random, (60, 120), (33, 40))), "joint", [joint])
    return job | {"interface": [{"boundary": "joint", "cohesion": random.randint(10, 30), "friction_angle": 28}]}


def bearing(job: Table, boundary: Table) -> Table:
    loads = [{"gravity": [0, -1], "scaled": False}, {"boundary": boundary, "pressure": 100}]
    return job | {"analysis": {}, "load": loads}


def loaded_crest(random: Random) -> Table:
    at = site(random, (2, 3))
    start = at.crest + random.randint(1, 3)
    return bearing(at.job(soil(random, (15, 25), (24, 30))), {"x": [start, start + 3], "y": at.height})


def footing(random: Random) -> Table:
    job = on_supports([{"polygon": [[0, -8], [30, -8], [30, 0], [0, 0]]}], [soil(random, friction=(10, 28))], 30, -8)
    return bearing(job, {"x": [14, 14 + random.randint(1, 3)], "y": 0})


KINDS: tuple[Callable[[Random], Table], ...] = (
    on_clay,
    on_seam,
    wet,
    with_ru,
    shaken,
    rock,
    nailed,
    jointed,
    loaded_crest,
    footing,
)


def random_job(seed: int, gap: float) -> Table:
    job = KINDS[seed % len(KINDS)](Random(seed))
    return job | {"analysis": job["analysis"] | {"gap": gap}}
