"""Fixtures for the tests that run the real binary."""
import collections
import gc
import os

import pytest

from harness import BUILD, SHARED_DATA, Crop, restore_signals

# A test that takes one of these is slow without saying so.
SLOW_FIXTURES = {"shared", "dataset", "browser", "ranks", "hard_inputs", "prefix", "packages"}


def keep_to_two_cores():
    """crop starts a worker a core, and its bounds depend on their number."""
    cores = sorted(os.sched_getaffinity(0))
    first = 2 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    os.sched_setaffinity(0, {cores[place % len(cores)] for place in (first, first + 1)})


def pytest_sessionstart(session):
    if not session.config.pluginmanager.has_plugin("dsession"):  # the parent of xdist's workers
        keep_to_two_cores()
    gc.set_threshold(1_000_000)  # searching millions of small lists again and again is slow


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    cases = collections.Counter()
    for item in items:
        if SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        # A sanitizer gets the first case of each slow test, and every eighth from there.
        if item.get_closest_marker("slow") and cases[item.function] % 8 != 0:
            item.add_marker(pytest.mark.no_sanitizer)
        cases[item.function] += 1


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: scripts/test --quick leaves it out")
    config.addinivalue_line(
        "markers", "no_sanitizer: scripts/sanitize leaves it out, as it cannot work or is too slow")
    # xdist's workers inherit this. With -v they may run off their main thread, and could not do it.
    if not hasattr(config, "workerinput"):
        restore_signals()


@pytest.fixture
def crop(tmp_path):
    """Runs build/crop in an empty folder; see harness.Crop."""
    runner = Crop([BUILD / "crop"], tmp_path)
    yield runner
    runner.end_all()


@pytest.fixture(scope="session")
def shared():
    """The folder of real public data that may lie beside the checkout."""
    if not SHARED_DATA.is_dir():
        pytest.skip(f"no real data in {SHARED_DATA}")
    return SHARED_DATA
