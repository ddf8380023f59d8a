"""The tests import the package from the build folder, and hold it to the command there."""
import gc
import os
import pathlib
import sys

import pytest

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "cli"))
from harness import BUILD, SHARED_DATA, Crop, restore_signals  # noqa: E402

pytest.register_assert_rewrite("plain", "samples")
sys.path.insert(0, str(BUILD / "python"))
os.environ["PYTHONPATH"] = str(BUILD / "python")
os.environ["MPLBACKEND"] = "agg"


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: scripts/test --quick leaves it out")
    config.addinivalue_line("filterwarnings", "error::crop.InputWarning")
    restore_signals()
    gc.set_threshold(1_000_000)  # searching millions of small lists again and again is slow


def pytest_collection_modifyitems(items):
    for item in items:  # a call that hangs in the engine would never let a signal's handler run
        item.add_marker(pytest.mark.timeout(method="thread"))


@pytest.fixture
def command(tmp_path):
    """Runs build/crop in an empty folder; see harness.Crop."""
    return Crop([BUILD / "crop"], tmp_path)


@pytest.fixture(scope="session")
def shared():
    if not SHARED_DATA.is_dir():
        pytest.skip(f"no real data in {SHARED_DATA}")
    return SHARED_DATA


@pytest.fixture(params=["pandas", "polars", "parquet"])
def route(request, tmp_path):
    """Gives a pandas frame as it is, or as Polars or Parquet would have it."""
    import polars as pl

    def send(frame):
        if request.param == "parquet":
            frame.to_parquet(tmp_path / "in.parquet")
            return tmp_path / "in.parquet"
        if request.param == "pandas":
            return frame
        return pl.from_pandas(frame).cast({
            name: pl.Enum(list(column.cat.categories)) for name, column in frame.items()
            if column.dtype == "category"})
    return send
