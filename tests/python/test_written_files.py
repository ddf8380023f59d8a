"""Parquet and workbooks, from the package and from the command within it."""
import json
import locale
import math
import subprocess
import sys
import zipfile

import pyarrow.parquet
import pytest

import crop
from harness import BUILD, CAFE, LINKS
from hostile_names import NAMES, PARTNER


def command(*arguments):
    return subprocess.run([sys.executable, "-m", "crop", *map(str, arguments)], check=True,
                          cwd=BUILD / "python", capture_output=True, text=True)


def rows_in(path):
    return pyarrow.parquet.read_table(path).to_pylist()


@pytest.mark.parametrize("arguments", [
    [CAFE, "--measures", "all"], [CAFE, "--min-count", 1000], ["multiply", LINKS, "--cosine"],
    [CAFE, "--classic", "--buckets", 8, "--measures", "lift"],
    [CAFE, "--negative", "--fdr", 1, "--measures", "counts"]])
def test_the_command_writes_the_rows_of_its_json(tmp_path, arguments):
    assert "warning" not in command(*arguments, "-o", tmp_path / "top.parquet").stderr
    report = json.loads(command(*arguments, "--format", "json").stdout)
    assert rows_in(tmp_path / "top.parquet") == [
        {"rank": rank, **{name: math.inf if cell is None else cell for name, cell in row.items()}}
        for rank, row in enumerate(report.get("pairs", report.get("entries")), 1)]


def test_a_long_report_has_several_row_groups(tmp_path):
    report = crop.pairs([[f"i{n}" for n in range(600)]], min_count=1, output=tmp_path / "a.parquet")
    assert pyarrow.parquet.ParquetFile(tmp_path / "a.parquet").num_row_groups > 1
    table = pyarrow.parquet.read_table(tmp_path / "a.parquet")
    assert table.equals(report.to_arrow().cast(table.schema))


def test_names_come_back_unchanged(tmp_path):
    names = [*NAMES, "007", "NA", "null", "yes", "a\rb", '"']
    report = crop.pairs([[PARTNER, name] for name in names], na="")
    report.write(tmp_path / "a.parquet")
    assert {(row["item_a"], row["item_b"]) for row in rows_in(tmp_path / "a.parquet")} == {
        (row.item_a, row.item_b) for row in report}
    assert len(report) == len(names)


def test_a_group_is_a_column_of_text(tmp_path):
    (tmp_path / "in.csv").write_text("store,o,i\n07,1,a\n07,1,b\n,1,a\n,1,c\n")
    crop.pairs(tmp_path / "in.csv", basket_column="o", item_column="i", by="store",
               output=tmp_path / "a.parquet")
    assert {(row["group"], row["rank"], row["item_b"]) for row in rows_in(tmp_path / "a.parquet")
            } == {("07", 1, "b"), ("", 1, "c")}


def test_a_p_is_never_0(tmp_path):
    report = crop.pairs(700 * [["a", "b"]] + 800 * [["c"]] + [["c", "d"]], fdr=1, rank_by="p")
    report.write(tmp_path / "a.parquet")
    assert [row["p"] for row in rows_in(tmp_path / "a.parquet")] == [5e-324, report[1].p]


def test_without_pyarrow_it_is_tsv_and_a_warning(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.warns(crop.InputWarning, match="plain TSV.*pip install"):
        crop.pairs([["a", "b"]]).write(tmp_path / "a.parquet")
    assert (tmp_path / "a.parquet").read_text().startswith("rank\t")


def test_a_workbook_leaves_the_locale_alone(tmp_path):
    before = locale.nl_langinfo(locale.CODESET)
    crop.pairs([["a", "b"], ["c"]], measures="support").write(tmp_path / "a.xlsx")
    assert b"<v>0.5</v>" in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml")
    assert locale.nl_langinfo(locale.CODESET) == before
