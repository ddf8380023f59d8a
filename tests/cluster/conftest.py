"""Spark in local mode and Dask with worker processes, both on loopback and without a UI."""
import contextlib
import os
import pathlib
import sys

import pytest

TESTS = pathlib.Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS / "cli"), str(TESTS / "python")]
from harness import BUILD, Crop, restore_signals  # noqa: E402

pytest.register_assert_rewrite("plain", "samples")
sys.path.insert(0, str(BUILD / "python"))
os.environ.update(PYTHONPATH=str(BUILD / "python"), PYSPARK_PYTHON=sys.executable,
                  SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost")


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::crop.InputWarning")
    config.addinivalue_line("filterwarnings", "ignore:PySpark does not yet fully support pandas")
    restore_signals()


class Spark:
    def __init__(self, folder):
        from pyspark.sql import SparkSession
        self.session = SparkSession.builder.master("local[2, 3]").config(map={
            "spark.ui.enabled": False, "spark.ui.showConsoleProgress": False,
            "spark.log.level": "OFF", "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1", "spark.local.dir": str(folder),
            "spark.sql.warehouse.dir": str(folder), "spark.sql.session.timeZone": "UTC",
            # The jobs are too short to repay the better compiler.
            "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
            "spark.sql.files.openCostInBytes": 1 << 30}).getOrCreate()  # a partition a file
        self.retrying = contextlib.nullcontext  # the master allows three tries
        self.close = self.session.stop

    def read(self, files):
        """In the order given, which Spark would otherwise choose by size."""
        frames = [self.session.read.parquet(str(files[0]))]
        reader = self.session.read.schema(frames[0].schema)
        frames += [reader.parquet(str(file)) for file in files[1:]]
        while len(frames) > 1:
            frames = [a.union(b) for a, b in zip(frames[::2], frames[1::2])] + (
                frames[-1:] if len(frames) % 2 else [])
        return frames[0]

    def with_step(self, frame, step):
        """Calls step(partition) when that partition's first rows have been passed on."""
        def passing(batches):
            from pyspark import TaskContext
            for batch in batches:
                yield batch
                step(TaskContext.get().partitionId())
        return frame.mapInArrow(passing, frame.schema)


class Dask:
    def __init__(self, folder):
        import dask
        import distributed
        dask.config.set({"temporary-directory": str(folder), "dataframe.convert-string": False})
        cluster = distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1",
            dashboard_address=None, silence_logs=100)
        self.retrying = lambda: dask.annotate(retries=2)
        self.client = distributed.Client(cluster)
        self.close = lambda: (self.client.close(), cluster.close())

    def read(self, files):
        import dask.dataframe
        import pandas
        return dask.dataframe.from_map(pandas.read_parquet, files, enforce_metadata=False)

    def with_step(self, frame, step):
        def passing(rows, partition_info=None):
            step(partition_info["number"])
            return rows
        return frame.map_partitions(passing, meta=frame._meta, enforce_metadata=False)


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    engine = Spark(tmp_path_factory.mktemp("spark"))
    yield engine
    engine.close()


@pytest.fixture(scope="session")
def dask(tmp_path_factory):
    engine = Dask(tmp_path_factory.mktemp("dask"))
    yield engine
    engine.close()


@pytest.fixture(params=["spark", "dask"])
def engine(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def frame_of(engine, tmp_path):
    """A frame of these columns, with a partition between each two cuts, which are shares."""
    import pyarrow
    import pyarrow.parquet

    def make(columns, cuts=(0.5,)):
        table = pyarrow.table(columns)
        ends = [0, *(int(cut * len(table)) for cut in cuts), len(table)]
        folder = tmp_path / f"frame-{len(list(tmp_path.iterdir()))}"
        folder.mkdir()
        files = [folder / f"{number}.parquet" for number in range(len(ends) - 1)]
        for file, first, end in zip(files, ends, ends[1:]):
            pyarrow.parquet.write_table(table[first:end], file)
        return engine.read(files)
    return make


@pytest.fixture
def command(tmp_path):
    return Crop([BUILD / "crop"], tmp_path)
