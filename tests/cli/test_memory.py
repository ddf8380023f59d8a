"""All of a run's processes together stay within --memory and 16 MiB."""
import json
import os
import pathlib
import re
import subprocess
import time

import pytest

from confinement import KIB, MIB, in_namespace
from harness import BUILD, PATIENCE, children, read_line, rows
from plain import as_text
from streams import stream

pytestmark = pytest.mark.no_sanitizer
ALWAYS_HUGE_PAGES = {**os.environ, "LD_PRELOAD": str(BUILD / "tests" / "always_huge_pages.so")}


def proportional_set_size(pid):
    try:
        found = re.search(r"\nPss: +(\d+)", pathlib.Path(f"/proc/{pid}/smaps_rollup").read_text())
    except OSError:
        return 0
    return int(found[1]) * KIB if found else 0


def watch_memory(process):
    """Until it ends: the peak over all its processes, and the most workers seen."""
    deadline = time.monotonic() + 5 * PATIENCE
    peak = most_workers = 0
    while process.poll() is None and time.monotonic() < deadline:
        # Pages change hands as processes come and go, which would count some twice.
        crew = children(process.pid)
        total = sum(map(proportional_set_size, [process.pid, *crew]))
        if children(process.pid) == crew:
            peak, most_workers = max(peak, total), max(most_workers, len(crew))
        time.sleep(0.002)
    return peak, most_workers


@pytest.fixture(scope="module")
def hard_inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hard")
    (folder / "numbers").write_text(as_text([range(20_000)]))
    (folder / "words").write_text(as_text([[f"word-{i}" for i in range(20_000)]]))
    (folder / "distinct").write_text("".join(f"u{i} v{i} {i}\n" for i in range(700_000)))
    return folder


@pytest.mark.parametrize("budget, workers", [(4, 1), (4, 8), (32, 2), (32, 8)])
@pytest.mark.parametrize("name, pairs", [
    ("numbers", 199_990_000), ("words", 199_990_000), ("distinct", 2_100_000)])
def test_the_memory_promise(crop, hard_inputs, name, pairs, budget, workers):
    args = ["-m", f"{budget}M", "-j", workers, "-o", "top.json"]
    with subprocess.Popen(["cat", hard_inputs / name], stdout=subprocess.PIPE) as source:
        path = "-" if name == "distinct" else hard_inputs / name
        process = crop.start(*args, path, stdin=source.stdout)
        peak, most_workers = watch_memory(process)
        source.kill()
    assert (process.poll(), most_workers) == (0, workers)
    assert json.loads((crop.folder / "top.json").read_text())["pairs_seen"] == pairs
    print(f"{name}, {budget}M, {workers} workers: {peak / MIB:.1f} MiB")
    assert MIB < peak <= (budget + 16) * MIB


@pytest.fixture(scope="module")
def long_inputs(tmp_path_factory):
    """Each outgrows the budgets that it is used with."""
    folder = tmp_path_factory.mktemp("long")
    (folder / "numbers").write_text(stream("skewed")[0] * 7)
    (folder / "names").write_text("".join(f"u{i} v{i}\nv{i} u{i + 1}\n" for i in range(110_000)))
    (folder / "words").write_text(stream("words")[0])
    (folder / "matrix").write_text("%%MatrixMarket matrix coordinate real general\n" + "".join(
        ["30000 100000 800000\n"] + [f"{i * i % 29_989 + 1} {i // 8 + 1} {i % 19 - 9.5}\n"
                                     for i in range(800_000)]))
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("name, question, budget, workers", [
    ("numbers", "--per-item 10", 4, 8), ("numbers", "--per-item 100 --rank-by cosine", 32, 2),
    ("numbers", "--rank-by lift", 4, 1), ("numbers", "--min-count 2", 32, 8),
    ("numbers", "--min-count 14", 4, 2), ("matrix", "multiply --per-item 5", 4, 2),
    ("matrix", "multiply --per-item 5", 32, 8), ("words", "--per-item 2 --min-count 2", 4, 8),
    ("names", "--per-item 2", 32, 1)])
def test_the_memory_promise_for_any_question(crop, long_inputs, name, question, budget, workers):
    process = crop.start(*question.split(), long_inputs / name, "-m", f"{budget}M", "-j", workers,
                         stdout=subprocess.DEVNULL)
    peak, most_workers = watch_memory(process)
    assert (process.poll(), most_workers) == (0, workers)
    summary = process.stderr.read().decode()
    assert "the answer is exact" in summary
    assert " passes" not in summary
    print(f"{name} {question}, {budget}M, {workers} workers: {peak / MIB:.1f} MiB")
    assert MIB < peak <= (budget + 16) * MIB


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    (folder / "users").write_text("u,t,i\n" + "".join(
        f"u{at * 7919 % 150_001},{at},{at * at % 70_001 if at % 2 else f'p{at}'}\n"
        for at in range(300_000)))
    (folder / "user").write_text("u,t,i\n" + "".join(
        f"u,{at},{at * at % 30_011}\n" for at in range(21_000)))
    return folder


@pytest.mark.parametrize("name, question", [
    ("users", "--session-gap 1d --every 50000 --one-pass"), ("users", "--within 2d"),
    ("users", "--session-gap 1m --last 100000 --every 30000 --window 2 --directed --measures lift"),
    ("user", "--within 3s")])
def test_the_memory_promise_by_time(crop, logs, name, question):
    process = crop.start(logs / name, "--basket-column", "u", "--item-column", "i", "--time-column",
                         "t", "--time-format", "s", *question.split(), "-m", "4M", "-o", "top.json")
    peak, _ = watch_memory(process)
    assert process.poll() == 0
    print(f"{name} {question}: {peak / MIB:.1f} MiB")
    assert MIB < peak <= 20 * MIB


@pytest.mark.parametrize("workers", [2, 16])
def test_the_memory_promise_where_huge_pages_come_unasked(crop, hard_inputs, workers):
    process = crop.start(hard_inputs / "distinct", "--one-pass", "-m", "4M", "-j", workers,
                         "-o", "top.json", env=ALWAYS_HUGE_PAGES)
    peak, _ = watch_memory(process)
    assert (process.poll(), process.stderr.read().count(b"\n")) == (0, 1)
    assert MIB < peak <= 20 * MIB


@pytest.mark.parametrize("setting, budget, allowed", [
    ("[always] madvise never", "4M", 0), ("[always] madvise never", "1G", 1),
    ("always [madvise] never", "4M", 1)])
def test_a_small_budget_does_without_huge_pages_where_stacks_would_get_them(
        crop, setting, budget, allowed):
    if "THP_enabled:\t1" not in pathlib.Path("/proc/self/status").read_text():
        pytest.skip("no transparent huge pages")
    crop.write("setting", setting)
    runner = in_namespace(crop, "mount --bind setting /sys/kernel/mm/transparent_hugepage/enabled")
    with runner.start("-m", budget, "--every", 1, env=ALWAYS_HUGE_PAGES) as process:
        process.stdin.write(b"a b\n")
        read_line(process.stdout)
        for pid in [process.pid, *children(process.pid)]:
            assert f"THP_enabled:\t{allowed}" in pathlib.Path(f"/proc/{pid}/status").read_text()
        process.communicate(timeout=PATIENCE)


@pytest.mark.slow
def test_the_memory_promise_with_a_sketch_of_many_more_items(crop):
    # The small numbers are the lightest, so items that fit follow a long run of those that do not.
    text = "".join(f"u{i} v{i}\nu{i} v{i}\n" for i in range(600_000)) + "1 2\n" + "a b\n" * 9
    crop.run("--save", "many.crop", "-m", "2G", stdin=text)
    assert (crop.folder / "many.crop").stat().st_size > 16 * MIB
    process = crop.start("merge", "many.crop", "-m", "4M", "-k", 1, "-o", "top.json")
    peak, _ = watch_memory(process)
    assert process.poll() == 0 and MIB < peak <= 20 * MIB
    assert rows(json.loads((crop.folder / "top.json").read_text())) == [("a", "b", 9, 9)]

    asked = "".join(f"u{i} v{i}\nu{i} u{i}\nu{i} v{i + 1}\n" for i in range(0, 599_999, 997))
    with open(crop.write("asked", asked)) as lines:
        process = crop.start("query", "many.crop", "-m", "4M", "-o", "small.tsv", stdin=lines)
    peak, _ = watch_memory(process)
    assert process.poll() == 0 and MIB < peak <= 20 * MIB
    answers = (crop.folder / "small.tsv").read_text()
    assert answers == crop.run("query", "many.crop", stdin=asked).stdout
    assert answers.count("\t2\t2\n") >= asked.count("\n") // 3

    process = crop.start("query", "many.crop", "a", "b")
    assert watch_memory(process)[0] <= 20 * MIB and process.stdout.read().endswith(b"\t9\t9\n")


@pytest.mark.slow
@pytest.mark.parametrize("text", ["tea jam\n", "order_id,product\n{0},tea\n{0},jam\n"],
                         ids=["words", "long"])
def test_the_memory_promise_with_very_many_files(crop, text):
    names = [f"orders-of-the-day-{at:06}.txt" for at in range(30_000)]
    for at, name in enumerate(names):
        crop.write(name, text.format(at))
    process = crop.start(*names, "-q", "-m", "4M", "-j", 2, "-o", "top.json")
    peak, _ = watch_memory(process)
    print(f"{peak / MIB:.1f} MiB")
    assert process.poll() == 0 and MIB < peak <= 20 * MIB
    assert rows(json.loads((crop.folder / "top.json").read_text())) == [
        ("jam", "tea", 30_000, 30_000)]


@pytest.mark.slow
def test_the_memory_promise_with_more_workers_than_fit(crop):
    path = crop.write("in.txt", stream("words")[0])
    process = crop.start(path, "--window", 2, "-k", 3000, "-m", "32M", "-j", 128,
                         "--one-pass", "-o", "top.tsv")
    peak, most_workers = watch_memory(process)
    assert (process.poll(), most_workers) == (0, 48) and MIB < peak <= 48 * MIB
    assert b"carries 48 workers, not 128" in process.stderr.read()


def test_the_memory_promise_where_each_number_costs_most(crop):
    numbers = crop.write("numbers", as_text([range(at, 70_000, 7000) for at in range(7000)] * 5))
    process = crop.start(numbers, "--window", 3, "--directed", "--one-pass", "-m", "4M", "-j", 2,
                         stdout=subprocess.DEVNULL)
    peak, _ = watch_memory(process)
    assert process.poll() == 0 and MIB < peak <= 20 * MIB


def test_the_memory_promise_with_one_wide_outer_product(crop):
    header = "%%MatrixMarket matrix array integer general\n"
    crop.write("a.mtx", header + "2 1\n1\n2\n")
    crop.write("b.mtx", header + "1 50000\n" + "".join(f"{at + 1}\n" for at in range(50_000)))
    process = crop.start("multiply", "a.mtx", "b.mtx", "-m", "4M", "-k", 1, "-j", 2,
                         "-o", "top.tsv")
    peak, _ = watch_memory(process)
    assert process.poll() == 0 and MIB < peak <= 20 * MIB
    assert b"1 outer product and" in process.stderr.read()
    assert (crop.folder / "top.tsv").read_text().splitlines()[1].startswith("1\t2\t50000\t100000")


@pytest.mark.parametrize("name", ["top.xlsx", "top.csv.zst"])
def test_the_memory_promise_while_a_long_report_is_packed(crop, name):
    wide = crop.write("wide.dat", as_text([range(600)]))
    process = crop.start(wide, "--min-count", 1, "-m", "4M", "-o", name)
    peak, _ = watch_memory(process)
    assert process.poll() == 0 and 0 < peak < (4 + 16) * MIB
