"""The benchmark's command line."""
import argparse
import os
from pathlib import Path

from bench import peers

STREAM_INPUTS = ("retail", "gcide", "kdocs", "drift")
SMALL_INPUTS = ("retail", "kosarak70k", "connect", "tags-ask-ubuntu", "gcide")
NUMBERED_INPUTS = (*SMALL_INPUTS, "kdocs", "flat", "drift", "orders", "sessions")
ALL_INPUTS = (*NUMBERED_INPUTS, "named")  # sessions, with a path for each page
EXPORTS = ("orders.csv", "shuffled.csv")  # of orders.dat: an order's rows together, and apart
TEXTS = ("gcide.txt",)
OTHER_FILES = EXPORTS + TEXTS
WORK_INPUTS = ("sessions", "flat", "orders", "named", *TEXTS)
# Each group has its jobs, and each job its inputs. All but the last group have the speed targets.
GROUPS: dict[str, dict[str, tuple[str, ...]]] = {
    "pairs": {
        "miners": ALL_INPUTS,
        "per-item": ALL_INPUTS,
        "python-partners": NUMBERED_INPUTS,
        "multiply-per-item": ("kdocs", "flat"),
        "python-measures": SMALL_INPUTS,
        "pipe": STREAM_INPUTS,
        "release": ("drift", "flat", "kdocs"),
    },
    "features": {
        "chance": ("orders",),
        "groups": ("orders.csv",),
        "times": ("shuffled.csv",),
        "last": ("drift",),
        "cluster": ("orders",),
        "spark-sql": ("orders",),
    },
    "divides": {
        "work": WORK_INPUTS,
        "serial-work": WORK_INPUTS,
        "many-names": ("named",),
        "workers": ("flat", "drift", "orders"),
        "questions-tenfold": ("orders",),
        "tenfold": ALL_INPUTS,
    },
    "further": {
        "questions": ("orders",),
        "small-memory": ("orders", "flat"),
        "every-pair": ("gcide",),
        "window": TEXTS,
        "tables": EXPORTS,
        "python-rules": ("retail",),
        "python-frame": ("orders.csv",),
        "multiply": ("kdocs", "flat"),
        # On the others, the whole product may not fit in memory.
        "libraries": (*SMALL_INPUTS, "kdocs", "flat", "drift"),
        "classic": STREAM_INPUTS,
        "parse": ("gcide", "connect"),
        "long": (),
    },
}
INPUTS_OF_JOB = {job: inputs for group in GROUPS.values() for job, inputs in group.items()}
BUILD = Path(os.environ.get("CROP_BUILD_DIR") or Path(__file__).resolve().parents[2] / "build")
DESCRIPTION = """\
Runs crop beside its peers, checks every answer against a plain count, and prints each speed target
as a ratio. Exits with 1 if an answer is wrong; a missed target is only reported. Results are saved
after each measurement, and --resume goes on from them.
"""


def _names(text: str) -> list[str]:
    return text.split(",")


def _jobs(text: str) -> list[str]:
    return list(dict.fromkeys(job for name in _names(text) for job in GROUPS.get(name, [name])))


def _path(text: str) -> Path:
    return Path(text).absolute()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=DESCRIPTION, epilog=peers.HELP,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("folders", nargs="*", type=_path, metavar="FOLDER",
        help=f"where to find {', '.join(OTHER_FILES)}, and NAME.dat for {', '.join(ALL_INPUTS)}")
    add("--jobs", type=_jobs, default=list(INPUTS_OF_JOB), metavar="LIST",
        help="groups, or jobs of theirs, in the order to run them: "
        + "; ".join(f"{name} ({', '.join(jobs)})" for name, jobs in GROUPS.items()))
    add("--inputs", type=_names, default=ALL_INPUTS + OTHER_FILES, metavar="LIST",
        help="only these names; another FIMI file of numbers is used in every job that reads one")
    add("--peers", type=_path, metavar="FILE", help="a peers file")
    add("--peer", nargs=3, action="append", default=[], metavar=("KIND", "NAME", "COMMAND"))
    add("--without", type=_names, default=[], metavar="LIST", help="peers to leave out")
    add("--crop", type=_path, metavar="PATH", help="measure this binary, and do not build crop")
    add("--venv", type=_path, metavar="FOLDER", default=BUILD.absolute() / "benchmark-venv",
        help="the virtual environment for the peers from PyPI; pip installs them if they are not "
        "there (%(default)s)")
    add("--cache", type=_path, metavar="FOLDER", default=BUILD.absolute() / "benchmark-cache",
        help="keeps true answers and converted inputs, about 18 GB; may be deleted (%(default)s)")
    add("--prepare", action="store_true", help="measure nothing; fill the cache for these jobs")
    add("--runs", type=int, default=5, metavar="N", help="runs for a median (%(default)s)")
    add("--once-above", type=float, default=1.5, metavar="SECONDS",
        help="a slower peer is run once (%(default)s)")
    add("--patience", type=float, default=1.1, metavar="FACTOR",
        help="stop a peer after this many times the best peer's time (%(default)s)")
    add("--timeout", type=float, default=240, metavar="SECONDS", help="for a run (%(default)s)")
    add("--long-pairs", type=float, default=1e10, metavar="N",
        help="pair occurrences in the long stream (%(default)g)")
    add("--json", type=_path, metavar="FILE", help="for all results (benchmark.json, beside crop)")
    add("--markdown", type=_path, metavar="FILE", help="also write the tables here")
    add("--chart", type=_path, metavar="FILE", help="draw the times, as .png or .svg")
    add("--resume", action="store_true", help="keep what --json has, and measure the rest")
    add("--again", type=_jobs, default=[], metavar="LIST",
        help="with --resume: forget these jobs, or groups, first")
    add("--load", type=_path, metavar="FILE", help="measure nothing; show these saved results")
    arguments = parser.parse_args()
    if unknown := {*arguments.jobs, *arguments.again} - set(INPUTS_OF_JOB):
        parser.error(f"no such job: {', '.join(sorted(unknown))}")
    if arguments.runs < 1 or arguments.patience < 1:
        parser.error("--runs and --patience must be at least 1")
    if not arguments.folders and not arguments.load and arguments.jobs != ["long"]:
        parser.error("name the folders that hold the inputs")
    return arguments
