"""Takes measurements: repeats runs, checks each answer, and gives up on slow peers."""
import dataclasses
import hashlib
import statistics
import subprocess
import sys
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional, Sequence

from bench import answers, process, stopwatches
from bench.answers import Check
from bench.cache import Cache
from bench.peers import PROGRAMS, Peer, Tools
from bench.process import Command
from bench.questions import Question, Truths
from bench.results import Measurement, Results, seconds_of
from bench.stopwatches import Stopwatch

DEFAULT_MEMORY_MIB = 512
SHORTEST_PATIENCE = 0.3  # seconds; a peer this quick always gets its time recorded
CLOSE = 1.3  # a peer that takes more than this times the best is not run again


@dataclass(frozen=True)
class Method:
    runs: int
    once_above: float
    patience: float
    timeout: float
    only_prepares: bool = False  # the jobs fill the cache, and no command is run

    def describe(self) -> list[str]:
        return [f"Times are whole-process wall times, the median of {self.runs}. A peer slower "
                f"than {self.once_above:g} s is run once, as is crop where it is that slow on ten "
                "times an input, or in a job on its work. On Spark and Dask, crop is run three "
                "times.",
                f"A peer is stopped (>) after {self.patience:g} times the best peer's time on "
                f"that case, or {self.timeout:g} s.",
                "Memory is the peak of PSS summed over the processes, sampled in a further run."]


@dataclass(frozen=True)
class Case:
    job: str
    name: str


def _digest(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(process.MIB):
            digest.update(block)
    return digest.hexdigest()


def _checked(check: Check, output: Path) -> dict[str, float]:
    try:
        return check(output) or {}
    except (LookupError, ValueError) as error:
        raise answers.WrongAnswer(f"its output cannot be read: {error!r}") from error


class Runner:
    def __init__(self, crop: Path, method: Method, scratch: Path, cache: Cache,
                 results: Results, save: Callable[[], None]) -> None:
        self.scratch = scratch
        self.cache = cache
        self.tools = Tools(cache)
        self.truths = Truths(self.tools, cache)
        self.results = results
        self._crop = crop
        self._method = method
        self._output = scratch / "output"
        # By check and digest. Weak, as a check may hold a large true answer.
        self._passed = weakref.WeakKeyDictionary[Check, dict[str, dict[str, float]]]()
        self._asked: dict[tuple[Path, Question, int], Measurement] = {}
        self._last_winner = ""
        self._save = save
        self._job = ""
        self._earlier: dict[tuple[str, str], Measurement] = {}

    def begin(self, job: str, earlier: Sequence[Measurement]) -> None:
        """`earlier` is what a run that was cut short has measured of the job."""
        self._job = job
        self._earlier = {(one.case, one.program): one for one in earlier if one.is_final}

    def call_wrong(self, what: str) -> None:
        if not self._method.only_prepares:
            self.results.wrong.setdefault(self._job, []).append(what)
            print(f"WRONG: {what}", file=sys.stderr)

    def truth(self, path: Path, top: int, job: str = "top") -> answers.Counts:
        """The true top with all that tie with its last, by one of plain_count's jobs."""
        path = self.truths.numbered(path).baskets
        arguments = Command([job, str(path), str(top)])
        return answers.counts_in(self.cache.file(
            "counts", [PROGRAMS / "plain_count.cpp", job, path, top],
            lambda made: made.write_text(self._plain_count(arguments))).read_text())

    def counts(self, feeder: Sequence[str], rows: Sequence[answers.Row]) -> answers.Counts:
        """The true counts of the rows' pairs in the baskets that `feeder` writes."""
        if not rows:
            return {}
        pairs = self.scratch / "pairs"
        pairs.write_text("".join(f"{row.pair[0]} {row.pair[1]}\n" for row in rows))
        return answers.counts_in(self._plain_count(Command(["query", "-", str(pairs)], feeder)))

    def _plain_count(self, arguments: Command) -> str:
        command = Command([self.tools.program("plain_count"), *arguments.words], arguments.feeder)
        return subprocess.run(str(command), shell=True, check=True, text=True,
                              stdout=subprocess.PIPE).stdout

    def crop(self, case: Case, arguments: Sequence[object], check: Check, label: str = "crop",
             feeder: Sequence[str] = (), memory_mib: int = DEFAULT_MEMORY_MIB,
             stopwatch: Stopwatch = stopwatches.whole_process, runs: Optional[int] = None,
             once_if_slow: bool = False, release: Optional[Peer] = None) -> Measurement:
        """Time and memory of crop, or of an earlier release. A run that fails or does not end is a
        wrong answer."""
        if taken := self._kept(case, label):
            return taken
        program = release.command().words if release else [str(self._crop)]
        words = [str(word) for word in (*program, *arguments)]
        if memory_mib != DEFAULT_MEMORY_MIB:
            words += ["--memory", f"{memory_mib}M"]
        command = Command(words, feeder)
        taken = self._new(case, label, command)
        taken.cap_mib = None if release else memory_mib
        method = self._method
        runs = runs or method.runs
        self._time(taken, command, check, stopwatch, 1 if once_if_slow else runs, method.timeout)
        if once_if_slow and runs > 1 and taken.seconds and taken.seconds <= method.once_above:
            self._time(taken, command, check, stopwatch, runs - 1, method.timeout)
        if taken.seconds is None:
            self.call_wrong(f"{label} gave no right answer for {case.job}, {case.name}")
        taken.peak_mib = taken.figures.pop(stopwatches.STATED_PEAK, None)
        if taken.peak_mib is None and not (runs == 1 and feeder):
            self._sample_memory(taken, command)
        self._settle([taken], taken.seconds is not None)
        return taken

    def ask(self, case: Case, path: Path, question: Question, label: str = "crop",
            memory_mib: int = DEFAULT_MEMORY_MIB) -> Measurement:
        """Measures crop on a question, once for all the jobs that compare something with it."""
        key = path, question, memory_mib
        if key not in self._asked:
            self._asked[key] = self.crop(case, question.arguments(path),
                                         self.truths.check(path, question), label,
                                         memory_mib=memory_mib)
            return self._asked[key]
        return self.show_again(self._asked[key], case, label)

    def show_again(self, taken: Measurement, case: Case, label: str) -> Measurement:
        again = dataclasses.replace(taken, job=case.job, case=case.name, program=label, figures={})
        self.results.measurements.append(again)
        return again

    def best_peer(self, case: Case, peers: Sequence[Peer], values: dict[str, object], check: Check,
                  feeder: Sequence[str] = (), with_memory: bool = False,
                  stopwatch: Stopwatch = stopwatches.whole_process,
                  enough: Optional[float] = None) -> Optional[Measurement]:
        """Races the peers, and returns the fastest that gave a right answer, or else one that was
        stopped. None is waited for longer than `enough` seconds."""
        if not all((case.name, peer.name) in self._earlier for peer in peers):
            first = len(self.results.measurements)
            self._race(case, peers, values, check, feeder, with_memory, stopwatch, enough)
            raced = self.results.measurements[first:]
            self._settle(raced, all(taken.seconds or taken.stopped_at for taken in raced))
        else:
            raced = [taken for peer in peers if (taken := self._kept(case, peer.name))]
        return (min((taken for taken in raced if taken.seconds), default=None,
                    key=seconds_of)
                or next((taken for taken in raced if taken.stopped_at), None))

    def call(self, case: Case, package: Peer, values: dict[str, object], check: Check,
             is_slow: bool = False) -> Measurement:
        """crop from Python. A call that fails or does not end is a wrong answer."""
        if taken := self._kept(case, package.name):
            return taken
        command = package.command(**values)
        taken = self._new(case, package.name, command)
        # Starting an engine again would cost more than the calls that it spares.
        runs = min(self._method.runs, 3) if is_slow else self._method.runs
        self._time(taken, command, check, stopwatches.repeated_calls, runs, self._method.timeout)
        if taken.seconds is None:
            self.call_wrong(f"{package.name} gave no right answer for {case.job}, {case.name}")
        self._settle([taken], taken.seconds is not None)
        return taken

    def _race(self, case: Case, peers: Sequence[Peer], values: dict[str, object], check: Check,
              feeder: Sequence[str], with_memory: bool, stopwatch: Stopwatch,
              enough: Optional[float]) -> None:
        method = self._method
        limit = max(SHORTEST_PATIENCE, enough or method.timeout)
        finished: list[tuple[Measurement, Command]] = []
        for peer in sorted(peers, key=lambda peer: peer.name != self._last_winner):
            command = Command(peer.command(output=self._output, **values).words, feeder)
            taken = self._new(case, peer.name, command)
            self._time(taken, command, check, stopwatch, 1, limit)
            if taken.seconds is not None:
                finished.append((taken, command))
                limit = min(limit, max(SHORTEST_PATIENCE, method.patience * taken.seconds))
        if not finished:
            return
        worth_repeating = min(method.once_above,
                              CLOSE * min(taken.runs[0] for taken, _ in finished))
        for taken, command in finished:
            if taken.runs[0] <= worth_repeating and method.runs > 1:
                self._time(taken, command, check, stopwatch, method.runs - 1, method.timeout)
        best, command = min(finished, key=lambda entry: entry[0].seconds or method.timeout)
        self._last_winner = best.program
        if with_memory:
            self._sample_memory(best, command)

    def _kept(self, case: Case, program: str) -> Optional[Measurement]:
        if taken := self._earlier.get((case.name, program)):
            self.results.measurements.append(taken)
        return taken

    def _settle(self, measurements: Sequence[Measurement], are_final: bool) -> None:
        for taken in measurements:
            taken.is_final = are_final
        self._save()

    def _new(self, case: Case, program: str, command: Command) -> Measurement:
        taken = Measurement(case.job, case.name, program, str(command))
        self.results.measurements.append(taken)
        return taken

    def _time(self, taken: Measurement, command: Command, check: Check, stopwatch: Stopwatch,
              runs: int, limit: float) -> None:
        if self._method.only_prepares:
            return
        subject = f"{taken.job}, {taken.case}: {taken.program}"
        taken.seconds = None
        passed = self._passed.setdefault(check, {})
        laps = []
        try:
            for lap in stopwatch(command, self._output, runs, limit):
                if lap is None:
                    taken.stopped_at = limit
                    print(f"{subject} stopped at {limit:.3g} s", file=sys.stderr)
                    return
                taken.digest = _digest(self._output)
                if taken.digest not in passed:
                    passed[taken.digest] = _checked(check, self._output)
                taken.figures = dict(passed[taken.digest])
                taken.runs.append(lap.seconds)
                laps.append(lap)
        except process.Failed as error:
            self.results.notes.append(f"{subject} failed: {error}")
            print(self.results.notes[-1], file=sys.stderr)
        except answers.WrongAnswer as error:
            self.call_wrong(f"{subject}: {error}")
        else:
            taken.seconds = statistics.median(taken.runs)
            taken.figures.update({name: statistics.median(lap.figures[name] for lap in laps)
                                  for name in laps[0].figures})
            print(f"{subject} {taken.seconds:.3g} s", file=sys.stderr)

    def _sample_memory(self, taken: Measurement, command: Command) -> None:
        if taken.seconds is None:
            return
        try:
            taken.peak_mib = process.peak_memory(command, self._output)
        except process.Failed as error:
            self.call_wrong(f"{taken.program} failed in its run for memory: {error}")
