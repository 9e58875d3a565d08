"""limitload-mpi beside its peers and an earlier release, against the project's speed targets."""

import argparse
import sys
import time
from pathlib import Path

from bench.launch import RunFailed
from bench.peers import baseline
from bench.speed import answers, features, hillside, krylov, linear, page, rounds, sizes, studies, whole_jobs
from bench.speed.runs import Runs

ROWS = {
    "gap": answers.against_baseline,
    "xslope": answers.against_xslope,
    "calculix": whole_jobs.calculix_2d,
    "field": whole_jobs.field_slope,
    "walls": answers.walls,
    "ground": rounds.ground_jobs,
    "narrow-walls": rounds.narrow_walls,
    "field-accuracy": rounds.field_accuracy,
    "solids": rounds.solids,
    "hillside": hillside.hillside,
    "features": features.features,
    "large-mesh": features.large_mesh,
    "krylov": krylov.against_direct,
    "many-ranks": krylov.many_ranks,
    "growth": sizes.growth,
    "baseline": whole_jobs.against_baseline,
    "calculix-3d": whole_jobs.calculix_3d,
    "petsc": linear.against_petsc,
    "iterations": linear.iterations,
    "ranks": sizes.two_ranks,
    "studies": studies.studies,
    "size": sizes.largest,
}


def existing_file(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return Path(text).resolve()


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--rows", nargs="+", choices=ROWS, default=list(ROWS), metavar="ROW", help=f"default: {' '.join(ROWS)}")
    add("--field-job", type=existing_file, metavar="JOB", help="the 3D slope of field, walls, krylov and others")
    add("--baseline", type=existing_file, metavar="BINARY", help=f"a build of {baseline.COMMIT}; default: build it")
    add("--field-safety-job", type=existing_file, metavar="JOB", help="the layered 3D slope of the row field-accuracy")
    add("--release", type=existing_file, metavar="BINARY", help=f"a build of {baseline.RELEASE}; default: build it")
    add("--peer-seconds", type=float, default=900, metavar="S", help="stop a peer's run after so long (900)")


def run(arguments: argparse.Namespace) -> None:
    runs = Runs(
        arguments.field_job,
        arguments.baseline,
        arguments.peer_seconds,
        "baseline" in arguments.rows,
        arguments.field_safety_job,
        arguments.release,
    )
    failed = []
    for name in arguments.rows:
        start = time.perf_counter()
        try:
            for measure in ROWS[name](runs):
                page.record(measure)
        except RunFailed as failure:
            print(f"error: {name}: {failure}", file=sys.stderr)
            failed.append(name)
        print(f"{name} took {(time.perf_counter() - start) / 60:.1f} minutes", file=sys.stderr)
    if failed:
        raise RunFailed(f"these rows are incomplete: {', '.join(failed)}")
