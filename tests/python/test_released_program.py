"""A program that worked with release 1.1 prints the same today."""
import pathlib
import sys

import pytest

import transcripts
from harness import ROOT

RELEASE = ROOT / "tests" / "fixtures" / "release-1.1"


@pytest.mark.slow
def test_the_recorded_program():
    [recorded] = transcripts.read(RELEASE / "python.txt")
    assert transcripts.perform(recorded.command, RELEASE,
                               pathlib.Path(sys.executable).parent) == recorded
