"""--by against a run for each group, --across against a plain count, and --population all."""
import csv
import datetime
import io
import json
import random
from fractions import Fraction

import pytest

from harness import rows
from plain_chance import check_rows, exact_json, in_order, pairs_of

LONG = ["--basket-column", "o", "--item-column", "i"]
STORES = "store,o,i\nN,1,a\nN,1,b\nS,1,a\nS,1,c\n"
DRUGS = "id,drugs,events\n1,D1|D2,rash|cough\n2,D1|D2,rash\n3,D1,rash\n"


def orders(seed, count, groups):
    """The rows of a basket are scattered, and may lie in several groups."""
    rng = random.Random(seed)
    table = []
    for key in range(count):
        group = rng.choice(groups)
        for _ in range(rng.randint(1, 6)):
            table.append((rng.choice(groups) if rng.random() < 0.05 else group, key,
                          int(400 * rng.random() ** 3), key % 3, round(rng.uniform(-1, 5), 2)))
    rng.shuffle(table)
    return "g,o,i,w,v\n" + "".join(",".join(map(str, row)) + "\n" for row in table)


def check_groups(crop, report, question, condition=lambda name: ["--where", f"g={name}"]):
    listed = []
    for group in report["groups"]:
        own = crop.json(*question, *condition(group["group"]))
        assert own["exact"]
        assert all(own[field] == group[field] for field in group.keys() - {"group"})
        listed += [{**row, "group": group["group"]} for row in own["pairs"]]
    assert report["pairs"] == listed and report["exact"] and report["passes"] == 1
    assert report["baskets"] == sum(group["baskets"] for group in report["groups"])


@pytest.mark.parametrize("question", [
    "-k 5", "--min-support 1% --measures all,counts", "--per-item 2 --grouped --rank-by lift",
    "--fdr 90% --weight-column w", "--negative -k 4 --population 9000", "--item 3 --exclude 0",
    "--window 2 --directed --measures lift", "--value-column v --measures cosine"])
def test_each_group_gets_the_answer_of_its_own_run(crop, question):
    groups = ["north"] * 30 + ["south"] * 8 + ["10", "9", "-2.5", "Ünï"]
    question = [crop.write("in.csv", orders(1, 3000, groups)), *LONG, *question.split()]
    report = crop.json(*question, "--by", "g")
    assert [group["group"] for group in report["groups"]] == [
        "-2.5", "9", "10", "north", "south", "Ünï"]
    check_groups(crop, report, question)
    assert crop.json(*question, "--by", "g", "-m", "4M", "-j", 3) == report


@pytest.mark.slow
def test_groups_that_outgrow_the_memory_among_many_small_ones(crop):
    text = orders(2, 150_000, ["large"] * 600 + [f"small{number}" for number in range(300)])
    question = [crop.write("in.csv", text), *LONG, "--min-count", 2, "--measures", "lift"]
    report = crop.json(*question, "--by", "g")
    assert len(report["groups"]) == 301
    assert crop.json(*question[1:], "--by", "g", "-m", "4M", stdin=text) == report
    for name in ("large", "small0", "small299"):
        assert [{**row, "group": name} for row in crop.json(*question, "--where", f"g={name}")[
            "pairs"]] == [row for row in report["pairs"] if row["group"] == name]


def test_long_baskets_stay_whole_in_a_group_with_two_spellings(crop):
    rng = random.Random(5)
    text = "g,o,i\n" + "".join(f"{['1', '1.0'][key % 2]},{key},{'x' * 200}{item}\n"
                               for key in range(1000) for item in rng.sample(range(20), 14))
    question = [crop.write("in.csv", text), *LONG, "--directed", "--min-count", 1]
    check_groups(crop, crop.json(*question, "--by", "g"), question, lambda name: [])


def test_rows_are_picked_before_they_are_grouped(crop):
    assert crop.run(*LONG, "--by", "store", stdin=STORES).stdout == (
        "rank\titem_a\titem_b\tlower\tupper\tcertain\tgroup\n"
        "1\ta\tb\t1\t1\tyes\tN\n1\ta\tc\t1\t1\tyes\tS\n")


@pytest.mark.parametrize("text, options", [
    ("g,a,b,c\nN,1,1,0\nS,1,0,1\nN,1,1,0\n", []),
    ("g,x,y\nN,a,b\nS,a,c\nN,b,a\n", ["--input", "baskets"]),
    ("id,g,tags\n1,N,a|b\n2,S,a|c\n3,N,a|b\n", ["--list-column", "tags"]),
    ('{"g":"N","s":["a","b"]}\n{"g":"S","s":["a","c"]}\n{"g":"N","s":["a","b"]}\n', []),
    ("g,o,i\nN,1,a\nN,1,b\nS,2,a\nS,2,c\nN,3,a\nN,3,b\n", LONG)])
def test_every_layout_of_a_table_has_groups(crop, text, options):
    report = crop.json(*options, "--by", "g", stdin=text)
    assert [(row["group"], *row.values())[:4] for row in report["pairs"]] == [
        ("N", "a", "b", 2), ("S", "a", "c", 1)]


def test_the_names_of_groups_stay_text(crop):
    names = ["", "007", "=1+1", 'say "hi", twice']
    rows = [[name, 1, item] for name in names for item in "ab"]
    table = io.StringIO()
    csv.writer(table).writerows([["g", "o", "i"], *rows, ["7.0", 2, "a"]])
    report = crop.json(*LONG, "--by", "g", stdin=table.getvalue())
    assert {group["group"]: group["baskets"] for group in report["groups"]} == {
        **dict.fromkeys(names, 1), "007": 2}
    shown = crop.run(*LONG, "--by", "g", "--format", "csv", stdin=table.getvalue()).stdout
    assert {row["group"] for row in csv.DictReader(io.StringIO(shown))} == {
        "", "007", "'=1+1", names[3]}


@pytest.mark.parametrize("period, pattern", [
    ("day", "%Y-%m-%d"), ("week", "%G-W%V"), ("month", "%Y-%m"), ("year", "%Y")])
def test_periods(crop, period, pattern):
    rng = random.Random(3)
    times = [datetime.datetime(rng.choice([1969, 2015, 2020, 2024]), 12, 24)
             + datetime.timedelta(hours=rng.randrange(400)) for _ in range(900)]
    path = crop.write("in.csv", "o,i,t,g\n" + "".join(
        f"{rng.randrange(9)},{rng.choice('abcde')},{time}+09:00,{time:{pattern}}\n"
        for time in times))
    assert crop.json(path, *LONG, "--time-column", "t", "--by-period", period) == crop.json(
        path, *LONG, "--by", "g")


def test_sessions_are_cut_within_a_group(crop):
    rng = random.Random(4)
    path = crop.write("in.csv", "g,o,i,t\n" + "".join(
        f"{rng.choice('NS')},{rng.randrange(5)},{rng.choice('abcdef')},{rng.randrange(9000)}\n"
        for _ in range(1500)))
    for pairing in (["--session-gap", "40s"], ["--within", "20s"]):
        for columns in (LONG, LONG[2:] + ["--session-gap", "9s"] * (pairing[0] != "--session-gap")):
            question = [path, *columns, "--time-column", "t", "--time-format", "s", *pairing]
            check_groups(crop, crop.json(*question, "--by", "g"), question)


@pytest.mark.parametrize("seed", range(3))
def test_pairs_across_two_columns(crop, seed):
    """Both columns use the same names."""
    rng = random.Random(seed)
    names = ["9", "10", "007", "1", "ash", "yew", "Elm"] + [str(n) for n in range(20, 40)]
    for _ in range(12):
        baskets = []
        for _ in range(rng.choice([15, 200])):
            first = rng.sample(names, rng.randint(0, 3))
            second = rng.sample(names, rng.randint(1, 2)) + first[:rng.randint(0, 1)]
            baskets.append([(0, name) for name in first] + [(1, name) for name in second])
        text = "".join(json.dumps({side: [name for at, name in basket if at == column]
                                   for column, side in enumerate("yx")}, sort_keys=True) + "\n"
                       for basket in baskets)
        negative, per_item = rng.random() < 0.4, rng.choice([None, None, 2])
        fdr, focus = rng.choice([None, "0.9"]), rng.choice([[], [], ["9", "ash"]])
        pairs, tests = pairs_of(baskets, negative, focus=focus, across=True)
        expected = in_order([pair for pair in pairs if pair.q <= Fraction(fdr or 1)],
                            lambda pair: pair.p if negative else 0, 12, per_item,
                            lambda item: not focus or item in focus, both_ways=False)
        report = exact_json(crop.run(
            "--list-columns", "y,x", "--across", "-k", 12, "--format", "json",
            *["--negative"] * negative, *["--fdr", fdr] * bool(fdr),
            *["--per-item", per_item] * bool(per_item), *(f"--item={name}" for name in focus),
            stdin=text))
        check_rows(report, expected)
        assert report.get("tests") == (tests if fdr else None)


def test_more_names_across_than_the_memory_holds(crop):
    path = crop.write("in.csv", "x,y\n" + "".join(
        f"drug{number % 9000}|d{number % 7},{number % 9500}|the event {number % 5} of a long name\n"
        for number in range(20_000)))
    for question in (["-k", 50], ["--fdr", "1%", "-k", 50], ["--per-item", 1]):
        question = [path, "--list-columns", "x,y", "--across", *question]
        assert crop.json_with_names_on_disk(*question) == crop.json(*question)


def test_drugs_and_events(crop):
    across = ["--list-columns", "drugs,events", "--across"]
    assert rows(crop.json(*across, stdin=DRUGS)) == [
        ("D1", "rash", 3, 3), ("D2", "rash", 2, 2), ("D1", "cough", 1, 1), ("D2", "cough", 1, 1)]
    done = crop.run(*across, "--exclude", "cough", "--only-file",
                    crop.write("only.txt", "D1\nrash\ncough\n"), stdin=DRUGS)
    assert done.stdout.splitlines()[1:] == ["1\tD1\trash\t3\t3\tyes"]
    assert len(done.stderr.splitlines()) == 1
    long = "o,drug,event\n1,D1,rash\n1,D2,\n2,D1,rash\n"
    assert rows(crop.json("--basket-column", "o", "--item-columns", "event,drug", "--across",
                          stdin=long)) == [("rash", "D1", 2, 2), ("rash", "D2", 1, 1)]


@pytest.mark.parametrize("text, options", [
    ("sample,A,B\ns1,1,1\ns2,1,1\ns3,0,0\ns4,0,0\n\n,,\n", []),
    ("kind,s1,s2,s3,s4\nA,1,1,0,0\nB,1,1,0,0\n", ["--transpose"]),
    ("id,tags\n1,A|B\n2,A|B\n3,\n4,\n", ["--list-column", "tags"]),
    ('["A","B"]\n[]\n["A","B"]\n[]\n', []),
    ("o,i\n1,A\n3,\n1,B\n2,A\n2,B\n4,NULL\n2,\n", LONG),
    ("o,i,ok\n1,A,y\n1,B,y\n1,C,n\n2,A,y\n2,B,y\n3,A,n\n4,B,n\n4,A,n\n", [*LONG, "--where=ok=y"]),
    ("w,A,B\n2,1,1\n2,0,0\n", ["--input", "onehot", "--weight-column", "w"]),
    ("o,i\n1,A\n1,B\n1,\n2,A\n2,B\n3,A\n3,B\n3,C\n4,\n", [*LONG, "--max-basket", 2])])
def test_all_baskets_that_the_input_names(crop, text, options):
    report = crop.json(*options, "--measures", "support,lift", "--population", "all", stdin=text)
    assert [(row["support"], row["lift"]) for row in report["pairs"]] == [(0.5, 2)]
    assert report["population"] == 4 and report["pairs_seen"] == 2


def test_a_bag_of_words_gives_the_number_of_its_documents(crop):
    done = crop.run("--input", "bow", "--population", "all", code=1,
                    stdin="4\n2\n4\n1 1 1\n1 2 1\n3 1 1\n3 2 1\n")
    assert "--population 4" in done.stderr


def test_a_measure_without_the_empty_baskets_gets_a_note(crop):
    text = "sample,A,B\ns1,1,1\ns2,1,1\ns3,0,0\ns4,0,0\n"
    for options in ([], ["--fold-case"]):
        assert "2 rows" in crop.run(*options, "--measures", "lift", stdin=text).stderr
    for options in ([], ["--measures=lift", "--population=4"]):
        assert "--population" not in crop.run(*options, stdin=text).stderr


def test_a_group_has_its_own_population(crop):
    text = "g,o,i,ok\nN,1,a,y\nN,1,b,y\nN,2,a,n\nS,1,a,y\nS,1,b,y\nW,1,a,n\n"
    report = crop.json(*LONG, "--by=g", "--where=ok=y", "--population=all", "--measures=support",
                       stdin=text)
    assert [group["population"] for group in report["groups"]] == [2, 1, 1]
    assert [row["support"] for row in report["pairs"]] == [0.5, 1]


@pytest.mark.parametrize("options, reason", [
    ("--by store --every 2", "--every"), ("--by store --save s.crop", "sketch"),
    ("--by store --classic", "classic"), ("--by-period year", "--time-column"),
    ("--by-period hour --time-column store", "day, week, month or year"),
    ("--by store --by-period day --time-column o", "not both"), ("--across", "two columns"),
    ("--by store --last 5", "--where can keep")])
def test_what_does_not_go_together(crop, options, reason):
    assert reason in crop.error(*LONG, *options.split(), stdin=STORES, code=2)


def test_groups_need_a_column_of_single_values(crop):
    assert "no column is named" in crop.error(*LONG, "--by", "shop", stdin=STORES)
    assert "holds a list" in crop.error("--list-column", "s", "--by", "g",
                                        stdin='{"g":["N"],"s":["a","b"]}\n')


def test_real_years(crop, shared):
    report = crop.json(shared / "baskets/Groceries_dataset.csv", "--item-column", "items",
                       "--basket-column", "transaction_number,date", "--time-column", "date",
                       "--by-period", "year", "-k", 1)
    assert report["groups"] == [{"group": "2014", "baskets": 7981},
                                {"group": "2015", "baskets": 6982}]
    assert rows(report) == [("other vegetables", "whole milk", count, count) for count in (69, 153)]
