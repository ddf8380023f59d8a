"""Each limit of docs/limits.md is met or refused under a cap on memory and time."""
import ctypes
import os
import re

import pytest

from confinement import GIB, MIB, in_shell, rlimits
from harness import CAFE, rows
from matrices import BANNER
from plain import as_text

SMALL = ["-m", "32M", "-j", 2]
# A sanitizer reserves terabytes.
CAP = {} if "CROP_SANITIZE" in os.environ else rlimits(AS=256 * MIB, CPU=10)


def test_the_longest_item(crop):
    longest = "x" * 65_535
    assert rows(crop.json(*SMALL, "--save", "s", stdin=f"a {longest}\n", **CAP)) == rows(
        crop.json("merge", "s", *SMALL, **CAP)) == [("a", longest, 1, 1)]
    assert "--item takes a name of 1 to 65535" in crop.error("--item", longest + "x", code=2)


@pytest.mark.parametrize("layout, text", [
    ("fimi", "a b\na {}\n"), ("baskets", 'a,b\na,"{}"\n'), ("long", "1,a\n1,{}\n")])
def test_an_item_too_long(crop, layout, text):
    message = crop.error(*SMALL, "--input", layout, stdin=text.format("x" * 65_536), **CAP)
    assert "standard input:2: an item is longer than 65535 bytes" in message


@pytest.mark.slow
@pytest.mark.parametrize("args, source", [
    ([], r"tr '\0' a </dev/zero"),
    ([], r"tr '\0' a </dev/zero | gzip -1"),
    (["--input", "baskets"], "echo 'a,\"b'; yes"),
    (["--input", "long"], "yes 1,a | head -n 9999; echo '1,\"b'; yes"),
    (["multiply", "-"], r"tr '\0' % </dev/zero"),
])
def test_a_line_that_never_ends(crop, args, source):
    message = in_shell(crop, f'({source}) 2>/dev/null | "$@"').error(*args, *SMALL, **CAP)
    assert re.search(r"standard input:\d+: a (line|row) is longer than 1048576 .*--memory", message)


def test_a_query_line_that_never_ends(crop):
    crop.run("--save", "s")
    done = in_shell(crop, r'''tr '\0' a </dev/zero | "$@"''').run("query", "s", code=1, **CAP)
    assert "standard input:1: a line is longer than 1048576 bytes" in done.stderr
    assert "--memory" not in done.stderr


@pytest.mark.parametrize("prefix", ["", "w"])
def test_the_longest_basket(crop, prefix):
    def one_of(size):
        return as_text([[f"{prefix}{i}" for i in range(size)]] + 2 * [[prefix + "1", prefix + "2"]])
    report = crop.json(*SMALL, "--min-count", 2, stdin=one_of(32_768), **CAP)
    assert rows(report) == [(prefix + "1", prefix + "2", 3, 3)]
    message = crop.error(*SMALL, stdin=one_of(32_769), **CAP)
    assert "standard input:1: a basket has more than 32768 different items" in message
    assert crop.json("-m", "256M", "--min-count", 2, stdin=one_of(32_769))["exact"]


def test_a_long_table_s_basket_too_long(crop):
    text = "".join(f"o1,{i}\n" for i in range(40_000))
    message = crop.error(*SMALL, "--input", "long", stdin=text, **CAP)
    assert "standard input: basket 'o1' has more items than this --memory allows" in message


@pytest.mark.parametrize("option, value, limit", [
    ("--workers", 1025, "1024"), ("--top", 10**15 + 1, str(10**15)),
    ("--per-item", 2**64, str(10**15)), ("--min-count", 2**64 + 1, str(10**15)),
    ("--memory", "1025T", "1024T"), ("--memory", "4095K", "4M"), ("--seed", 2**64, str(2**64 - 1)),
    ("--shard", "1/65537", "65536"), ("--slots", 65, "64"), ("--repeats", 256, "255"),
    ("--buckets", 2**31 + 1, str(2**31)), ("--buckets", 2**31, "--memory"),
])
def test_an_option_beyond_its_limit(crop, option, value, limit):
    message = crop.error(option, value, CAFE, code=2, **CAP)
    assert option in message and limit in message


def test_options_at_their_limits_cost_nothing(crop):
    expected = rows(crop.json(CAFE, "--min-count", 1))
    assert rows(crop.json(CAFE, *SMALL, "-k", 10**15, **CAP)) == expected
    assert len(rows(crop.json(CAFE, *SMALL, "--per-item", 10**15, **CAP))) == 2 * len(expected)
    done = crop.run(CAFE, "-m", "4M", "-j", 1024, **CAP)
    assert "carries 16 workers, not 1024" in done.stderr and done.stdout == crop.run(CAFE).stdout


@pytest.mark.no_sanitizer
def test_the_largest_budget_is_only_a_limit(crop):
    assert crop.run(CAFE, "-m", "1024T", "-j", 2).stdout == crop.run(CAFE).stdout


@pytest.mark.parametrize("text, cause", [
    (f"coordinate real general\n{2**48 + 1} 1 1\n", f"rows are more than the limit of {2**48}"),
    (f"coordinate real general\n1 {2**64} 1\n", f"columns are more than the limit of {2**48}"),
    (f"coordinate real general\n1 1 {2**62 + 1}\n", f"entries are more than the limit of {2**62}"),
    (f"array real general\n{2**32} {2**32}\n", f"entries are more than the limit of {2**62}"),
    (f"coordinate real general\n9 9 {2**62}\n1 1 1\n", f"ends after 1 of the {2**62} entries"),
    (f"array real general\n{2**31} {2**31}\n1\n", f"ends after 1 of the {2**62} entries"),
])
def test_sizes_declared_by_a_matrix(crop, text, cause):
    crop.write("a.mtx", BANNER + text)
    assert re.search(rf"a\.mtx:\d: .*{cause}", crop.error("multiply", "a.mtx", *SMALL, **CAP))


def entries(crop, text):
    report = crop.json("multiply", "-", *SMALL, stdin=BANNER + text, **CAP)
    return [(int(entry["row"]), int(entry["column"]), entry["lower"], entry["upper"])
            for entry in report["entries"]]


def test_the_largest_matrix(crop):
    n = 2**48
    assert entries(crop, f"coordinate integer general\n{n} {n} 1\n{n} {n} 3\n") == [(n, n, 9, 9)]


def test_sizes_declared_by_a_bag_of_words(crop):
    n = 10**17
    body = f"{n} 1 1\n{n} {n} 1\n"
    args = [*SMALL, "--input", "bow"]
    assert rows(crop.json(*args, stdin=f"{n}\n{n}\n2\n{body}", **CAP)) == [("1", str(n), 1, 1)]
    assert f"declares {n} entries" in crop.error(*args, stdin=f"{n}\n{n}\n{n}\n{body}", **CAP)


def frame_length(size):
    return size.to_bytes(4, "little") + (size ^ 0xFFFFFFFF).to_bytes(4, "little")


@pytest.mark.parametrize("size, cause", [
    (2**32 - 1, "damaged"), (MIB + 1, "damaged"), (MIB, "cut short")])
def test_a_size_declared_by_a_sketch(crop, size, cause):
    crop.write("s", forge()[:12] + frame_length(size) + forge()[20:])
    assert f"s: the sketch is {cause}" in crop.error("merge", "s", *SMALL, **CAP)
    assert f"s: the sketch is {cause}" in crop.error("query", "s", "a", "b", **CAP)


def xxh3(data, seed=0):
    function = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
    function.restype = ctypes.c_uint64
    return function(data, ctypes.c_size_t(len(data)), ctypes.c_uint64(seed))


def forge(baskets=9, shards=1, names=0, length=1, total=9, steps=1, item=1, count=9):
    """A sketch of the pair (a, b) by docs/sketch-format.md, with checksums that are right."""
    def number(value):
        return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + number(value >> 7)
    position = ((xxh3(b"a") >> 32) + (xxh3(b"b") >> 32)) % 2**32
    sketch, checksum = b"\x89CROP\r\n\x1a\1\0\0\0", 0
    for fields in ([1, 0, 1, shards, baskets, 9, 0, 1, names, 0],
                   [2, length, ord("a"), total, 0, 1, ord("b"), 9, 0],
                   [4, steps, 2**32, 0, position, 0, item, count, 0], [5]):
        frame = b"".join(map(number, fields))
        checksum = xxh3(frame, checksum)
        sketch += frame_length(len(frame)) + frame + checksum.to_bytes(8, "little")
    return sketch


@pytest.mark.parametrize("field, cause", [
    ({"baskets": 2**53}, "out of range"), ({"shards": 65_537}, "out of range"),
    ({"names": 2**63}, "impossible length"), ({"length": 65_535}, "impossible length"),
    ({"length": 2**40}, "out of range"), ({"steps": 2**63}, "out of range"),
    ({"item": 2**32 - 1}, "an item that is not there"),
    ({"total": 10}, "an item is in more baskets than all"),
    ({"total": 8}, "a pair is in more baskets than its items"),
])
def test_a_number_declared_by_a_sketch(crop, field, cause):
    crop.write("s", forge())
    assert rows(crop.json("merge", "s")) == [("a", "b", 9, 9)]
    crop.write("s", forge(**field))
    assert cause in crop.error("merge", "s", *SMALL, **CAP)
    assert cause in crop.error("query", "s", "a", "b", **CAP)


@pytest.mark.no_sanitizer
def test_a_limit_on_address_space(crop):
    expected = crop.run(CAFE).stdout
    assert crop.run(CAFE, **rlimits(AS=2 * GIB)).stdout == expected
    assert "try a lower --memory" in crop.error(CAFE, **CAP)
    assert crop.run(CAFE, *SMALL, **CAP).stdout == expected


def test_more_pairs_seen_than_32_bits_hold(crop):
    text = as_text([range(100_000), range(100_000, 200_000), [1, 2], [1, 2]])
    report = crop.json("--min-count", 2, stdin=text)
    assert report["pairs_seen"] == 100_000 * 99_999 + 2 > 2**33
    assert report["exact"] and rows(report) == [("1", "2", 3, 3)]


def test_counts_are_right_up_to_their_limit(crop):
    crop.run("--save", "s", stdin="a b\na b c\na b\n")
    merge = ["merge", *["s"] * 17, "--save", "s", "-q", "-m", "4M"]
    for copies in (17**power for power in range(1, 13)):
        report = crop.json(*merge)
        assert (report["baskets"], report["pairs_seen"]) == (3 * copies, 5 * copies)
        assert rows(report) == [("a", "b", 3 * copies, 3 * copies), ("a", "c", copies, copies),
                                ("b", "c", copies, copies)]
    assert "the limit of 2^53 baskets" in crop.error(*merge)
    count = 3 * copies + 1
    resumed = crop.run("--resume", "s", "--save", "s", "-k", 1, stdin="b a\n")
    for done in (resumed, crop.run("query", "s", "a", "b")):
        assert f"a\tb\t{count}\t{count}" in done.stdout


@pytest.mark.parametrize("values", [[65_537, 65_539], [46_341] * 5, [94_906_265], [2**63 - 1, 3]])
def test_integer_products_past_32_bits(crop, values):
    truth = sum(value**2 for value in values)
    ((_, _, lower, upper),) = entries(
        crop, f"array integer general\n1 {len(values)}\n" + "".join(f"{v}\n" for v in values))
    assert lower <= truth <= upper and (lower == upper) == (truth < 2**53)
