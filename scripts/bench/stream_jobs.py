"""The targets for one pass over a pipe."""
import json
import math
import statistics
from pathlib import Path
from typing import Callable, Optional, Sequence

from bench import answers, file_jobs
from bench.answers import Check
from bench.peers import Peer
from bench.ratios import Ratios
from bench.results import Measurement, Verdict
from bench.runner import DEFAULT_MEMORY_MIB, Case, Runner

TOP = 1000
SEEDS = 5
PIPE_MEMORY_MIB = 32
PIPE_SKETCH_LOG2_SLOTS = 21
CLASSIC_LOG2_SLOTS = 18
CLASSIC_SLOTS_A_BUCKET = 2
LONG_MEMORY_MIB = 256


def bounds_hold(runner: Runner, path: Path, top: int = TOP,
                read: Callable[[str], list[answers.Row]] = answers.crop_rows) -> Check:
    """For a top of the file that need not be exact. It gives the recall and the width."""
    truth = runner.truth(path, max(file_jobs.TOPS))
    expected = answers.ranked(truth, top)

    def check(output: Path) -> dict[str, float]:
        rows = read(output.read_text())
        lighter = [row for row in rows if row.pair not in truth]
        counts = {**truth, **runner.counts(["cat", str(path)], lighter)}
        answers.check_bounds(rows, counts)
        return {"recall": answers.recall(rows, counts, expected), "width": answers.mean_width(rows)}
    return check


def _race(runner: Runner, job: str, path: Path, options: Sequence[object], memory_mib: int,
          sketches: Sequence[Peer], log2_slots: int) -> tuple[Measurement, Optional[Measurement]]:
    feeder = ["cat", str(path)]
    case = Case(job, path.stem)
    return (runner.crop(case, ["-k", TOP, *options], bounds_hold(runner, path), feeder=feeder,
                        memory_mib=memory_mib),
            runner.best_peer(case, sketches, {"top": TOP, "log2_slots": log2_slots},
                             bounds_hold(runner, path, read=answers.peer_rows), feeder))


def pipe(runner: Runner, inputs: Sequence[Path], sketches: Sequence[Peer]) -> list[Verdict]:
    time, recall, width = Ratios(), Ratios(), Ratios()
    for path in inputs:
        crop, peer = _race(runner, "pipe", path, [], PIPE_MEMORY_MIB, sketches,
                           PIPE_SKETCH_LOG2_SLOTS)
        check = bounds_hold(runner, path)
        seeds = [crop, *(runner.crop(Case("pipe", path.stem), ["-k", TOP, "--seed", seed], check,
                                     f"seed {seed}", ["cat", str(path)], PIPE_MEMORY_MIB, runs=1)
                         for seed in range(1, SEEDS))]
        recalls = [taken.figures["recall"] for taken in seeds if taken.seconds]
        recall.add(path.stem, statistics.fmean(recalls) if len(recalls) == SEEDS else None)
        time.add_peer(path.stem, peer, crop)
        if peer and peer.seconds and crop.seconds:
            if peer.figures["width"] > 0:
                width.add(path.stem, crop.figures["width"], peer.figures["width"])
            else:  # an exact sketch can only be equalled
                width.add(path.stem, math.inf if crop.figures["width"] > 0 else 0)
        else:
            width.add(path.stem, None)
    return [time.mean("pipe: sketch's time / crop's", 60),
            recall.least(f"pipe: crop's mean recall over {SEEDS} seeds", 0.999),
            width.most("pipe: crop's bound width / sketch's", 0.25)]


def classic(runner: Runner, inputs: Sequence[Path], sketches: Sequence[Peer]) -> list[Verdict]:
    time = Ratios()
    options = ["--classic", "--buckets", (1 << CLASSIC_LOG2_SLOTS) // CLASSIC_SLOTS_A_BUCKET,
               "--slots", CLASSIC_SLOTS_A_BUCKET]
    for path in inputs:
        crop, peer = _race(runner, "classic", path, options, DEFAULT_MEMORY_MIB, sketches,
                           CLASSIC_LOG2_SLOTS)
        time.add_peer(path.stem, peer, crop)
    return [time.mean("classic: sketch's time / crop's", 5)]


def long_stream(runner: Runner, pairs: float) -> list[Verdict]:
    feeder = [runner.tools.program("make_stream"), f"{pairs:g}"]

    def check(output: Path) -> dict[str, float]:
        text = output.read_text()
        seen = json.loads(text)["pairs_seen"]
        rows = answers.crop_json_rows(text)
        if seen < pairs or not rows:
            raise answers.WrongAnswer(f"{len(rows)} rows from {seen} of {pairs:g} pairs")
        answers.check_bounds(rows, runner.counts(feeder, rows))
        return {"pairs": seen, "certain": sum(row.certain for row in rows) / len(rows),
                "width": answers.mean_width(rows)}

    crop = runner.crop(Case("long", f"{pairs:g} pairs"), ["-k", TOP, "--format", "json"], check,
                       feeder=feeder, memory_mib=LONG_MEMORY_MIB)
    rate = crop.figures["pairs"] / crop.seconds if crop.seconds else None
    return [Verdict("long: pairs a second", rate), Verdict("long: peak MiB", crop.peak_mib),
            Verdict("long: share of certain rows", crop.figures.get("certain"))]
