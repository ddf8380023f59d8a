"""The benchmark's command line."""
import argparse
import os
from pathlib import Path

from bench import peers

STREAM_INPUTS = ("retail", "gcide", "kdocs", "drift")
ALL_INPUTS = ("retail", "kosarak70k", "connect", "gcide", "kdocs", "flat", "drift", "orders",
              "sessions")
ANY_QUESTION = "any-question"
INPUTS_OF_ANY_QUESTION_JOB = {
    "per-item": ALL_INPUTS,
    "multiply-per-item": ("kdocs", "flat"),
    "questions": ("orders",),
    "small-memory": ("orders", "flat"),
    "questions-tenfold": ("orders",),
    "every-pair": ("gcide",),
}
INPUTS_OF_JOB = {
    "miners": ALL_INPUTS,
    "libraries": ALL_INPUTS,
    "pipe": STREAM_INPUTS,
    "classic": STREAM_INPUTS,
    "parse": ("gcide", "connect"),
    "workers": ("flat", "drift", "orders"),
    "tenfold": ("retail", "gcide", "flat", "drift"),
    "multiply": ("kdocs", "flat"),
    "long": (),
    **INPUTS_OF_ANY_QUESTION_JOB,
}
BUILD = Path(os.environ.get("CROP_BUILD_DIR") or Path(__file__).resolve().parents[2] / "build")
DESCRIPTION = """\
Runs crop beside its peers, checks every answer against a plain count, and prints each speed target
as a ratio. Exits with 1 if an answer is wrong; a missed target is only reported.
"""


def _names(text: str) -> list[str]:
    return text.split(",")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=DESCRIPTION, epilog=peers.HELP,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER",
        help=f"where to find NAME.dat for {', '.join(ALL_INPUTS)}")
    add("--jobs", type=_names, default=list(INPUTS_OF_JOB), metavar="LIST",
        help=f"some of {', '.join(INPUTS_OF_JOB)}; {ANY_QUESTION} is all from per-item on")
    add("--inputs", type=_names, default=ALL_INPUTS, metavar="LIST",
        help="only these names; another FIMI file of numbers is used in every job")
    add("--peers", type=Path, metavar="FILE", help="a peers file")
    add("--peer", nargs=3, action="append", default=[], metavar=("KIND", "NAME", "COMMAND"))
    add("--without", type=_names, default=[], metavar="LIST", help="peers to leave out")
    add("--crop", type=Path, metavar="PATH", help="measure this binary, and do not build crop")
    add("--duckdb", type=Path, metavar="FOLDER", help="where npm puts DuckDB (%(default)s)",
        default=Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "crop-duckdb")
    add("--venv", type=Path, metavar="FOLDER", default=BUILD / "benchmark-venv",
        help=f"the virtual environment for {', '.join(peers.NEIGHBOUR_LIBRARIES)}; "
        "pip installs them if they are not there (%(default)s)")
    add("--runs", type=int, default=5, metavar="N", help="runs for a median (%(default)s)")
    add("--once-above", type=float, default=5, metavar="SECONDS",
        help="a slower peer is run once (%(default)s)")
    add("--patience", type=float, default=1.5, metavar="FACTOR",
        help="stop a peer after this many times the best peer's time (%(default)s)")
    add("--timeout", type=float, default=240, metavar="SECONDS", help="for a run (%(default)s)")
    add("--long-pairs", type=float, default=1e10, metavar="N",
        help="pair occurrences in the long stream (%(default)g)")
    add("--json", type=Path, metavar="FILE", help="for all results (benchmark.json, beside crop)")
    add("--markdown", type=Path, metavar="FILE", help="also write the tables here")
    add("--chart", type=Path, metavar="FILE", help="draw the times, as .png or .svg")
    add("--load", type=Path, metavar="FILE", help="measure nothing; show these saved results")
    arguments = parser.parse_args()
    if ANY_QUESTION in arguments.jobs:
        arguments.jobs = [job for job in (*arguments.jobs, *INPUTS_OF_ANY_QUESTION_JOB)
                          if job != ANY_QUESTION]
    if unknown := set(arguments.jobs) - set(INPUTS_OF_JOB):
        parser.error(f"no such job: {', '.join(sorted(unknown))}")
    if arguments.runs < 1 or arguments.patience < 1:
        parser.error("--runs and --patience must be at least 1")
    if not arguments.folders and not arguments.load and arguments.jobs != ["long"]:
        parser.error("name the folders that hold the inputs")
    return arguments
