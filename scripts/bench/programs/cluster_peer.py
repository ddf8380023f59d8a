"""cluster_peer.py JOB FOLDER K RUNS LIMIT: the top pairs of Parquet files of lists, as "a b count".

JOB    the call
spark  crop.cluster.pairs on Spark in local mode
dask   the same on a LocalCluster
tasks  the same on Dask's one-thread scheduler, with the time and the bytes of crop's own tasks
sql    Spark's own query

cluster_peer.py write FILE N FOLDER makes N such files from a basket a line. The engines listen only
on loopback.
"""
import contextlib
import importlib
import os
import statistics
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any, Callable

import numpy as np

from bench.matrices import read_lists
from bench.programs.timed_calls import time_calls

CORES = 2
WARM_UP = 2000  # baskets, in a file for each core
Figures = Callable[[], dict[str, float]]


def _write(source: Path, count: int, folder: Path) -> None:
    pyarrow, parquet = map(importlib.import_module, ("pyarrow", "pyarrow.parquet"))
    items, starts = read_lists(source)
    table = pyarrow.table({"items": pyarrow.ListArray.from_arrays(starts.astype(np.int32), items)})
    ends = np.linspace(0, len(table), count + 1).astype(int)
    for name, ranges in {"all": zip(ends, ends[1:]), "few": [(0, WARM_UP)] * CORES}.items():
        (folder / name).mkdir(parents=True)
        for part, (first, end) in enumerate(ranges):
            parquet.write_table(table[first:end], folder / name / f"part-{part:03}.parquet")


def _spark_reader() -> Any:
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost",
                      PYSPARK_PYTHON=sys.executable)
    builder = importlib.import_module("pyspark.sql").SparkSession.builder
    return builder.master(f"local[{CORES}]").config(map={
        "spark.ui.enabled": False, "spark.ui.showConsoleProgress": False,
        "spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.memory": "8g", "spark.local.dir": "spark",
        "spark.sql.files.openCostInBytes": 1 << 27}).getOrCreate().read.parquet  # a task a file


def _dask_reader() -> Any:
    importlib.import_module("dask").config.set({"dataframe.convert-string": False,
                                                "temporary-directory": os.getcwd()})
    frames = importlib.import_module("dask.dataframe")
    return lambda folder: frames.read_parquet(folder, dtype_backend="pyarrow")


def _by_sql(frame: Any, top: int) -> Any:
    pairs = frame.selectExpr("explode(items) AS a", "items").selectExpr("a", "explode(items) AS b")
    counts = pairs.where("a < b").groupBy("a", "b").count()
    return counts.orderBy("count", ascending=False).limit(top).collect()


def _by_crop(frame: Any, top: int) -> Any:
    report = importlib.import_module("crop").cluster.pairs(frame, top=top)
    if not report.exact:
        sys.exit("the report is not exact")
    return [(row.item_a, row.item_b, row.lower) for row in report]


def _work() -> Figures:
    """Gives the processor time since it was last asked, of this process and all below it."""
    root = importlib.import_module("psutil").Process()

    def spent() -> float:
        processes = [root, *root.children(recursive=True)]
        return float(sum(sum(one.cpu_times()[:4]) for one in processes))

    marks = [spent()]

    def figures() -> dict[str, float]:
        marks.append(spent())
        status = Path("/proc/self/status").read_text()
        return {"work s": marks[-1] - marks[-2],
                "driver MiB": int(status.split("VmHWM:")[1].split()[0]) / 1024}
    return figures


def _tasks() -> Figures:
    """Gives the mean time and result of each kind of task since it was last asked."""
    seen: dict[str, list[float]] = defaultdict(list)
    starts: list[float] = []

    def after(key: object, result: object, *_: object) -> None:
        if isinstance(result, bytes):
            kind = str(key).split("-")[0].removeprefix("crop_")
            seen[f"ms a {kind}"].append(1000 * (time.process_time() - starts[-1]))
            seen[f"kB a {kind}"].append(len(result) / 1000)

    importlib.import_module("dask").config.set(scheduler="synchronous")
    importlib.import_module("dask.callbacks").Callback(
        pretask=lambda *_: starts.append(time.process_time()), posttask=after).register()
    return lambda: {name: statistics.fmean(seen.pop(name)) for name in list(seen)}


def main(job: str, folder: Path, top: int, runs: int, limit: float) -> None:
    read = _spark_reader() if job in ("spark", "sql") else _dask_reader()
    with contextlib.ExitStack() as stack:
        if job == "dask":
            distributed = importlib.import_module("distributed")
            stack.enter_context(distributed.Client(stack.enter_context(distributed.LocalCluster(
                n_workers=CORES, threads_per_worker=1, processes=True, host="127.0.0.1",
                dashboard_address=None))))
        ask = _by_sql if job == "sql" else _by_crop
        figures = _tasks() if job == "tasks" else _work()
        ask(read(str(folder / "few")), top)
        figures()
        for row in time_calls(lambda: ask(read(str(folder / "all")), top), runs, limit, figures):
            print(*row)


if __name__ == "__main__":
    if sys.argv[1] == "write":
        _write(Path(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))
    else:
        main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]), float(sys.argv[5]))
