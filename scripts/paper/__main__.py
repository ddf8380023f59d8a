"""Runs the experiments, and puts each one's plot and tables in its place in the page."""
import argparse
import sys
import tempfile
from pathlib import Path
from typing import Callable

from bench.process import Failed
from paper import accuracy, cluster, data_sets, hosts, scaling
from paper.lab import Lab
from paper.page import Page, Section

EXPERIMENTS: dict[str, Callable[[Lab], Section]] = {
    "data": data_sets.describe,
    "ranks": accuracy.bounds_by_rank,
    "buckets": accuracy.ratio_by_buckets,
    "slots": accuracy.slots_at_equal_space,
    "count-sketch": accuracy.count_sketch,
    "recall": scaling.recall_by_workers,
    "time": scaling.time_by_workers,
    "load": scaling.load_by_worker,
    "progress": scaling.progress_by_worker,
    "balance": cluster.balance,
    "bytes": hosts.bytes_sent,
    "model": hosts.model,
}
ON_SCALING_PAGE = {"balance", "bytes", "model"}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/reproduce",
        description="Repeats the paper's experiments, and rewrites the page's plots and tables.")
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="holds FIMI files, as NAME.dat")
    add("--only", type=lambda text: text.split(","), default=list(EXPERIMENTS), metavar="LIST",
        help=f"some of {','.join(EXPERIMENTS)}")
    add("--page", type=Path, default=Path(__file__).resolve().parents[2] / "docs" / "paper.md",
        metavar="FILE",
        help="a copy of docs/paper.md to rewrite; the plots and scaling.md lie beside it")
    add("--crop", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.only) - set(EXPERIMENTS):
        parser.error(f"no such experiment: {', '.join(sorted(unknown))}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    pages = {name: Page(arguments.page.with_name("scaling.md") if name in ON_SCALING_PAGE
                        else arguments.page, [name]) for name in arguments.only}
    with tempfile.TemporaryDirectory(prefix="crop-reproduce-") as scratch:
        lab = Lab(arguments.crop, arguments.folders, Path(scratch))
        for name in arguments.only:
            print(f"reproduce: {name}", file=sys.stderr)
            pages[name].replace(name, EXPERIMENTS[name](lab))


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError, Failed) as error:
        sys.exit(f"reproduce: {error}")
