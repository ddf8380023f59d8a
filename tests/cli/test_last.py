"""--last: exact for a file, and within bounds for every live report."""
import datetime
import itertools
import json
import random
import time

import pytest

from harness import PATIENCE, read_line, rows, wait_until
from plain import Truth, as_text
from streams import make
from terminals import send
from timed import (
    COLUMNS, Count, as_csv, baskets_of, in_berlin, make_log, options_for, seconds_of)

LISTS = ["--list-column", "pages", "--list-separator", " ", "--time-column", "time"]
PAIRINGS = [dict(), dict(directed=True), dict(window=2, weighted=True),
            dict(window=3, directed=True)]


def reports_of(crop, *args, **options):
    done = crop.run(*args, "--format", "json", **options)
    return [json.loads(line) for line in done.stdout.splitlines()]


def as_lists(baskets):
    """A basket a row, at the time of its last."""
    return "time,pages,weight\n" + "".join(
        f"{in_berlin(basket[-1].time)},{' '.join(row.page for row in basket)},{basket[0].weight}\n"
        for basket in baskets)


def late_baskets(seed, size, pages):
    rng = random.Random(seed)
    return sorted(baskets_of(make_log(seed, size, 10**6, pages, 3600), 11),
                  key=lambda basket: basket[-1].time + rng.choice([0] * 9 + [50, 400, 2000]))


@pytest.mark.parametrize("last", [1, 777, 19_999, 20_000, 10**9])
def test_the_last_baskets_of_a_file_or_a_short_pipe(crop, last):
    baskets = make("words", 1)[:20_000]
    text = as_text(baskets).replace("\n", "\n\n", 15_000)
    truth = Truth(baskets[-last:])
    half = text.index("\n", len(text) // 2) + 1
    files = [crop.write("a.txt", text[:half]), crop.write("b.txt", text[half:])]
    for report in (crop.json(*files, "--last", last, "-m", "4M"),
                   crop.json("--last", last, stdin=text)):
        truth.check(report, 100)
        assert report["exact"] and "time" not in report


def test_only_baskets_that_count_are_among_the_last(crop):
    text = "a b\na c\nx\nd e f\n"
    options = ["--last", 2, "--max-basket", 2, "--exclude", "x"]
    for report in (crop.json(crop.write("a.txt", text), *options), crop.json(*options, stdin=text)):
        assert (report["baskets"], rows(report)) == (2, [("a", "c", 1, 1)])


@pytest.mark.parametrize("seed, pairing", enumerate(PAIRINGS))
def test_the_last_stretch_of_a_table_in_any_order(crop, seed, pairing):
    baskets = late_baskets(seed, 20_000, 1000)
    command = [crop.write("log.csv", as_lists(baskets)), *LISTS, *options_for(**pairing)]
    in_order = sorted(baskets, key=lambda basket: basket[-1].time)
    end = in_order[-1][-1].time
    Count([basket for basket in baskets if basket[-1].time > end - 2400], **pairing).check(
        crop.json(*command, "--last", "40m", "-m", "4M"), exact=True)
    Count(in_order[-1000:], **pairing).check(crop.json(*command, "--last", 1000), exact=True)


@pytest.mark.parametrize("pairing", [dict(), dict(within=5, weighted=True), dict(window=2)])
def test_the_last_stretch_of_a_long_table(crop, pairing):
    log = make_log(4, 20_000, 1000, 1000, 3600)
    start = log[-1].time - 600
    random.Random(4).shuffle(log)
    command = [crop.write("log.csv", as_csv(log)), *COLUMNS, *options_for(**pairing), "-m", "4M"]
    Count(baskets_of([row for row in log if row.time > start]), **pairing).check(
        crop.json(*command, "--last", "10m"), exact=True)
    sessions = baskets_of(log, 10)
    Count([session for session in sessions if session[-1].time > start], **pairing).check(
        crop.json(*command, "--last", "10m", "--session-gap", "10s"), exact=True)
    newest = [session for session in sessions if session[-1].time > start - 600]
    Count(newest, **pairing).check(
        crop.json(*command, "--last", len(newest), "--session-gap", "10s"), exact=True)


def test_without_times_a_basket_is_as_old_as_its_last_row(crop):
    table = "o,i\n1,a\n2,c\n2,d\n3,e\n3,f\n1,b\n"
    report = crop.json("--basket-column", "o", "--item-column", "i", "--last", 2, stdin=table)
    assert rows(report) == [("a", "b", 1, 1), ("e", "f", 1, 1)]


def test_a_file_has_no_last_hour_without_times(crop):
    done = crop.run(crop.write("a.txt", "a b\n"), "--last", "1h", "--format", "json")
    assert json.loads(done.stdout)["baskets"] == 1 and "--time-column" in done.stderr


def test_a_live_stretch_cannot_be_exact(crop):
    assert "needs a file" in crop.error(
        "--last", 2, "--every", 1, "--exact", stdin="a b\n" * 5, code=2)


@pytest.mark.parametrize("kind, last, every", [
    ("drifting", 15_000, 6000), ("words", 7001, 3100), ("distinct", 5000, 2500)])
def test_live_reports_on_the_last_baskets(crop, kind, last, every):
    baskets = make(kind, 1)[:30_000]
    reports = reports_of(crop, "--last", last, "--every", every, "-m", "4M", stdin=as_text(baskets))
    ends = [*range(every, len(baskets) + 1, every), len(baskets)]
    assert len(reports) == len(ends) and not reports[-1]["exact"]
    for end, report in zip(ends, reports):
        Truth(baskets[max(end - last, 0):end]).check(report, 100)


def test_a_stretch_that_starts_with_a_slice_is_exact(crop):
    baskets = make("skewed", 1)[:3000]
    reports = reports_of(crop, "--last", 750, "--every", 500, stdin=as_text(baskets))
    for end, report in zip(range(500, 3001, 500), reports):
        Truth(baskets[max(end - 750, 0):end]).check(report, 100)
        assert report["exact"]


@pytest.mark.parametrize("seed, pairing", enumerate(PAIRINGS))
def test_live_reports_on_the_last_minutes(crop, seed, pairing):
    baskets = late_baskets(seed, 40_000, 10**6)
    reports = reports_of(crop, *LISTS, *options_for(**pairing), "--last", "1000s", "--every", 1500,
                         "-m", "4M", stdin=as_lists(baskets))
    assert len(reports) > 5 and any(row[2] < row[3] for row in rows(reports[3]))
    for end, report in zip(itertools.count(1500, 1500), reports):
        now = max(basket[-1].time for basket in baskets[:end])
        assert seconds_of(report) == now
        Count([basket for basket in baskets[:end] if basket[-1].time > now - 1000],
              **pairing).check(report)


def test_measures_have_bounds_for_just_the_stretch(crop):
    baskets = late_baskets(5, 40_000, 10**6)
    reports = reports_of(crop, *LISTS, "--last", "1000s", "--every", 3000, "-m", "4M",
                         "--measures", "support,lift", stdin=as_lists(baskets))
    for end, report in zip(itertools.count(3000, 3000), reports):
        start = seconds_of(report) - 1000
        truth = Count([basket for basket in baskets[:end] if basket[-1].time > start])
        assert report["pairs"]
        for row in report["pairs"]:
            support = truth.pairs[row["item_a"], row["item_b"]] / truth.baskets
            chance = truth.items[row["item_a"]] * truth.items[row["item_b"]] / truth.baskets ** 2
            for name, value in [("support", support), ("lift", support and support / chance)]:
                assert row[f"{name}_lower"] <= value * (1 + 1e-5)
                assert value <= (row[f"{name}_upper"] or float("inf")) * (1 + 1e-5)


@pytest.mark.parametrize("pairing", [dict(), dict(within=5, directed=True, weighted=True)])
def test_live_reports_on_the_last_sessions(crop, pairing):
    # Sessions that end at one time close in no set order, so here all times differ.
    log = [row._replace(time=at) for at, row in enumerate(make_log(6, 30_000, 300, 10**5, 3600))]
    sessions = sorted(baskets_of(log, 100), key=lambda session: session[-1].time)
    reports = reports_of(crop, *COLUMNS, *options_for(gap=100, **pairing), "--last", "2h",
                         "--every", 2000, "-m", "4M", stdin=as_csv(log))
    assert len(reports) > 3
    for end, report in zip(itertools.count(2000, 2000), reports):
        assert seconds_of(report) == sessions[:end][-1][-1].time
        Count([session for session in sessions[:end]
               if session[-1].time > seconds_of(report) - 7200], **pairing).check(report)


def test_bounds_do_not_widen_as_a_stream_runs(crop):
    rng = random.Random(7)
    text = as_text([f"p{int(200 ** rng.random())}" for _ in range(4)] + [f"new{at}"]
                   for at in range(200_000))
    reports = reports_of(crop, "--last", 2000, "--every", 2000, "-m", "4M", "-k", 20, stdin=text)
    widths = [report["unlisted_upper"] + max(row[3] - row[2] for row in rows(report))
              for report in reports]
    assert len(widths) > 100 and sum(widths[-20:]) <= 1.1 * sum(widths[3:23])


def test_reports_empty_out_on_a_quiet_pipe(crop):
    started = time.time()
    process = crop.start("--last", "300ms", "--every", "20ms", "--format", "json")
    send(process, "a b\na b\n")

    def next_report():
        return json.loads(read_line(process.stdout))
    report = wait_until(lambda: (found := next_report())["baskets"] and found)
    assert rows(report)[0][::3] == ("a", 2)
    report = wait_until(lambda: not (found := next_report())["baskets"] and found)
    assert not report["pairs"] and report["exact"] and report["unlisted_upper"] == 0
    reported = datetime.datetime.fromisoformat(report["time"]).timestamp()
    assert started + 0.29 < reported < time.time()
    last = json.loads(process.communicate(b"c d\n", PATIENCE)[0].splitlines()[-1])
    assert last["complete"] and "a" not in [row[0] for row in rows(last)]


def test_the_clock_runs_between_reports_too(crop):
    process = crop.start("--last", "100ms", "--format", "json")
    send(process, "a b\n")
    time.sleep(0.4)
    report = json.loads(process.communicate(b"", PATIENCE)[0])
    assert [row[2] for row in rows(report)] in ([], [0])


def test_a_time_without_a_zone_is_reported_as_written(crop):
    table = "time,pages\n2024-03-01 10:00:00.25,a b\n"
    reports = reports_of(crop, *LISTS, "--every", 1, stdin=table)
    assert reports[0]["time"] == "2024-03-01T10:00:00.250"
