"""How a build reads the files of shapes.py with no option, and how release 1.1 read them.

Run this file with a `crop` and it prints the table for that build. The recorded one must be that
of commit 6d99010.
"""
import hashlib
import pathlib
import sys
import tempfile
from typing import NamedTuple

import shapes
from harness import ROOT, Crop
from tables import EVERY_PAIR, answer_in, commands_in, paste, plain_answer

RECORDED = ROOT / "tests" / "fixtures" / "release-1.1" / "readings.tsv"

RIGHT = "right"
RIGHT_WITH_A_WARNING = "right, warns"
LED = "led"  # it asks or warns, and one of its commands gives the right answer
LED_NOWHERE = "led nowhere"
SILENTLY_WRONG = "silently wrong"


class Reading(NamedTuple):
    name: str
    truth: str  # a digest of the right answer, which shows that the generator has not changed
    verdict: str


def digest(answer):
    baskets, counts = answer
    listed = sorted((sorted(pair), count) for pair, count in counts.items())
    return hashlib.sha256(repr((baskets, listed)).encode()).hexdigest()[:8]


def verdict_on(crop, truth):
    def is_right(run):
        return run.returncode == 0 and run.stdout[:1] == "{" and answer_in(run.stdout) == truth

    done = paste(crop, f"crop file {' '.join(EVERY_PAIR)}")
    assert done.returncode in (0, 1), done.stderr
    warns = "crop: warning:" in done.stderr
    if is_right(done):
        return RIGHT_WITH_A_WARNING if warns else RIGHT
    if done.returncode == 0 and not warns:
        return SILENTLY_WRONG
    followed = (paste(crop, command) for command in commands_in(done.stderr))
    return LED if any(map(is_right, followed)) else LED_NOWHERE


def read(crop, name):
    content, baskets = shapes.make(name)
    crop.write("file", content)
    truth = plain_answer(baskets)
    return Reading(name, digest(truth), verdict_on(crop, truth))


def recorded():
    return [Reading(*line.split("\t")) for line in RECORDED.read_text().splitlines()[1:]]


if __name__ == "__main__":
    print(*Reading._fields, sep="\t")
    with tempfile.TemporaryDirectory() as folder:
        build = Crop([pathlib.Path(sys.argv[1]).resolve()], pathlib.Path(folder))
        for name in shapes.names():
            print(*read(build, name), sep="\t")
