"""Small slips, and names or files that are not what they seem, lead to the cause and a way on."""
import bz2
import gzip
import lzma
import os
import signal

import pytest

from harness import PATIENCE, rows
from tables import commands_in, paste


@pytest.mark.parametrize("typed", ["qeury", "querry", "Query", "quer", "quary"])
def test_a_misspelled_command_leads_to_the_right_one(crop, typed):
    crop.run("--save", "my sketch", stdin="a b\n")
    message = crop.error(typed, "my sketch", "a", "b")
    assert f"{typed}: no such file or command" in message
    [command] = commands_in(message)
    assert paste(crop, command).stdout.endswith("a\tb\t1\t1\n")
    assert rows(crop.json(crop.write(typed, "c d\n").name)) == [("c", "d", 1, 1)]


def test_only_a_near_miss_is_taken_for_a_command(crop):
    assert commands_in(crop.error("mutliply", "a", "--cosine", code=2)) == [
        "crop multiply a --cosine"]
    assert commands_in(crop.error("help")) == ["crop --help"]
    for name in ("stats1", "quarry", "baskets"):
        assert "No such file" in crop.error(name)


@pytest.mark.parametrize("name", ["pairs.png", "pairs.PDF", "pairs.xls", "pairs.csv.xz"])
def test_an_output_that_is_not_what_its_name_says_gets_a_warning(crop, name):
    assert f"warning: {name}: written as plain TSV" in crop.run("-o", name, stdin="a b\n").stderr
    assert (crop.folder / name).read_text().endswith("1\ta\tb\t1\t1\tyes\n")
    for plain in (["-o", name, "--format", "tsv"], ["-o", "pairs.txt"], ["-o", "a.png.d"]):
        assert "warning" not in crop.run(*plain, stdin="a b\n").stderr


def test_one_command_starts_a_sketch_and_resumes_it(crop):
    for count in (1, 2):
        done = crop.run("--resume", "s.crop", "--save", "./s.crop", stdin="a b\n")
        assert done.stdout.endswith(f"a\tb\t{count}\t{count}\tyes\n")
        assert ("note: s.crop does not exist yet" in done.stderr) == (count == 1)
    assert "t.crop: No such file" in crop.error("--resume", "t.crop", "--save", "u.crop")


@pytest.mark.parametrize("command", [["merge", "pipe"], ["query", "pipe", "a", "b"]])
def test_asking_for_a_report_ends_no_command(crop, command):
    crop.run("--save", "s.crop", stdin="a b\n")
    os.mkfifo(crop.folder / "pipe")
    process = crop.start(*command)
    with open(crop.folder / "pipe", "wb", buffering=0) as pipe:  # it opens once crop waits there
        process.send_signal(signal.SIGUSR1)
        pipe.write((crop.folder / "s.crop").read_bytes())
    assert b"a\tb\t1\t1" in process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 0


def test_the_help_says_that_support_has_no_floor(crop):
    assert "1 for support" in " ".join(crop.run("--help").stdout.split())
    assert rows(crop.json("--rank-by", "support", stdin="a b\n")) == [("a", "b", 1, 1)]
    assert rows(crop.json("--rank-by", "lift", stdin="a b\n")) == []


ODD_NAMES = ["a\x1bb", "\x7f", "c\u0085d", "e\u2028f", "g\\x1b", "h\\", "i\aj", "=k", "'l", "m\\q"]


@pytest.mark.parametrize("form, separator", [("tsv", "\t"), ("csv", ",")])
def test_a_query_knows_each_name_as_a_report_shows_it(crop, form, separator):
    crop.write("in", "".join(f'"{name}",z\n' * count for count, name in enumerate(ODD_NAMES, 1)))
    report = crop.run("in", "--input=baskets", "--no-header", "--save=s.crop", "--format", form)
    shown = [line.split(separator)[1:3] for line in report.stdout.split("\n")[1:-1]]
    answers = crop.run("query", "s.crop", stdin="\n".join(map(separator.join, shown))).stdout
    assert [int(line.split("\t")[2]) for line in answers.split("\n")[1:-1]] == [*range(10, 0, -1)]
    assert crop.run("query", "s.crop", "a\\x1bb", "z").stdout.endswith("\t1\t1\n")


@pytest.mark.parametrize("whole, shortest", [
    (bz2.compress(b"a b\n"), 4), (lzma.compress(b"a b\n"), 3), (gzip.compress(b"a b\n"), 2),
    (b"\x28\xb5\x2f\xfd\x00\x58\x21\x00\x00a b\n", 3)], ids=["bzip2", "xz", "gzip", "zstd"])
def test_a_packed_file_that_is_cut_off_at_its_start_is_no_text(crop, whole, shortest):
    assert rows(crop.json(stdin=whole)) == [("a", "b", 1, 1)]
    for size in range(shortest, 12):
        assert "cut off" in crop.error(stdin=whole[:size]), size
    assert rows(crop.json(stdin="BZh9 1AY\n")) == [("1AY", "BZh9", 1, 1)]


@pytest.mark.parametrize("start, kind", [
    (b"ARROW1\0\0", "Feather"), (b"Obj\1\4", "Avro"), (b"\x93NUMPY\1\0", "NumPy"),
    (b"\x80\5\x95", "pickle"), (gzip.compress(b"X\n\0\0\0\3"), "by R")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_a_binary_table_is_named(crop, start, kind):
    assert kind in crop.error(stdin=start + bytes(40))
