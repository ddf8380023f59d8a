"""The targets for work that divides. Few cores cannot show a speed-up on many, but they can show
its conditions: that more workers add little processor time, and that little of it is serial."""
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable, Iterator, Mapping, Optional, Sequence

from bench import file_jobs, stopwatches, window_jobs
from bench.answers import Check
from bench.question_jobs import LIFT, PER_ITEM, TOP_100
from bench.questions import Question
from bench.ratios import Ratios
from bench.results import Measurement, Verdict
from bench.runner import DEFAULT_MEMORY_MIB, Case, Runner

MANY_WORKERS = (16, 64)
LARGE_MEMORY_MIB = 4096
# The most that the time may be, against that in the default memory.
SLOWDOWN_BY_MEMORY_MIB = {128: 4, 32: 12}

Inputs = Mapping[str, Path]


@dataclass(frozen=True)
class Task:
    path: Path
    options: str
    check: Callable[[int], Check]  # for so many copies of the input

    @property
    def name(self) -> str:
        return f"{self.path.stem} {self.options}"


def _task(runner: Runner, path: Path, question: Question) -> Task:
    return Task(path, question.options, partial(runner.truths.check, path, question))


def _tasks(runner: Runner, inputs: Inputs) -> Iterator[Task]:
    for name, question in (("sessions", TOP_100), ("flat", TOP_100), ("orders", PER_ITEM),
                           ("sessions", PER_ITEM), ("named", PER_ITEM), ("orders", LIFT)):
        if path := inputs.get(name):
            yield _task(runner, path, question)
    if text := inputs.get("gcide.txt"):
        window = f"--window {window_jobs.WINDOW}"
        yield Task(text, window, partial(window_jobs.is_the_top, runner, text))
        yield Task(text, f"{window} --one-pass", partial(window_jobs.bounds_hold, runner, text))


def _measure(runner: Runner, job: str, task: Task, check: Check, label: str,
             options: Sequence[object] = (), memory_mib: int = DEFAULT_MEMORY_MIB,
             path: Optional[Path] = None) -> Measurement:
    arguments = [path or task.path, *task.options.split(), *options, "--stats"]
    return runner.crop(Case(job, task.name), arguments, check, label, memory_mib=memory_mib,
                       stopwatch=stopwatches.with_stats, once_if_slow=True)


def _compare(runner: Runner, first: Measurement, other: Measurement) -> None:
    if first.seconds and other.seconds and first.digest != other.digest:
        runner.call_wrong(
            f"{first.job}, {first.case}: the reports of {first.program} and {other.program} differ")


def work(runner: Runner, inputs: Inputs) -> list[Verdict]:
    runner.results.notes.append(
        "Work is the processor time of all of crop's processes. In the jobs that show it, memory "
        "is the peak that --stats gives.")
    growth, more_passes, used, balance = Ratios(), Ratios(), Ratios(), Ratios()
    for task in _tasks(runner, inputs):
        check = task.check(1)
        for memory_mib in (DEFAULT_MEMORY_MIB, LARGE_MEMORY_MIB):
            two, *others = (_measure(runner, "work", task, check, f"{workers} in {memory_mib}M",
                                     ["-j", workers], memory_mib) for workers in (2, *MANY_WORKERS))
            for workers, many in zip(MANY_WORKERS, others):
                case = f"{task.name}, {many.program}"
                if not (two.seconds and many.seconds):
                    growth.add(case, None)
                    continue
                if "--one-pass" not in task.options:  # bounds depend on the number of workers
                    _compare(runner, two, many)
                figures = many.figures
                growth.add(case, figures["work s"], 1.5 * two.figures["work s"] + 0.3)
                more_passes.add(case, figures["passes"] - two.figures["passes"])
                if memory_mib == LARGE_MEMORY_MIB:
                    used.add(case, figures["workers used"], workers)
                    balance.add(case, figures["busiest s"], 2 * figures["mean s"] + 0.02)
    return [growth.most("work: on 16 and 64 workers / (1.5 times that on 2, plus 0.3 s)", 1),
            more_passes.most("work: passes beyond those of 2 workers", 0),
            used.least("work: share of the workers that 4G uses", 1),
            balance.most("work: the busiest worker's in 4G / (twice the mean, plus 20 ms)", 1)]


def serial_work(runner: Runner, inputs: Inputs) -> list[Verdict]:
    shares = Ratios()
    for task in _tasks(runner, inputs):
        taken = _measure(runner, "serial-work", task, task.check(10), "ten times",
                         path=file_jobs.ten_copies(runner, task.path))
        shares.add(task.name, taken.figures.get("serial s"), taken.figures.get("work s"))
    return [shares.most("serial-work: its share of the work, on ten times the input", 0.05)]


def many_names(runner: Runner, inputs: Inputs) -> list[Verdict]:
    if "named" not in inputs:
        return []
    task = _task(runner, inputs["named"], PER_ITEM)
    check = task.check(1)
    roomy = _measure(runner, "many-names", task, check, f"in {DEFAULT_MEMORY_MIB}M")
    verdicts, passes = [], Ratios()
    for memory_mib, slowdown in SLOWDOWN_BY_MEMORY_MIB.items():
        tight = _measure(runner, "many-names", task, check, f"in {memory_mib}M", (), memory_mib)
        _compare(runner, roomy, tight)
        time = Ratios()
        time.add(task.name, tight.seconds, roomy.seconds)
        passes.add(tight.program, tight.figures.get("passes"))
        verdicts.append(time.most(f"many-names: time in {memory_mib}M / that in the default memory",
                                  slowdown))
    return [*verdicts, passes.most("many-names: passes over the text", 2)]
