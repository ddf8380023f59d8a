"""Order, weights and values, from the files that hold them to the report."""
import collections
import gzip
import random

import pytest

from harness import rows
from tables import EVERY_PAIR, as_csv, commands_in, paste
from test_layouts import CONTAINERS


def counts(report):
    assert report["exact"]
    return {(a, b): lower for a, b, lower, _ in rows(report)}


def in_window(items, window):
    return collections.Counter((a, b) for gap in range(1, window + 1)
                               for a, b in zip(items, items[gap:]) if a != b)


@pytest.mark.parametrize("container", CONTAINERS)
def test_each_container_has_order_weights_and_values(crop, container):
    def report(table, *options):
        return crop.json(crop.write("in", CONTAINERS[container](table)), *options)

    clicks = [["s", "page", "t"], [1, "pay", 10], [1, "home", 9]]
    assert counts(report(clicks, "--directed", "--order-column", "t")) == {("home", "pay"): 1}
    edges = [["source", "target", "weight"], ["oat", "fig", 5], ["fig", "rye", 2], ["a", "b", 0]]
    assert counts(report(edges, "--weight-column", "weight")) == {
        ("fig", "oat"): 5, ("fig", "rye"): 2}
    ratings = [["u", "film", "stars"], [1, "x", 4], [1, "y", 2], [2, "x", 3], [2, "y", 5]]
    [pair] = report(ratings, "--value-column", "stars")["pairs"]
    assert (pair["item_a"], pair["item_b"], pair["value"]) == ("x", "y", 23)


@pytest.mark.parametrize("cell", ["-1", "2.5", "many"])
def test_a_bad_weight_names_its_line(crop, cell):
    crop.write("in", f"source,target,weight\na,b,1\nb,c,{cell}\n")
    assert f"in:3: the weight '{cell}'" in crop.error("in", "--weight-column", "weight")


def test_a_table_with_no_order_is_wrong_usage(crop):
    crop.write("in", "oat,fig,rye\n1,0,1\n0,1,1\n")
    assert "onehot has no order" in crop.error("in", "--window", 2, code=2)


@pytest.mark.parametrize("text, option", [
    ("source,target,weight\noat,fig,5\nfig,rye,2\n", "--weight-column weight"),
    ("user,film,rating\n1,x,4\n1,y,2\n2,x,3\n", "--value-column rating")])
def test_a_column_of_amounts_is_pointed_out(crop, text, option):
    crop.write("in", text)
    assert option in crop.run("in").stderr
    [command] = [one for one in commands_in(crop.run("peek", "in").stdout) if option in one]
    assert paste(crop, command).stdout == crop.run("in", *option.split()).stdout


def test_questions_keep_the_options(crop):
    crop.write("in", "a,b,c,t\n1,x,p,2\n1,y,q,1\n2,x,p,1\n")
    asked = commands_in(crop.run("in", "--directed", "--order-column", "t", code=1).stderr)
    assert asked and all(one.startswith("crop in --directed --order-column t ") for one in asked)
    assert any("\ty\tx\t" in paste(crop, command).stdout for command in asked)


@pytest.mark.slow
@pytest.mark.parametrize("separator, options", [
    (" ", []), (",", []), ("; ", ["--input", "text"]), ("\n", ["--input", "blocks"]),
    ("\n1,", ["--basket-column", "1", "--item-column", "2"])])
def test_one_basket_may_outgrow_the_memory(crop, separator, options):
    items = random.Random(2).choices([f"élément_numéro_{at}" for at in range(30)], k=250_000)
    text = "1," * separator.endswith("1,") + separator.join(items)
    assert len(text) > 4 << 20
    options = [*options, "--window", "2", "--directed", "-m", "4M", *EVERY_PAIR[:2]]
    report = crop.json(crop.write("in", text), *options)
    assert (report["baskets"], counts(report)) == (1, in_window(items, 2))
    piped = crop.json(*options, "--exact", stdin=gzip.compress(text.encode("utf-16"), 1))
    assert rows(piped) == rows(report)


def test_scattered_rows_go_by_their_times(crop):
    dice = random.Random(3)
    table = [[dice.randrange(900), f"p{dice.randrange(20)}", dice.randrange(30)]
             for _ in range(20_000)]
    sessions = collections.defaultdict(list)
    for session, page, _ in sorted(table, key=lambda row: row[2]):
        sessions[session].append(page)
    truth = sum((in_window(pages, 1) for pages in sessions.values()), collections.Counter())
    crop.write("in", as_csv([["session", "page", "time"], *table]))
    assert counts(crop.json("in", "--window", 1, "--directed", "--order-column", "time", "-m", "4M",
                            *EVERY_PAIR[:2])) == truth
