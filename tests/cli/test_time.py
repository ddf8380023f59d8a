"""--time-column, --session-gap and --within."""
import json
import random
import shlex

import pytest

from harness import PATIENCE, read_line, rows, wait_until
from terminals import send
from timed import COLUMNS, Count, Row, as_csv, baskets_of, cut, make_log, options_for, pairs_of

OTI = ["--basket-column", "o", "--item-column", "i", "--time-column", "t"]
ORDERS = ("o,t,i\n1,2024-03-01 10:00,a\n1,2024-03-01 10:04,b\n1,2024-03-01 12:00,c\n"
          "2,2024-03-02 09:00,a\n2,2024-03-02 09:00,b\n")
MILK = ("other vegetables", "whole milk")
MEMBERS = ("baskets/Groceries_dataset.csv --item-column items --time-column date "
           "--basket-column transaction_number")


def counts(report):
    return {row[:2]: row[2] for row in rows(report)}


@pytest.mark.parametrize("options, baskets, pairs", [
    ("--within 5m", 2, {("a", "b"): 2}),
    ("--within 4m", 2, {("a", "b"): 2}),
    ("--within 239s", 2, {("a", "b"): 1}),
    ("--within 5m --directed", 2, {("a", "b"): 1}),
    ("--within 1d --max-basket 2", 1, {("a", "b"): 1}),
    ("--within 2h --exclude b", 2, {("a", "c"): 1}),
    ("--session-gap 30m", 3, {("a", "b"): 2}),
    ("--session-gap 116m", 2, {("a", "b"): 2, ("a", "c"): 1, ("b", "c"): 1}),
    ("--window 1", 2, {("a", "b"): 2, ("b", "c"): 1})])
def test_two_orders(crop, options, baskets, pairs):
    report = crop.json(crop.write("o.csv", ORDERS), *OTI, *options.split())
    assert (report["baskets"], counts(report), report["exact"]) == (baskets, pairs, True)


@pytest.mark.parametrize("command, baskets, pairs", [
    (MEMBERS + " --within 7d", 3898, {MILK: 228}),
    (MEMBERS + " --within 30d --directed", 3898, {MILK: 46, ("rolls/buns", "whole milk"): 38}),
    (MEMBERS + " --session-gap 30d", 12_858, {MILK: 289}),
    ("baskets/BreadBasket_DMS.csv --time-column 1,2 --item-column 4 --session-gap 10m", 2848,
     {("Bread", "Coffee"): 1226}),
    ("tables/events-mdy.csv --basket-column 'Order Nr.' --item-column Status --time-column 4 "
     "--within 1h --directed", 1338, {("Order created", "Missing documents requested"): 751})])
def test_real_logs(crop, shared, command, baskets, pairs):
    name, *options = shlex.split(command)
    report = crop.json(shared / name, *options)
    assert report["baskets"] == baskets and counts(report).items() >= pairs.items()


@pytest.mark.parametrize("table, options", [
    ("o,d,t,i\n1,2024-03-01,23:59:30,a\n1,2024-03-02,00:00:10,b\n1,2024-03-02,9:00 pm,c\n", "d,t"),
    ("o,d,t,i\n1,20240301,23:59:30,a\n1,20240302,0:00,b\n1,20240302,21:00,c\n",
     "d,t --time-format %Y%m%d"),
    ("o,d,t,i\n1,1.3.24,2359,a\n1,2.3.24,0000,b\n1,2.3.24,2100,c\n",
     "d,t --time-format '%d.%m.%y %H%M'"),
    ("o,t,i\n1,1700000060000,b\n1,1700000000000,a\n1,1700000120001,c\n", "t --time-format ms"),
    ("o,t,i\n1,2024-10-27T02:00:20+01:00,b\n1,2024-10-27T02:59:50+02:00,a\n"
     "1,2024-10-27T02:59:55+01:00,c\n", "t"),
    ("o,t,i\n1,01/02/2024 9:00,a\n1,01/02/2024 9:01,b\n1,01/03/2024 9:00,c\n", "t")])
def test_ways_to_write_a_time(crop, table, options):
    report = crop.json(crop.write("o.csv", table), *OTI[:5], *shlex.split(options),
                       "--within", "1m", "--directed")
    assert counts(report) == {("a", "b"): 1}


def test_lists_with_times(crop):
    events = {"id": 1, "ev": [{"sku": sku, "ts": ts} for sku, ts in zip("cab", [500, 1, 3])]}
    path = crop.write("e.jsonl", json.dumps(events) + "\n")
    report = crop.json(path, "--basket-column", "id", "--list-column", "ev[].sku", "--time-column",
                       "ev[].ts", "--time-format", "s", "--session-gap", "1m")
    assert (report["baskets"], counts(report)) == (2, {("a", "b"): 1})


@pytest.mark.parametrize("options", [
    "--input onehot", "--columns a,b,c", "--input onehot --every 9"])
def test_sessions_join_the_rows_of_a_wide_table(crop, options):
    path = crop.write("w.csv", "day,a,b,c\n2024-01-01,1,0,0\n2024-01-02,0,1,0\n2024-01-05,0,1,1\n")
    command = [path, "--time-column", "day", "--session-gap", "2d"]
    report = crop.json(*command, *options.split())
    assert (report["baskets"], counts(report)) == (2, {("a", "b"): 1, ("b", "c"): 1})
    assert "--input onehot" in crop.run(*command, code=1).stderr


def test_a_time_that_cannot_be_read_may_be_skipped(crop):
    path = crop.write("o.csv", ORDERS + "2,soon,c\n")
    done = crop.run(path, *OTI, "--skip-bad", "--within", "1m")
    assert done.stdout.count("\n") == 2 and "skipped 1 row" in done.stderr
    assert "--time-column t --within 1m\n" in done.stderr


@pytest.mark.parametrize("cell, cause", [
    ("soon", "the time 'soon' cannot be read"), ("", "the time is missing"),
    ("1700000000", "--time-format s"), ("9999-12-31", "between the years")])
@pytest.mark.parametrize("options", ["--session-gap 1m", "--session-gap 1m --every 1000", ""])
def test_a_time_that_cannot_be_read(crop, cell, cause, options):
    path = crop.write("o.csv", ORDERS + f"3,{cell},a\n")
    message = crop.run(path, *OTI, *options.split(), code=1).stderr
    assert "o.csv:7: " in message and cause in message


def test_asks_where_day_and_month_change_the_sessions(crop):
    path = crop.write("o.csv", "o,t,i\n1,01/02/2024,a\n1,01/03/2024,b\n")
    message = crop.run(path, *OTI, "--session-gap", "2d", code=1).stderr
    assert "%d/%m/%Y" in message and "%m/%d/%Y" in message
    assert crop.json(path, *OTI, "--session-gap", "2d", "--time-format", "%m/%d/%Y")["baskets"] == 1


@pytest.mark.parametrize("option", ["--within 5m", "--last 5"])
@pytest.mark.parametrize("other", [
    "--save s.crop", "--shard 1/2", "--classic", "--value-column v"])
def test_what_cannot_go_together(crop, option, other):
    message = crop.error(crop.write("o.csv", ORDERS), *OTI, *option.split(), *other.split(), code=2)
    assert option.split()[0] in message and other.split()[0] in message


@pytest.mark.parametrize("options, reason", [
    ("--within 5m", "needs --time-column"), ("--session-gap 5m", "needs --time-column"),
    ("--time-column t --within 5", "a time such as"),
    ("--time-column t --within 5m --window 2", "--window"),
    ("--time-column a,b,c", "one column, or two")])
def test_wrong_usage(crop, options, reason):
    assert reason in crop.error(crop.write("o.csv", ORDERS), *options.split(), code=2)


def test_peek_shows_sessions(crop):
    shown = crop.run("peek", crop.write("o.csv", ORDERS), *OTI, "--session-gap", "30m").stdout
    assert ":\n  a, b\n  c\n  a, b\n" in shown


PAIRINGS = [
    dict(gap=10), dict(gap=10, directed=True, weighted=True), dict(gap=5, window=2),
    dict(within=10), dict(within=5, directed=True), dict(gap=60, within=2, weighted=True),
    dict(within=60, directed=True, weighted=True)]


@pytest.mark.parametrize("seed, pairing", enumerate(PAIRINGS))
def test_a_file_in_any_order_is_counted_exactly(crop, seed, pairing):
    log = make_log(seed, 30_000, 2000, 10 ** (2 + seed % 4 * 2), 3600)
    random.Random(seed).shuffle(log)
    counted = {name: value for name, value in pairing.items() if name != "gap"}
    truth = Count(baskets_of(log, pairing.get("gap")), **counted)
    command = [crop.write("log.csv", as_csv(log)), *COLUMNS, *options_for(**pairing)]
    truth.check(crop.json(*command), exact=True)
    truth.check(crop.json(*command, "-m", "4M", "-k", 10**6), 10**6, exact=True)
    truth.check(crop.json(*command, "-m", "4M", "--one-pass", "--workers", 3))


def test_measures_within_a_time_divide_by_baskets(crop):
    log = make_log(1, 3000, 200, 30, 3600)
    truth = Count(baskets_of(log), within=10)
    report = crop.json(crop.write("log.csv", as_csv(log)), *COLUMNS, "--within", "10s",
                       "--per-item", 2, "--measures", "lift")
    assert len(report["pairs"]) == 2 * len(truth.items)
    for row in report["pairs"]:
        a, b = row["item_a"], row["item_b"]
        count = truth.pairs[a, b] + truth.pairs[b, a]
        assert row["lift"] == pytest.approx(count * truth.baskets / truth.items[a] / truth.items[b])


@pytest.mark.parametrize("pairing", [dict(), dict(directed=True), dict(within=2)])
def test_one_log_that_outgrows_the_memory(crop, pairing):
    log = [row._replace(user="all") for row in make_log(2, 40_000, 100, 50, 200_000)]
    random.Random(2).shuffle(log)
    report = crop.json(crop.write("log.csv", as_csv(log)), *COLUMNS[2:], "-m", "4M",
                       *options_for(gap=10, **pairing))
    Count(baskets_of(log, 10), **pairing).check(report, exact=True)


@pytest.mark.parametrize("directed", [False, True])
def test_a_basket_of_very_many_rows_within_a_time(crop, directed):
    rng = random.Random(5)
    log = [Row("bot", at // 2, str(int((30 if at % 19 else 3000) ** rng.random())))
           for at in range(100_000)]
    pairs = {pair for at in range(0, len(log), 2)
             for pair in pairs_of(log[at:at + 6], within=2, directed=directed)}
    path = crop.write("log.csv", as_csv(log))
    report = crop.json(path, *COLUMNS, *options_for(within=2, directed=directed), "-m", "4M",
                       "--min-count", 1)
    assert counts(report) == dict.fromkeys(pairs, 1) and report["pairs_seen"] == len(pairs)
    assert "raise it" in crop.run(path, *COLUMNS, "--window", 1, "--last", 1, "-m", "4M",
                                  code=1).stderr


def sessions_as_they_close(log, gap):
    """A session closes when a row comes that is more than the gap after its last."""
    open_rows, closed, now = {}, [], log[0].time
    for row in log:
        if row.time > now:
            now = row.time
            due = [user for user, held in open_rows.items()
                   if now - max(each.time for each in held) > gap]
            closed += [session for user in due for session in cut(open_rows.pop(user), gap)]
        open_rows.setdefault(row.user, []).append(row)
    return closed + [session for held in open_rows.values() for session in cut(held, gap)]


@pytest.mark.parametrize("seed", range(3))
def test_a_live_log_with_late_rows(crop, seed):
    rng = random.Random(seed)
    log = sorted(make_log(seed, 5000, 100, 200, 3600),
                 key=lambda row: row.time + rng.choice([0] * 20 + [3, 8, 15, 100]))
    done = crop.run(*COLUMNS, "--session-gap", "10s", "--every", 500, "--format", "json",
                    stdin=as_csv(log))
    sessions = sessions_as_they_close(log, 10)
    reports = [json.loads(line) for line in done.stdout.splitlines()]
    assert [report["baskets"] for report in reports] == [
        *range(500, len(sessions) + 1, 500), len(sessions)]
    Count(sessions).check(reports[-1], exact=True)
    assert len(sessions) > len(baskets_of(log, 10)) and "late rows" in done.stderr


def test_late_rows_are_counted(crop):
    log = [Row("u", 0, "a"), Row("v", 11, "a"), Row("u", 9, "b"), Row("v", 10, "b"),
           Row("v", 100, "c"), Row("w", 20, "a"), Row("w", 21, "b")]
    done = crop.run(*COLUMNS, "--session-gap", "10s", "--every", "1h", "--format", "json",
                    stdin=as_csv(log))
    report = json.loads(done.stdout)
    assert (report["baskets"], counts(report)) == (5, {("a", "b"): 2})
    assert "standard input:4: 3 late rows came after their sessions had closed" in done.stderr


@pytest.mark.parametrize("every", ["1", "20ms"])
def test_a_session_is_counted_once_it_has_closed(crop, every):
    process = crop.start(*COLUMNS, "--session-gap", "10s", "--every", every, "--format", "json")
    send(process, as_csv([Row("u", 0, "a"), Row("u", 10, "b"), Row("v", 15, "a"),
                          Row("v", 21, "c")]))
    report = wait_until(
        lambda: (found := json.loads(read_line(process.stdout)))["baskets"] and found)
    assert (report["baskets"], counts(report)) == (1, {("a", "b"): 1})
    last = process.communicate(timeout=PATIENCE)[0].splitlines()[-1]
    assert counts(json.loads(last)) == {("a", "b"): 1, ("a", "c"): 1}


@pytest.mark.parametrize("pairing", [dict(), dict(within=5, directed=True, weighted=True)])
def test_open_sessions_that_outgrow_the_memory(crop, pairing):
    log = make_log(3, 60_000, 30_000, 10**6, 2000)
    text = as_csv(log)
    options = [*COLUMNS, *options_for(gap=600, **pairing), "-m", "4M", "--every", 5000,
               "--format", "json"]
    truth = Count(baskets_of(log, 600), **pairing)
    done = crop.run(*options, stdin=text)
    truth.check(json.loads(done.stdout.splitlines()[-1]))
    assert "late" not in done.stderr
    done = crop.run(crop.write("log.csv", text), *options)
    truth.check(json.loads(done.stdout.splitlines()[-1]), exact=True)
