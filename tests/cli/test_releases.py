"""What worked with a release works today. Its recordings are never to be made by a later crop."""
import shutil
import subprocess

import pytest

import transcripts
from harness import BUILD
from transcripts import RELEASES, Exchange


@pytest.mark.parametrize("release, recorded", [
    pytest.param(release, exchange, id=f"{release.name}-{path.stem}-{number}")
    for release in RELEASES for path in sorted(release.glob("transcripts/*.txt"))
    for number, exchange in enumerate(transcripts.read(path), 1)])
def test_a_recorded_command(release, recorded):
    print("$", recorded.command)
    transcripts.check(recorded, transcripts.perform(recorded.command, release, BUILD))


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_programs_linked_against_the_library_still_find_their_symbols(release):
    if not shutil.which("nm"):
        pytest.skip("no nm")
    defined = subprocess.run(["nm", "--dynamic", "--defined-only", "--just-symbols",
                              BUILD / "libcrop.so.1"], capture_output=True, text=True, check=True)
    needed = (release / "symbols.txt").read_text().split()
    assert len(needed) > 10 and set(needed) <= set(defined.stdout.split())


def as_output(text):
    return Exchange("crop", text, "", 0)


@pytest.mark.parametrize("old, added, changed", [
    ("a\tb\n1\t2\n", "a\tb\tc\n1\t2\t3\n", ["a\tc\tb\n1\t3\t2\n", "a\tb\n", "a\tb\n1\t2\n1\t2\n"]),
    ("rank,b\n1,x\n", "rank,b,c\n1,x,y\n", ['rank,b\n1,"x"\n', "rank,b\r\n1,x\r\n"]),
    ("rank  b\n   1  x\n", "rank  b  c\n   1  x  y\n", ["rank  b\n1     x\n"]),
    ('{"a": 1, "r": [{"b": 2}]}\n', '{"a": 1, "r": [{"b": 2, "c": 3}], "d": 4}\n',
     ['{"a":1,"r":[{"b":2}]}\n', '{"r": [{"b": 2}], "a": 1}\n', '{"a": true, "r": [{"b": 2}]}\n',
      '{"a": 1, "r": [{"c": 3, "b": 2}]}\n', '{"a": 1, "r": []}\n', ""]),
    ("", "", ["a\n"]),
])
def test_only_additions_at_the_end_pass_for_the_same(old, added, changed):
    transcripts.check(as_output(old), as_output(added))
    for text in changed:
        with pytest.raises(AssertionError):
            transcripts.check(as_output(old), as_output(text))
