"""The known answers on chance and groups, from Python's own kinds of input."""
import pandas as pd
import pytest

import crop

VISITS = {"basket_column": ["transaction_number", "date"], "item_column": "items"}


def near(value):
    return pytest.approx(value, rel=1e-4, abs=0)


def pairs_in(report, *more):
    return [(row.item_a, row.item_b, row.lower, *(getattr(row, name) for name in more))
            for row in report]


def test_items_that_never_meet():
    report = crop.pairs([["a"]] * 10 + [["b"]] * 10, negative=True)
    assert pairs_in(report, "p") == [("a", "b", 0, near(1 / 184_756))]


def test_a_p_beyond_a_double_is_not_zero():
    assert 0 < crop.pairs([[1, 2]] * 900 + [[3]] * 900, rank_by="p").to_pandas().p[0] < 1e-320


@pytest.mark.parametrize("baskets", [
    [["A", "B"], [], ["A", "B"], []],
    pd.DataFrame({"sample": ["s1", "s2", "s3", "s4"], "A": [1, 1, 0, 0], "B": [1, 1, 0, 0]})])
def test_empty_baskets(baskets):
    report = crop.pairs(baskets, population="all", measures=["support", "lift"])
    assert pairs_in(report, "support", "lift") == [("A", "B", 2, 0.5, 2)]
    assert any("population='all'" in note for note in crop.pairs(baskets, measures="lift").notes)


def test_across_and_by():
    frame = pd.DataFrame({"drugs": [["D1", "D2"], ["D1", "D2"], ["D1"]],
                          "events": [["rash", "cough"], ["rash"], ["rash"]]})
    assert pairs_in(crop.pairs(frame, list_columns=["drugs", "events"], across=True)) == [
        ("D1", "rash", 3), ("D2", "rash", 2), ("D1", "cough", 1), ("D2", "cough", 1)]
    frame = pd.DataFrame({"store": list("NNSS"), "o": [1] * 4, "i": list("abac")})
    assert pairs_in(crop.pairs(frame, basket_column="o", item_column="i", by="store"),
                    "group") == [("a", "b", 1, "N"), ("a", "c", 1, "S")]


def test_real_groceries(shared):
    path = shared / "baskets/groceries.csv"
    report = crop.pairs(path, fdr=0.05)
    assert (len(report), report.tests, report.to_pandas().p.min()) == (
        1591, 14_196, near(1.6577e-83))
    found = pairs_in(crop.pairs(path, fdr="5%", negative=True), "p", "q")
    assert len(found) == 17
    assert found[0] == ("canned beer", "whole milk", 87, near(5.2908e-24), near(7.5109e-20))

    frame = pd.read_csv(shared / "baskets/Groceries_dataset.csv")
    report = crop.pairs(frame, **VISITS, fdr=0.05)
    assert (len(report), report.tests) == (0, 13_861)
    assert len(crop.pairs(frame, **VISITS, fdr=0.05, negative=True)) == 7
    report = crop.pairs(frame, **VISITS, time_column="date", by_period="year", top=1)
    assert [(str(group.group), group.baskets, row.lower)
            for group, row in zip(report.groups, report)] == [
                ("2014", 7981, 69), ("2015", 6982, 153)]


def test_real_species_and_genes(shared):
    finches = {"transpose": True, "max_p": 0.05}
    assert len(crop.pairs(shared / "tables/finches.csv", **finches)) == 14
    assert pairs_in(crop.pairs(shared / "tables/finches.csv", **finches, negative=True), "p") == [
        ("Geospiza conirostris", "Geospiza fortis", 0, near(0.044118))]
    genes = crop.pairs(shared / "tables/laml.maf.gz", basket_column="Tumor_Sample_Barcode",
                       item_column="Hugo_Symbol", negative=True)
    assert pairs_in(genes, "p")[0] == ("FLT3", "TP53", 0, near(0.0072819))
