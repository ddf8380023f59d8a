"""The targets for crop.cluster, on Spark in local mode and on Dask's LocalCluster."""
import shlex
import subprocess
from pathlib import Path
from typing import Sequence

from bench import file_jobs, peers, stopwatches
from bench.answers import Check
from bench.peers import PROGRAMS, Peer
from bench.ratios import Ratios
from bench.results import Measurement, Verdict
from bench.runner import Case, Runner

TOP = 100
FEW, MANY = 8, 64  # partitions
SQL_TARGET = 40
SQL_PATIENCE = 44  # times crop's time; past that, the ratio is given as a lower bound
MEMORY_NOISE = 1.05


class Engines:
    def __init__(self, runner: Runner, crop: Path, environment: Path,
                 without: Sequence[str]) -> None:
        self._runner = runner
        self._names = [name for name in ("Spark", "Dask") if name not in without]
        python, versions = peers.install(environment, ["pyspark", "dask", "distributed"])
        self._driver = ["env", f"PYTHONPATH={PROGRAMS.parents[1]}:{crop.parent / 'python'}",
                        str(python), "-m", "bench.programs.cluster_peer"]
        runner.results.notes.append(
            f"{versions}: one call is timed, from Parquet files of lists, on an engine that has "
            "two cores and has run a small job. Work is the processor time of all its processes.")

    def partitions(self, inputs: Sequence[Path]) -> list[Verdict]:
        work, memory = Ratios(), Ratios()
        for path in inputs:
            for engine in self._names:
                few, many = (self._crop("cluster", engine, path, count) for count in (FEW, MANY))
                case = f"{path.stem} on {engine}"
                work.add(case, many.figures.get("work s"), few.figures.get("work s"))
                memory.add(case, many.figures.get("driver MiB"), few.figures.get("driver MiB"))
            for count in (FEW, MANY):
                self._crop("cluster", "tasks", path, count)
        return [work.most(f"cluster: work on {MANY} partitions / that on {FEW}", 2),
                memory.most(f"cluster: the driver's memory on {MANY} / that on {FEW}",
                            MEMORY_NOISE)]

    def against_sql(self, inputs: Sequence[Path]) -> list[Verdict]:
        ratios = Ratios()
        for path in inputs if "Spark" in self._names else ():
            crop = self._crop("spark-sql", "Spark", path, FEW)
            query = self._runner.best_peer(
                Case(crop.job, crop.case), [self._peer("Spark SQL", "sql")],
                {"input": self._files(path, FEW)}, self._check(path),
                stopwatch=stopwatches.repeated_calls, enough=SQL_PATIENCE * (crop.seconds or 0.1))
            ratios.add_peer(path.stem, query, crop)
        return [ratios.least("spark-sql: Spark's own query / crop's call on Spark", SQL_TARGET)]

    def _crop(self, job: str, engine: str, path: Path, count: int) -> Measurement:
        name = "crop's tasks alone" if engine == "tasks" else f"crop on {engine}"
        return self._runner.call(Case(job, f"{path.stem} in {count}"),
                                 self._peer(name, engine.lower()),
                                 {"input": self._files(path, count)}, self._check(path),
                                 is_slow=True)

    def _peer(self, name: str, job: str) -> Peer:
        return Peer(name, "cluster_peer", f"{shlex.join(self._driver)} {job} {{input}} {TOP}")

    def _check(self, path: Path) -> Check:
        return file_jobs.is_a_top(self._runner.truth(path, max(file_jobs.TOPS)), TOP)

    def _files(self, path: Path, count: int) -> Path:
        return self._runner.cache.file("lists", [path, count], lambda made: subprocess.run(
            [*self._driver, "write", str(path), str(count), str(made)], check=True))
