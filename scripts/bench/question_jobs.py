"""The targets for questions that no sieve can narrow: measures, low thresholds and every pair."""
import os
from pathlib import Path
from typing import Sequence

from bench import file_jobs, stopwatches
from bench.questions import PARTNERS, Question
from bench.ratios import Ratios
from bench.results import Verdict
from bench.runner import DEFAULT_MEMORY_MIB, Case, Runner

TOP_100 = Question("-k 100", top=100)
TOP_3000 = Question("-k 3000", top=3000)
EVERY_PAIR = Question("--min-count 1", min_count=1)
LIFT = Question("--rank-by lift", "lift", min_count=5, top=100)
PER_ITEM = Question(f"--per-item {PARTNERS}", per_item=PARTNERS)
COMMON_PAIRS = Question("--min-count 10", min_count=10)
BROAD_QUESTIONS = (LIFT, COMMON_PAIRS, PER_ITEM)
SMALL_MEMORY_MIB = 64
FLAT_MEMORY_MIB = 16


def _case(job: str, path: Path, question: Question) -> Case:
    return Case(job, f"{path.stem} {question.options}")


def against_top_100(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    time, passes = Ratios(), Ratios()
    for path in inputs:
        top = runner.ask(_case("questions", path, TOP_100), path, TOP_100)
        for question in BROAD_QUESTIONS:
            case = _case("questions", path, question)
            taken = runner.ask(case, path, question)
            told = runner.crop(case, [*question.arguments(path), "--stats"],
                               runner.truths.check(path, question), "with --stats",
                               stopwatch=stopwatches.with_stats, runs=1)
            time.add(case.name, taken.seconds, top.seconds)
            passes.add(case.name, told.figures.get("passes"))
    return [time.most("questions: time / that of the top 100", 6),
            passes.most("questions: passes over the text", 1)]


def small_memory(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        questions, memory_mib = (((TOP_3000,), FLAT_MEMORY_MIB) if path.stem == "flat"
                                 else (BROAD_QUESTIONS, SMALL_MEMORY_MIB))
        for question in questions:
            case = Case("small-memory", f"{path.stem} {question.options} in {memory_mib}M")
            roomy = runner.ask(case, path, question, f"in {DEFAULT_MEMORY_MIB}M")
            tight = runner.ask(case, path, question, "in small memory", memory_mib)
            if roomy.seconds and tight.seconds and roomy.digest != tight.digest:
                runner.call_wrong(f"{case.job}, {case.name}: the two reports differ")
            ratios.add(case.name, tight.seconds, roomy.seconds)
    return [ratios.most("small-memory: time / that in the default memory", 5)]


def tenfold(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    runner.results.notes.append(
        "In questions-tenfold, the input is repeated and the thresholds stay, so more pairs reach "
        "them.")
    ratios = Ratios()
    for path in inputs:
        repeated = file_jobs.ten_copies(runner, path)
        for question in BROAD_QUESTIONS:
            case = _case("questions-tenfold", path, question)
            once = runner.ask(case, path, question, "once")
            ten_times = runner.crop(case, [*question.arguments(repeated), "--stats"],
                                    runner.truths.check(path, question, copies=10), "ten times",
                                    stopwatch=stopwatches.with_stats, once_if_slow=True)
            ratios.add(case.name, ten_times.seconds, once.seconds)
    return [ratios.most("questions-tenfold: time for ten times the input / for the input", 15)]


def every_pair(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    runner.results.notes.append(
        "In every-pair, crop is timed with its report sent to /dev/null, and one written report is "
        "checked. GraphBLAS's time is its product's alone, of which the top 100 are checked.")
    against_product, against_process = Ratios(), Ratios()
    for path in inputs:
        case = Case("every-pair", path.stem)
        arguments = EVERY_PAIR.arguments(path)
        crop = runner.crop(case, [*arguments, "-o", os.devnull], lambda output: None)
        written = runner.crop(case, arguments, runner.truths.check(path, EVERY_PAIR),
                              "crop, written", runs=1)
        peer = runner.best_peer(case, [runner.tools.graphblas("pairs")],
                                {"input": path, "top": 100},
                                file_jobs.is_a_top(runner.truth(path, 100), 100),
                                stopwatch=stopwatches.one_call)
        if peer and peer.seconds and written.seconds:
            against_product.add(path.stem, peer.seconds, crop.seconds)
            against_process.add(path.stem, peer.figures[stopwatches.WHOLE], crop.seconds)
    return [against_product.least("every-pair: GraphBLAS's product alone / crop's time", 1),
            against_process.least("every-pair: GraphBLAS's whole process / crop's time", 1)]
