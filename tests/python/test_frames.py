"""What pandas has beside plain columns: an index, dicts, sparse columns and pieces."""
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import crop


def counts(report):
    return {(row.item_a, row.item_b): row.lower for row in report}


def test_dicts_may_change_their_keys_late():
    frame = pd.DataFrame({"d": [{"a": "x", "b": "y"}] * 4096 + [{"c": "z", "e": 1}] * 904})
    report = crop.pairs(frame, input="categories")
    assert report.baskets == 5000
    assert counts(report) == {("d.a=x", "d.b=y"): 4096, ("d.c=z", "d.e=1"): 904}


@pytest.mark.parametrize("first", [[], None, [{"price": 1}]], ids=repr)
def test_lists_may_begin_late(first):
    frame = pd.DataFrame({"lines": [first] * 4096 + [[{"sku": "a"}, {"sku": "b"}]] * 7})
    assert counts(crop.pairs(frame, list_column="lines[].sku")) == {("a", "b"): 7}


def test_the_values_of_dicts_may_be_of_several_types():
    frame = pd.DataFrame({"lines": [[{"sku": 85123}, {"sku": "85123A"}, {"sku": np.nan}]] * 2})
    assert counts(crop.pairs(frame, list_column="lines[].sku")) == {("85123", "85123A"): 2}


@pytest.mark.parametrize("first, later, options", [
    ([], [{"sku": "a"}, {"sku": "b"}], {"list_column": "d[].sku"}),
    ({"a": "x", "b": "y"}, {"a": "x", "c": "z"}, {"input": "categories"})])
def test_a_later_frame_cannot_bring_new_columns_in_silence(first, later, options):
    with pytest.raises(crop.Error, match=r"d(\[\]\.sku|\.c)"):
        crop.pairs(iter([pd.DataFrame({"d": [first] * 300}), pd.DataFrame({"d": [later]})]),
                   **options)


def test_a_later_frame_may_bring_columns_that_are_not_used():
    frames = [pd.DataFrame({"d": [[{"sku": "a"}, {"sku": "b", **more}]] * 300})
              for more in ({}, {"note": "x"})]
    assert counts(crop.pairs(frames, list_column="d[].sku")) == {("a", "b"): 600}


def test_a_condition_picks_whole_elements_of_a_nested_list():
    events = [{"type": "view", "skus": ["a", "b"]}, {"type": "buy", "skus": ["c", "d"]}]
    report = crop.pairs(pd.DataFrame({"ev": [events]}), list_column="ev[].skus",
                        where="ev[].type=buy")
    assert counts(report) == {("c", "d"): 1}


def test_sparse_columns_of_several_types():
    frame = pd.DataFrame({"a": pd.arrays.SparseArray([2, 0, 1]),
                          "b": pd.arrays.SparseArray([True, True, False])})
    assert counts(crop.pairs(frame)) == {("a", "b"): 1}


INDEXED = pd.DataFrame({"item_1": ["tea", "tea", "fig"], "item_2": ["jam", "jam", "oat"]},
                       pd.Index(["ann", "bob", "cy"], name="item"))


@pytest.mark.parametrize("route", ["frame", "arrow", "parquet"])
def test_an_index_is_no_item_unless_it_is_asked_for(route, tmp_path):
    INDEXED.to_parquet(tmp_path / "in")
    data = {"frame": INDEXED, "arrow": pa.table(INDEXED), "parquet": tmp_path / "in"}[route]
    plain = {("jam", "tea"): 2, ("fig", "oat"): 1}
    for options in [{}, {"exclude": "item"}, {"where": "item_1!=x"}, {"where": "Item!=x"},
                    {"columns": "1-"}]:
        assert counts(crop.pairs(data, input="baskets", quiet=True, **options)) == plain, options
    assert len(crop.pairs(data, input="categories", ignore_columns="item_2", quiet=True)) == 0
    assert counts(crop.pairs(data, input="baskets", where="item in ann,bob")) == {("jam", "tea"): 2}
    assert ("ann", "tea") in counts(crop.pairs(data, input="baskets", columns=["item", "item_1"]))
    assert counts(crop.pairs(data, basket_column="item_1", item_column="item")) == {
        ("ann", "bob"): 1}


def test_a_name_that_promises_another_format_gets_a_warning(tmp_path):
    with pytest.warns(crop.InputWarning, match="a.png: written as plain TSV"):
        report = crop.pairs([[1, 2]], output=tmp_path / "a.png")
    with pytest.warns(crop.InputWarning, match="b.pdf: written as plain TSV"):
        report.write(tmp_path / "b.pdf")


def test_a_question_shows_the_columns_and_the_keywords_for_any_reading():
    with pytest.raises(crop.Error, match="(?s)2 'v' holds .*  list_columns='LISTS'") as asked:
        crop.pairs(pd.DataFrame({"k": [1, 1, 2, 2, 3], "v": [7, 8, 7, 8, 8], "n": [*"abcde"]}))
    assert "--" not in str(asked.value)
