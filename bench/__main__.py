"""The command line of bench/run."""

import argparse
import sys

from bench import closing, decks, model, paper, pictures, reading, rivals, scale, speed, verification, walls
from bench.launch import RunFailed


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description="Measure, print, and rewrite the tables in docs/.")
    studies = parser.add_subparsers(required=True, metavar="STUDY")
    for study in (paper, verification, closing, rivals, pictures, speed, scale, model, reading, decks, walls):
        options = studies.add_parser(study.__name__.removeprefix("bench."), help=study.__doc__)
        study.add_options(options)
        options.set_defaults(run=study.run)
    arguments = parser.parse_args()
    try:
        arguments.run(arguments)
    except RunFailed as failure:
        sys.exit(f"error: {failure}")


if __name__ == "__main__":
    main()
