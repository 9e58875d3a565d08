"""Decks translated by `init` alone, against CalculiX: collapse loads, random decks, and its own test decks."""

import argparse
import gzip
import itertools
import json
import re
import subprocess
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from bench import random_decks, report
from bench.launch import BINARY, RunFailed, scratch, solve
from bench.peers import calculix
from bench.peers.models import MODELS

TESTS = Path("/usr/share/doc/calculix-ccx-test/examples/test")
CCX_SECONDS = 1800
# The deck has no strength to translate, so the job is all of it.
NO_STRENGTH = "a strength"
# Without these, which an elastic comparison takes out of the deck, some more decks translate in full.
BEYOND_ELASTIC = {"NLGEOM", "hardening"}
# A step of its own has the job's whole load, if the material is this strong.
UNYIELDING = 1e15
RANDOM_DECKS = 100
# Of the largest reaction. Forces on nodes are spread, which moves a little load from one support to another.
AGREEMENT = 0.01

Points = NDArray[np.float64]


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", choices=["collapse", "random", "census"])
    parser.add_argument("--seed", type=int, default=0, help="of the first random deck")


def translate(deck: Path) -> tuple[Path, list[str]]:
    """The job, and the topics that it leaves out."""
    done = subprocess.run([BINARY, "init", deck], capture_output=True, text=True)
    topics = re.search(r"^left_out = \[(.*?),?\s*\]  #", done.stdout, re.MULTILINE | re.DOTALL)
    if done.returncode != 0 or topics is None:
        raise RunFailed(f"{deck} was not translated: {done.stderr}")
    job = deck.with_suffix(".toml")
    job.write_text(done.stdout)
    return job, json.loads(f"[{topics[1]}]")


def collapse(name: str) -> report.Row:
    deck = scratch(f"decks/{name}") / f"{name}.inp"
    description, text = MODELS[name]
    deck.write_text(text())
    job, topics = translate(deck)
    theirs = calculix.ramp_to_collapse(deck, CCX_SECONDS, threads=1)
    if topics or not theirs.finished:
        raise RunFailed(f"{deck}: the job leaves out {topics}, or CalculiX did not finish")
    limits = [solve(job, f"decks/{name}/results", {"analysis.adapt": own}, ranks=1).answer for own in (False, True)]
    shown = [f"{limit:.4f} ({100 * (limit / theirs.factor - 1):+.2f} %)" for limit in limits]
    return description, f"{theirs.factor:.4f}", *shown


def cards(text: str) -> list[tuple[str, str]]:
    """The keyword line of each card, in capitals and without blanks, and the whole card."""
    pieces = re.split(r"^(?=\*)", re.sub(r"^\*\*.*\n", "", text, flags=re.MULTILINE), flags=re.MULTILINE)
    return [(piece.split("\n")[0].upper().replace(" ", "").strip(), piece) for piece in pieces if piece.strip()]


def is_static_and_solid(text: str) -> bool:
    heads = [head for head, _ in cards(text)]
    elements = [head for head in heads if head.startswith("*ELEMENT,")]
    is_solid = bool(elements) and all(re.search("TYPE=(C3D|CPS|CPE|CAX)", head) for head in elements)
    return is_solid and any(head.startswith("*STATIC") for head in heads)


def elastic_deck(text: str) -> tuple[str, dict[int, list[float]]]:
    """The first step, linear and with all displacements printed; and the nodes."""
    kept: list[str] = []
    nodes: dict[int, list[float]] = {}
    for head, card in cards(text):
        if head.split(",")[0] == "*NODE":
            rows = [
                line.rstrip(", ").split(",") for line in card.upper().replace("D", "E").splitlines()[1:] if line.strip()
            ]
            nodes |= {int(row[0]): [float(word.strip() or 0) for word in [*row, "", "", ""][1:4]] for row in rows}
        if head.startswith("*ENDSTEP"):
            break
        if head.startswith("*STEP"):
            kept.append("*NSET, NSET=EVERY\n" + "".join(f"{node},\n" for node in nodes) + "*STEP\n")
        elif head.startswith("*DEFORMATIONPLASTICITY"):
            kept.append("*ELASTIC\n" + ",".join(card.splitlines()[1].split(",")[:2]) + "\n")
        elif not re.match(r"\*(PLASTIC|\w*PRINT|\w*FILE)", head):
            kept.append(card)
    return "".join(kept) + "*NODE PRINT, NSET=EVERY, GLOBAL=YES\nU\n*END STEP\n", nodes


def our_displacements(job: Path) -> tuple[Points, Points, list[str]]:
    """The nodes, their displacements, and the topics for which the job is refused until it accepts them."""
    elastic = job.with_name("elastic.toml")
    elastic.write_text(re.sub("^yield_stress.*", f"yield_stress = {UNYIELDING}", job.read_text(), flags=re.MULTILINE))
    check = subprocess.run([BINARY, elastic, "--check", "--set=continuation.zetas=[1]"], capture_output=True, text=True)
    line = re.search(r"accept = (\[.*\])", check.stderr)
    refusals: list[str] = json.loads(line[1]) if line else []
    settings = {"continuation.zetas": [1], "accept": refusals}
    directory = solve(elastic, f"decks/{job.stem}/results", settings, ranks=1).directory
    tree = ElementTree.parse(directory / "fields.xdmf")

    def last(path: str) -> Points:
        file, dataset = str(tree.findall(path)[-1].text).strip().split(":")
        with h5py.File(directory / file) as store:
            values = np.array(store[dataset])
        return np.pad(values, ((0, 0), (0, 3 - values.shape[1])))

    return last(".//Geometry/DataItem"), last(".//Attribute[@Name='displacement']/DataItem"), refusals


def disagreement(job: Path, theirs: Points) -> tuple[float, list[str]]:
    points, displacements, refusals = our_displacements(job)
    at_places = {tuple(round(2 * x) for x in point): own for point, own in zip(points, displacements, strict=True)}
    ours = random_decks.reactions_of(at_places, job.with_name("prescribed.inp"))
    if ours is None:
        raise RunFailed(f"CalculiX found no forces for the displacements of {job}")
    return float(np.abs(ours - theirs).max() / np.abs(theirs).max()), refusals


def largest(errors: Iterable[float]) -> str:
    most = max(errors, default=None)
    return "no deck" if most is None else f"{100 * most:.3f} %"


def random_study(first_seed: int) -> None:
    outcomes: dict[str, list[tuple[float, bool]]] = {}
    for seed in itertools.count(first_seed):
        if sum(map(len, outcomes.values())) == RANDOM_DECKS:
            break
        deck = scratch(f"decks/random-{seed}") / f"random-{seed}.inp"
        deck.write_text(random_decks.Writer(seed).deck())
        theirs = random_decks.reactions(deck)
        if theirs is None:
            print(f"CalculiX cannot run {deck}")
            continue
        job, topics = translate(deck)
        error, refusals = disagreement(job, theirs)
        if error > AGREEMENT:
            print(f"{deck} differs by {100 * error:.1f} %, and leaves out {topics}")
        ending = f"Refused; once accepted, it {'agrees' if error <= AGREEMENT else 'differs'}"
        outcome = ending if refusals else "Agrees" if error <= AGREEMENT else "Differs"
        outcomes.setdefault(outcome, []).append((error, "*CLOAD" in deck.read_text()))
    rows = [
        (what, str(len(decks)), *(largest(error for error, has in decks if has == kind) for kind in (True, False)))
        for what, decks in sorted(outcomes.items())
    ]
    report.print_table(("Decks", "Count", "Largest difference, with `*CLOAD`", "Without"), rows)
    if "Differs" in outcomes:
        raise RunFailed("some decks are neither refused nor given CalculiX's reactions")


def difference(job: Path, text: str) -> float:
    """The root mean square of the difference at the free nodes that both have, over that of CalculiX's values."""
    deck = job.with_name("elastic.inp")
    linear, nodes = elastic_deck(text)
    deck.write_text(linear)
    theirs = calculix.displacements(deck, CCX_SECONDS)
    # This also drops the nodes that are in no element.
    theirs = {node: own for node, own in theirs.items() if any(own)}
    points, ours, _ = our_displacements(job)
    distances, nearest = KDTree(points).query([nodes[node] for node in theirs])
    is_shared = distances < 1e-5 * np.ptp(points)
    expected = np.array(list(theirs.values()))[is_shared]
    return float(np.linalg.norm(ours[nearest[is_shared]] - expected) / np.linalg.norm(expected))


def census() -> None:
    omitted: Counter[str] = Counter()
    counts: Counter[str] = Counter()
    compared: list[report.Row] = []
    for path in sorted(TESTS.glob("*.inp*")):
        text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode("latin-1")
        if not is_static_and_solid(text):
            continue
        name = path.name.split(".")[0]
        deck = scratch(f"decks/{name}") / f"{name}.inp"
        deck.write_text(text)
        try:
            job, topics = translate(deck)
        except RunFailed as failure:
            print(failure)
            counts["Refused, with the cause"] += 1
            continue
        left = set(topics) - {NO_STRENGTH}
        omitted.update(left)
        counts["Translated, with what is left out named" if left else "Translated in full"] += 1
        if left <= BEYOND_ELASTIC:
            types = ", ".join(sorted(set(re.findall(r"TYPE *= *(C3D\w+|C[PA][SEX]\w+)", text.upper()))))
            try:
                outcome = f"{100 * difference(job, text):.2f} %"
            except RunFailed as failure:
                print(failure)
                outcome = "does not run"
            compared.append((name, types, ", ".join(sorted(left)) or "nothing", outcome))
    report.print_table(("Decks", "Count"), [(what, str(n)) for what, n in sorted(counts.items())])
    common = ", ".join(
        f"`{topic}` ({count})" for topic, count in sorted(omitted.items(), key=lambda own: (-own[1], own))[:12]
    )
    print(f"Most often left out: {common}.\n")
    report.print_table(("Deck", "Elements", "Taken out", "Difference"), compared)


def run(arguments: argparse.Namespace) -> None:
    if arguments.only in (None, "collapse"):
        rows = [collapse(name) for name in MODELS]
        report.print_table(("Deck", "CalculiX", "On the deck's mesh", "Refined"), rows)
    if arguments.only in (None, "random"):
        random_study(arguments.seed)
    if arguments.only in (None, "census"):
        census()
