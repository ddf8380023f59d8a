"""The files that people bring, through the real binary."""
import bz2
import gzip
import lzma
import os
import random

import pytest

from confinement import in_shell, rlimits
from harness import rows
from plain import Truth, as_text
from real_files import REAL_FILES


def counts(report):
    assert report["exact"]
    return {(a, b): lower for a, b, lower, _ in rows(report)}


# The text, its options, its baskets, all its pairs, and a part of what standard error must say.
SMALL_FILES = [
    ("p q p\nq p\nr r", "", 3, {("p", "q"): 2}, "(fimi)"),
    ("1 2 \n\n  2\t1\r\n", "", 2, {("1", "2"): 2}, "(fimi)"),
    ("7 4000000000 18446744073709551616\n0 7", "-m 4M", 2,
     {("0", "7"): 1, ("7", "4000000000"): 1, ("7", "18446744073709551616"): 1,
      ("4000000000", "18446744073709551616"): 1}, "(fimi)"),
    ("01 1\n", "", 1, {("01", "1"): 1}, "(fimi)"),
    ("# note\n% note\n1 2\n", "", 1, {("1", "2"): 1}, "(fimi)"),
    ("#ai #ml\n#ml #ai @bob\n", "", 2,
     {("#ai", "#ml"): 2, ("#ai", "@bob"): 1, ("#ml", "@bob"): 1}, "(fimi)"),
    ("Sales 2024 export\n1 2\n1 2\n", "", 2, {("1", "2"): 2}, "as a title"),
    ("3196 75\n" + "1 75\n" * 3196, "", 3197, {("1", "75"): 3196, ("75", "3196"): 1},
     "line 1 looks like a count header"),
    ("3196 75\n" + "1 75\n" * 3196, "--header", 3196, {("1", "75"): 3196}, "(fimi)"),
    ("", "", 0, {}, "(fimi)"),
    ("a\nb\n", "", 2, {}, "separator may be wrong"),
    ("oat,fig,,\nfig, oat ,rye,\n", "", 2,
     {("fig", "oat"): 2, ("fig", "rye"): 1, ("oat", "rye"): 1}, "(baskets)"),
    ('"nuts, salted",tea\nbaker\'s yeast,"9"" tin"\n', "", 2,
     {("nuts, salted", "tea"): 1, ('9" tin', "baker's yeast"): 1}, "(baskets)"),
    ('"oat,fig"\n"oat,fig"\n', "", 2, {("fig", "oat"): 2}, "(list)"),
    ("order_id,product\n1,a\n2,a\n1,b\n2,b\n", "", 2, {("a", "b"): 2}, "(long)"),
    ("o1,a\no2,a\no1,b\no2,b\no1,b\n", "--input long", 2, {("a", "b"): 2}, "(long)"),
    ("o1,a\no1,b\n,c\no2,\n", "--input long", 1, {("a", "b"): 1}, "2 incomplete rows"),
    ("u,v,w\n1,1,0\n1,1,1\n", "", 2, {("u", "v"): 2, ("u", "w"): 1, ("v", "w"): 1}, "(onehot)"),
    ("a b\tc\n", "--delimiter tab", 1, {("a b", "c"): 1}, "(baskets)"),
]


@pytest.mark.parametrize("text, options, baskets, pairs, said", SMALL_FILES,
                         ids=[f"{case[0][:24]!r} {case[1]}" for case in SMALL_FILES])
def test_small_files(crop, text, options, baskets, pairs, said):
    path = crop.write("in.txt", text)
    report = crop.json(path, *options.split())
    assert (report["baskets"], counts(report)) == (baskets, pairs)
    assert crop.json(*options.split(), stdin=text) == report
    assert said in crop.run(path, *options.split()).stderr


BAD_FILES = {
    "cut off": gzip.compress(b"a b\n" * 1000)[:-9],
    ":2: a quote in this row is never closed": b'a,b\n"c,d\ne,f\n',
    ":2: a NUL byte": b"a b\nc\0\0d\n",
    "spreadsheet": b"PK\3\4\x14\0\0\0\x08\0[Content_Types].xml",
    "--basket-column": b"1,a\n2,a\n1,b\n",
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_bad_input_names_the_file_and_the_cause(crop, cause):
    crop.write("good.txt", "a b\n")
    crop.write("bad.txt", BAD_FILES[cause])
    message = crop.run("good.txt", "bad.txt", code=1).stderr
    assert "bad.txt" in message and cause in message
    message = crop.run(stdin=BAD_FILES[cause], code=1).stderr
    assert "standard input" in message and cause in message


def test_a_folder_or_a_missing_file_is_refused(crop):
    (crop.folder / "orders").mkdir()
    assert "orders: is a folder" in crop.error("orders")
    assert "absent.dat: No such file" in crop.error("absent.dat")


def test_many_files_are_one_stream_with_few_descriptors(crop):
    paths = [crop.write(f"{i}.dat", gzip.compress(b"a b") if i % 2 else "a b") for i in range(300)]
    report = crop.json(*paths, "-j", 2, **rlimits(NOFILE=32))
    assert (report["baskets"], counts(report)) == (300, {("a", "b"): 300})


def made_up_baskets(count):
    dice = random.Random(4)
    names = [f"thé{letter}{other}" for letter in "abcdefghij" for other in "klmnopqrst"]
    return [dice.sample(names, dice.randint(2, 6)) for _ in range(count)]


@pytest.mark.slow
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("encoding, line_end", [
    ("utf-8", "\r"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"),
    ("cp1252", "\r\n")])
def test_any_way_of_saving_gives_the_same_report(crop, pack, encoding, line_end):
    baskets = made_up_baskets(3000)
    saved = as_text(baskets).replace(" ", ";").replace("\n", line_end).encode(encoding)
    saved = pack(saved[:30_001]) + pack(saved[30_001:])
    report = crop.json(crop.write("saved", saved))
    assert rows(report) == Truth(baskets).top(100)
    assert crop.json(stdin=saved) == report


@pytest.mark.slow
def test_a_long_table_may_outgrow_the_memory(crop):
    baskets = made_up_baskets(100_000)
    lines = [f"order-{i},{item}\n" for i, basket in enumerate(baskets) for item in basket * 2]
    random.Random(5).shuffle(lines)
    path = crop.write("long.csv", "".join(lines))
    assert path.stat().st_size > 12 << 20
    expected = Truth(baskets).top(100)
    for workers in (1, 3):
        assert rows(crop.json(path, "--input", "long", "-m", "4M", "-j", workers)) == expected
    piped = crop.json("--input", "long", "-m", "4M", "--exact", stdin=path.read_bytes())
    assert (piped["baskets"], rows(piped)) == (len(baskets), expected)
    no_room = {**os.environ, "TMPDIR": str(crop.folder / "absent")}
    assert "TMPDIR" in crop.error(path, "--input", "long", "-m", "4M", env=no_room)


@pytest.mark.parametrize("script", [
    '"$@" <(cat in.txt) <(true)',
    'mkfifo pipe; cat in.txt > pipe & "$@" pipe',
    '"$@" < in.txt',
    '(echo x y; cat in.txt) > more.txt; (read -r _; "$@") < more.txt',
])
def test_the_shell_may_hand_over_the_input_in_any_way(crop, script):
    crop.write("in.txt", "a b\nb a\n")
    assert in_shell(crop, script).run().stdout.splitlines()[1:] == ["1\ta\tb\t2\t2\tyes"]


@pytest.mark.parametrize("file", REAL_FILES, ids=lambda file: file.name)
def test_real_files_give_their_known_answers(crop, shared, file):
    for budget in ("512M", "4M"):
        report = crop.json(*file.arguments(shared), "-k", 1, "-m", budget)
        assert (report["baskets"], counts(report)) == (file.baskets, {file.top_pair: file.count})
    doubts = [line for line in crop.run(*file.arguments(shared)).stderr.splitlines()[:-1]
              if file.name in line]
    assert len(doubts) == ("online_retail" in file.name), doubts  # it has rows without an item
