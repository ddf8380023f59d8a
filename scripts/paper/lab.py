"""The files at hand, the two engines, and runs of crop whose bounds are checked."""
import json
import os
import re
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Sequence

from bench import process
from bench.process import MIB, Command, Failed

Pair = tuple[str, str]
Options = Sequence[object]

LEAST_MEMORY = 4 * MIB
TRUE_TOP = 10_000
TIMED_RUNS = 3
TIMEOUT = 3600  # seconds
MPIRUN = ["mpirun", "-n", 3, "--oversubscribe", "--bind-to", "none", "--allow-run-as-root",
          "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]


@dataclass(frozen=True)
class Classic:
    buckets: int
    slots: int = 2
    repeats: int = 1
    count_sketch: bool = False

    @property
    def options(self) -> Options:
        return ["--classic", "--buckets", self.buckets, "--slots", self.slots,
                "--repeats", self.repeats,
                "--estimator", "count-sketch" if self.count_sketch else "space-saving"]

    @property
    def table_bytes(self) -> int:
        """A bucket is a floor and three words a slot, in whole cache lines."""
        summary = -(-(8 + 24 * self.slots) // 64) * 64
        return self.buckets * self.repeats * (summary + 8 * self.count_sketch)


def default_engine(memory: int) -> Options:
    """One pass in that many bytes. Its bounds depend on the workers, so their number is fixed."""
    return ["--one-pass", "--memory", f"{memory // 1024}K", "-j", 2]


@dataclass(frozen=True)
class Row:
    pair: Pair
    lower: int
    upper: int
    estimate: float


@dataclass(frozen=True)
class Run:
    rows: list[Row]
    worker_pairs: list[int]
    log: str


class Lab:
    def __init__(self, crop: Path, folders: Iterable[Path], scratch: Path) -> None:
        self.files: dict[str, Path] = {}
        for folder in folders:
            found = sorted(folder.rglob("*.dat"))
            if not found:
                raise ValueError(f"{folder} holds no .dat file")
            self.files.update((path.stem, path) for path in found)
        self._crop = crop
        self._output = scratch / "output"
        self._truths: dict[str, dict[Pair, int]] = {}

    def choose(self, *wishes: str) -> list[str]:
        """For each wish, "a or b", its first file that is at hand; failing that, any other."""
        by_name = {name.lower(): name for name in self.files}
        met = [next((by_name[name] for name in wish.split(" or ") if name in by_name), None)
               for wish in wishes]
        spare = (name for name in self.files if name not in met)
        return [name for name in (name or next(spare, None) for name in met) if name]

    def stats(self, name: str) -> dict[str, int]:
        figures: dict[str, int] = json.loads(self._call("stats", self.files[name]).stdout)
        return figures

    def truth(self, name: str) -> dict[Pair, int]:
        """The exact top pairs, in order of rank."""
        if name not in self._truths:
            rows = self._report(name, ["--exact"], TRUE_TOP).rows
            self._truths[name] = {row.pair: row.lower for row in rows}
        return self._truths[name]

    def run(self, name: str, options: Options, top: int) -> Run:
        run = self._report(name, options, top)
        truth = self.truth(name)
        for row in run.rows:
            if not row.lower <= truth.get(row.pair, row.lower) <= row.upper:
                raise Failed(f"{name} with {options}: {row} misses the count {truth[row.pair]}")
        return run

    def seconds(self, name: str, options: Options) -> float:
        command = Command(self._words(self.files[name], *options))
        return statistics.median(process.wall_time(command, self._output, TIMEOUT) or TIMEOUT
                                 for _ in range(TIMED_RUNS))

    def processor_seconds(self, name: str, options: Options) -> tuple[float, float]:
        """Of the coordinator, and of all workers. Other programs disturb these but little."""
        words = self._words(self.files[name], *options, "-q", "-o", os.devnull)
        with subprocess.Popen(words) as run:
            os.waitid(os.P_PID, run.pid, os.WEXITED | os.WNOWAIT)
            fields = Path(f"/proc/{run.pid}/stat").read_text().rpartition(") ")[2].split()
        if run.returncode:
            raise Failed(f"{name} with {options}: exit {run.returncode}")
        own, own_system, others, others_system = (
            int(ticks) / os.sysconf("SC_CLK_TCK") for ticks in fields[11:15])
        return own + own_system, others + others_system

    def traffic(self, name: str, options: Options, copies: int = 1) -> tuple[int, int]:
        """The bytes that rank 0 sends to each of two other ranks, and those that both send back."""
        words = [*MPIRUN, self._crop.with_name("crop-mpi"), *[self.files[name]] * copies, *options,
                 "-v", "-o", os.devnull]
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
        stated = re.search(r"sent (\d+) bytes to each other rank, and received (\d+)", done.stderr)
        if done.returncode or not stated:
            raise Failed(f"{Command(done.args)}: {done.stderr.strip()}")
        return int(stated[1]), int(stated[2])

    def _report(self, name: str, options: Options, top: int) -> Run:
        done = self._call(self.files[name], *options, "-k", top, "--stats")
        report = json.loads(done.stdout)
        rows = [Row((row["item_a"], row["item_b"]), row["lower"], row["upper"],
                    row.get("estimate", 0)) for row in report["pairs"]]
        return Run(rows, report["worker_pairs"], done.stderr)

    def _words(self, *arguments: object) -> list[str]:
        return [str(word) for word in (self._crop, *arguments, "--format", "json")]

    def _call(self, *arguments: object) -> "subprocess.CompletedProcess[str]":
        done = subprocess.run(self._words(*arguments), capture_output=True, text=True)
        if done.returncode:
            raise Failed(f"{Command(done.args)}: {done.stderr.strip()}")
        return done
