"""Fixtures for the tests that run the real binary."""
import signal

import pytest

from harness import BUILD, SHARED_DATA, Crop


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "no_sanitizer: scripts/sanitize leaves it out, as it cannot work or is too slow")
    # A job in the background starts with SIGINT ignored, and crop would inherit that.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: None)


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
