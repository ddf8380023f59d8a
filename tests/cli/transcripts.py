"""Shell commands with what a release answered, and what it takes for a build to answer the same.

In a transcript, "$ " starts a command, "| " a line of its standard output, "! " a line of its
standard error, and "? " an exit code other than 0. To add a command, write its "$ " line, then run
this file with the transcript's path and a folder that holds crop, the release's program of
tests/library, and `python` with the package, all as built at that release: 1.0 is commit 2a01bc5,
and 1.1 is 6d99010.
"""
import csv
import io
import json
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
from typing import NamedTuple

from harness import PATIENCE, ROOT

RELEASES = sorted((ROOT / "tests" / "fixtures").glob("release-*"))


class Exchange(NamedTuple):
    command: str
    stdout: str
    stderr: str
    code: int


def read(path):
    for block in re.split(r"^\$ ", path.read_bytes().decode(), flags=re.M)[1:]:
        command, *lines = block.split("\n")
        out, err, code = ("".join(line[2:] + "\n" for line in lines if line[:1] == mark)
                          for mark in "|!?")
        yield Exchange(command, out, err, int(code or 0))


def spell(exchange):
    lines = [f"$ {exchange.command}"]
    for mark, text in (("|", exchange.stdout), ("!", exchange.stderr)):
        lines += [f"{mark} {line}" if line else mark for line in text.split("\n")[:-1]]
    return "\n".join(lines + [f"? {exchange.code}"] * (exchange.code != 0)) + "\n"


def perform(command, release, programs):
    """Runs the command among copies of the release's inputs, with `programs` on the path."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(release / "inputs", folder, dirs_exist_ok=True)
        done = subprocess.run(
            ["bash", "-e", "-o", "pipefail", "-c", command], cwd=folder, stdin=subprocess.DEVNULL,
            env={**os.environ, "PATH": f"{programs}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"},
            capture_output=True, timeout=PATIENCE)
    return Exchange(command, done.stdout.decode(), done.stderr.decode(), done.returncode)


def settled(text, command):
    """Without what the manual leaves to the engine, the libm or the order of a sum."""
    text = re.sub(r'"passes": \d+', '"passes": 0', text)
    text = re.sub(r'"worker_pairs": \[[^]]*\]', lambda m: re.sub(r"\d+", "0", m[0]), text)
    if re.search("multiply|--rank-by|--per-item|--shard", command):
        text = re.sub(r'"unlisted_upper": [^,]+', '"unlisted_upper": 0', text)
    if "pmi" in text or "real" in command:
        text = re.sub(r"\d+\.\d{10,}", lambda m: f"{float(m[0]):.10g}", text)
    return text


def cut_to(old, new):
    """`new` without the fields or cells that come after those of `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(old.get(key), new[key]) for key in list(new)[:len(old)]}
    if isinstance(old, list) and isinstance(new, list):
        if old and isinstance(old[0], str):
            return new[:len(old)]
        return [*map(cut_to, old, new), *new[len(old):]]
    return new


def parse(text):
    head = text.partition("\n")[0]
    if head.startswith("{"):
        return [json.loads(line) for line in text.split("\n")[:-1]]
    if "\t" in head:
        return [line.split("\t") for line in text.split("\n")]
    if head.startswith(("rank,", "item_a,", "baskets,")):
        return list(csv.reader(io.StringIO(text)))
    return [re.split("  +", line) for line in text.split("\n")]


def check_output(old, new, command):
    """The same bytes, unless columns, fields or figures have been added after the old ones."""
    old, new = settled(old, command), settled(new, command)
    if old == new or (old.startswith("baskets  ") and new.startswith(old)):
        return
    before, now = parse(old), parse(new)
    assert json.dumps(now) != json.dumps(before), f"spelled in another way:\n{old}\n{new}"
    assert json.dumps(cut_to(before, now)) == json.dumps(before), f"changed:\n{old}\n{new}"


def check(old, new):
    """Messages are for people and may be reworded, but they keep their figures and places."""
    assert new.code == old.code, new.stderr
    check_output(old.stdout, new.stdout, old.command)
    assert old.stderr or not new.stderr, new.stderr
    kept = r"^crop: (?:error: (?:(?:standard input|[\w/-]+\.\w+)(?::\d+)?:)?|warning:|.*? from )"
    for start in re.findall(kept, re.sub(r"^crop: note:.*", "", old.stderr, flags=re.M), re.M):
        assert start in new.stderr
    assert "the answer is exact" in new.stderr or "the answer is exact" not in old.stderr


if __name__ == "__main__":
    transcript, built = (pathlib.Path(argument).resolve() for argument in sys.argv[1:])
    [its_release] = set(RELEASES) & set(transcript.parents)
    exchanges = [perform(old.command, its_release, built) for old in read(transcript)]
    transcript.write_bytes("\n".join(map(spell, exchanges)).encode())
