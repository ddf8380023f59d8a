"""The ways out of a report."""
import gc
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import crop
from harness import CAFE, LINKS
from samples import as_matrix, baskets_of, named


@pytest.mark.parametrize("rename", [list, named])
@pytest.mark.parametrize("options", [
    {"top": 20_000, "measures": "lift,confidence"},
    {"top": 20_000, "measures": "lift", "one_pass": True, "memory": "4M"}], ids=["exact", "bounds"])
def test_all_forms_hold_the_same_rows(rename, options):
    report = crop.pairs(rename(baskets_of(30_000, 50_000)), **options)
    rows = list(report)
    assert len(rows) == len(report) > 5000 and report.exact == ("one_pass" not in options)
    assert {row.certain for row in rows} == {True, report.exact}
    assert rows[-1] == report[-1] and rows[5:2:-2] == report[5:2:-2] and rows[3:9] == report[3:9]
    assert pickle.loads(pickle.dumps(rows[0])).lift == rows[0].lift
    frames = report.to_pandas(), report.to_polars(), report.to_arrow(), pa.table(report)
    columns = report.columns
    del report
    gc.collect()
    assert list(frames[0].itertuples(index=False, name=None)) == frames[1].rows() == rows
    assert pl.from_arrow(frames[2]).rows() == rows and frames[2] == frames[3]
    assert tuple(frames[0].columns) == tuple(frames[1].columns) == rows[0]._fields == columns
    frames[2].validate(full=True)
    assert (frames[0]["lower"].dtype, frames[0]["certain"].dtype) == (np.int64, bool)


def entries_of(matrix):
    matrix.check_format(full_check=True)
    entries = matrix.tocoo()
    return dict(zip(zip(entries.row.tolist(), entries.col.tolist()), entries.data.tolist()))


def test_to_scipy():
    baskets = baskets_of(3000, 300)
    matrix = as_matrix(baskets)
    matrix.resize(len(baskets), 400)
    report = crop.pairs(matrix, per_item=3, rank_by="cosine")
    assert report.to_scipy().shape == (400, 400)
    assert entries_of(report.to_scipy()) == {row[1:3]: row.cosine for row in report}
    assert entries_of(report.to_scipy("lower")) == {row[1:3]: row.lower for row in report}
    far = [[item * 10**12 - 5 for item in basket] for basket in baskets]
    for report in crop.pairs(named(baskets)), crop.pairs(far):
        found = entries_of(report.to_scipy(compact=True))
        assert ({(report.items[a], report.items[b]): count for (a, b), count in found.items()}
                == {row[1:3]: row.lower for row in report})
    with pytest.raises(ValueError, match="compact=True"):
        report.to_scipy()
    with pytest.raises(ValueError, match="lift"):
        report.to_scipy("lift")


@pytest.mark.parametrize("name", ["r.tsv", "r.csv", "r.json", "r.html"])
def test_write_gives_the_commands_file(name, command, tmp_path):
    command.run(CAFE, "--measures", "all", "-o", name)
    report = crop.pairs(CAFE, measures=["all"], output=tmp_path / f"asked-{name}")
    report.write(tmp_path / f"my-{name}")
    for file in f"my-{name}", f"asked-{name}":
        assert (tmp_path / file).read_bytes() == (tmp_path / name).read_bytes()


def test_a_product_is_written_as_the_command_does(command, tmp_path):
    command.run("multiply", LINKS, "-o", "r.mtx")
    report = crop.multiply(LINKS)
    report.write(tmp_path / "mine", format="mtx")
    assert (tmp_path / "mine").read_text() == (tmp_path / "r.mtx").read_text()
    with pytest.raises(crop.Error, match="nowhere"):
        report.write(tmp_path / "nowhere" / "r.csv")


def test_views_keep_names_as_text():
    report = crop.pairs([["<script>", "\x1b[31m"], *[range(9)] * 2])
    assert report[0].item_a == 0 and "20 of 37 rows, from 3 baskets; exact" in repr(report)
    report = crop.pairs([["<script>", "\x1b[31m"]])
    assert "&lt;script&gt;" in report._repr_html_() and "<script" not in report._repr_html_()
    assert "\x1b" not in repr(report) + report._repr_html_()


def test_logarithms_of_small_counts_have_the_digits_of_large_ones():
    """Weights scale all counts, which keeps npmi and scales llr, but takes other arithmetic."""
    frame = pd.DataFrame({"items": baskets_of(20_000, 1000), "weight": 2**27})
    options = {"list_column": "items", "min_count": 1, "measures": ["npmi", "llr"]}
    report = crop.pairs(frame, **options)
    small = report.to_pandas()  # a whole report has a table of logarithms, and a row has none
    assert [row[-2:] for row in report] == list(zip(small["npmi"], small["llr"]))
    large = crop.pairs(frame, **options, weight_column="weight").to_pandas()
    assert len(small) > 50_000 and (small["lower"] * 2**27).equals(large["lower"])
    assert small["npmi"].equals(large["npmi"]) and (small["llr"] * 2**27).equals(large["llr"])
