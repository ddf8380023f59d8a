"""The workbook, as openpyxl reads it."""

import os
import re

import openpyxl
import pytest

from confinement import KIB, in_namespace, rlimits
from harness import CAFE, LINKS, PATIENCE, ROOT
from hostile_names import CONTROLS, NAMES, PARTNER, write_hostile_baskets

SHOP = [ROOT / "data" / "shop.csv", "--basket-column", "Order", "--item-column", "Product"]
# One basket of these has 44,850 pairs.
MANY_PAIRS = " ".join(map(str, range(300))) + "\n"


@pytest.fixture
def workbook(crop, tmp_path):
    def made(*arguments, **options):
        assert crop.run(*arguments, "-o", "top.xlsx", **options).stderr.count("warning") == 0
        return openpyxl.load_workbook(tmp_path / "top.xlsx")
    return made


def rows_of(book):
    header, *lines = book.worksheets[0].values
    return [dict(zip(header, line, strict=True)) for line in lines]


def about(book):
    return {name: (value, meaning) for name, value, meaning in book["About"].values}


def test_the_rows_are_those_of_the_report_with_the_ranking_first(crop, workbook):
    arguments = [*SHOP, "--rank-by", "lift", "--measures", "support"]
    book = workbook(*arguments)
    sheet, rows = book["Pairs"], rows_of(book)
    assert list(rows[0]) == ["rank", "item_a", "item_b", "lift", "count", "support"]
    assert rows == [
        {"rank": rank, "item_a": row["item_a"], "item_b": row["item_b"], "count": row["lower"],
         "lift": pytest.approx(row["lift"]), "support": pytest.approx(row["support"])}
        for rank, row in enumerate(crop.json(*arguments)["pairs"], 1)]
    assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref == f"A1:F{len(rows) + 1}"
    assert [cell.number_format for cell in sheet[2]] == [
        "#,##0_W_)", "@", "@", "#,##0.00_W_)", "#,##0_W_)", "#,##0.00%_W_)"]


def test_the_second_sheet_has_the_settings_and_every_column(crop, workbook, tmp_path):
    skipped = crop.write("skip.txt", "Gift box\n")
    book = workbook(*SHOP, "--where", "Quantity>0", "--rank-by", "lift", "--measures", "all",
                    "--exclude-file", skipped, "-j", 1)
    lines = about(book)
    assert lines["source"][0] == "shop.csv (long)" and lines["exact"][0] == "yes"
    assert {name: value for name, (value, _) in lines.items() if str(name).startswith("--")} == {
        "--basket-column": "Order", "--item-column": "Product", "--where": "Quantity>0",
        "--rank-by": "lift", "--measures": "all", "--exclude-file": "skip.txt",
        "--min-count": "5", "--top": "100"}
    assert all(len(lines[column][1]) > 20 for column in rows_of(book)[0])
    assert not re.search(f"{ROOT}|{tmp_path}", str(lines))


def test_a_setting_too_long_for_a_cell_is_cut(workbook):
    condition = "Quantity not in " + ",".join(map(str, range(1000, 9000)))
    shown, _ = about(workbook(*SHOP, "--where", condition))["--where"]
    assert shown.endswith("...") and condition.startswith(shown[:-3]) and len(shown) > 8000


def test_names_stay_text(workbook, tmp_path):
    sheet = workbook(*write_hostile_baskets(tmp_path / "hostile.csv"))["Pairs"]
    for name, (_, first, second, _) in zip(NAMES, list(sheet.rows)[1:], strict=True):
        assert (first.value, second.data_type) == (PARTNER, "s")
        assert second.value == name or (name in CONTROLS and "\\" in second.value)
    names = ["007", "1e5", "<r>x</r>", "TRUE", "_x0041_", "a_b", "z\uffff"]
    book = workbook("--input", "fimi", stdin="".join(f"0 {name}\n" for name in names))
    # openpyxl shows the stored escape, which a spreadsheet undoes.
    assert [row["item_b"] for row in rows_of(book)] == [
        *names[:4], "_x005F_x0041_", "a_b", "z\\uffff"]


def test_a_row_ranked_by_its_reverse_confidence_has_b_first(crop, workbook):
    arguments, text = ["--rank-by", "confidence", "--min-count", 1], "a b\na b\nb\na\na\n"
    [row] = rows_of(workbook(*arguments, stdin=text))
    assert list(row.values()) == [1, "b", "a", pytest.approx(2 / 3), 0.5, 2]
    assert crop.json(*arguments, stdin=text)["pairs"][0]["item_a"] == "a"


def test_bounds_and_doubts_have_columns_where_there_are_any(crop, workbook):
    arguments = [CAFE, "--classic", "--buckets", 8, "-k", 10, "--measures", "pmi"]
    book = workbook(*arguments)
    assert list(rows_of(book)[0])[3:] == [
        "lower", "upper", "pmi", "pmi_lower", "pmi_upper", "certain"]
    assert [(row["lower"], row["upper"], row["certain"] == "yes") for row in rows_of(book)] == [
        (row["lower"], row["upper"], row["certain"]) for row in crop.json(*arguments)["pairs"]]
    assert about(book)["exact"][0] == "no"


def test_a_product_an_infinite_measure_and_no_rows(workbook):
    assert rows_of(workbook("multiply", LINKS, LINKS, "-k", 1)) == [
        {"rank": 1, "row": 6, "column": 2, "value": 8}]
    book = workbook("--measures", "conviction", stdin="a b\nb\nc\n")
    assert rows_of(book)[0]["conviction"] == "∞"
    assert rows_of(workbook("-q", stdin="a\n")) == []


def test_it_is_the_same_on_every_run(crop, tmp_path):
    crop.run(CAFE, "-o", "one.xlsx", "-j", 1)
    crop.run(CAFE, "-o", "two.XLSX", "-j", 2)
    assert (tmp_path / "one.xlsx").read_bytes() == (tmp_path / "two.XLSX").read_bytes()


@pytest.mark.parametrize("text, limits, cause", [
    (" ".join(map(str, range(1449))) + "\n", {}, "1,049,076 rows"),
    ("a " + "b" * 32_768 + "\n", {}, "row 2 of the workbook has a text of over 32767"),
    (MANY_PAIRS, rlimits(FSIZE=500 * KIB), "File too large")], ids=["rows", "name", "file size"])
def test_what_a_workbook_cannot_hold_leaves_the_old_file(crop, text, limits, cause):
    old = crop.write("top.xlsx", "old")
    assert cause in crop.error("--min-count", 1, "-o", old, stdin=text, **limits)
    assert old.read_text() == "old" and os.listdir(old.parent) == [old.name]


# The rows alone take 9 MB, and twice that while they are packed.
@pytest.mark.parametrize("size", ["1m", "12m"])
def test_a_full_temporary_folder_is_an_error(crop, tmp_path, size):
    (tmp_path / "small").mkdir()
    confined = in_namespace(crop, f"mount -t tmpfs -o size={size} tmpfs small",
                            'TMPDIR=small exec "$@"')
    assert "No space left" in confined.error("--min-count", 1, "-o", "top.xlsx", stdin=MANY_PAIRS)
    assert not (tmp_path / "top.xlsx").exists()


def test_a_missing_temporary_folder_is_told_before_the_input_has_ended(crop):
    process = crop.start("-o", "top.xlsx", env={**os.environ, "TMPDIR": "missing"})
    assert process.wait(PATIENCE) == 1 and b"TMPDIR" in process.stderr.read()


@pytest.mark.no_sanitizer
def test_only_a_workbook_loads_its_library(crop):
    for name in "top.csv.zst", "top.xlsx":
        log = crop.run(CAFE, "-o", name, env={**os.environ, "LD_DEBUG": "files"}).stderr
        assert ("libxlsxwriter" in log) == (name == "top.xlsx")


def test_a_p_that_no_cell_holds_is_text(crop, workbook):
    arguments = ["--fdr", "100%", "--rank-by", "p", "--measures", "counts"]
    text = 700 * "a b\n" + 797 * "c\n" + "c e\n" + 2 * "e f\n"
    book = workbook(*arguments, stdin=text)
    tiny, small, large = list(book["Pairs"].columns)[3][1:]
    assert re.fullmatch(r"3\.88\d+e-449", tiny.value)
    assert (small.value, small.number_format) == (pytest.approx(6 / 1500 / 1499), "0.0E+00_W_)")
    assert (round(large.value, 1), large.number_format) == (0.9, "#,##0.0000_W_)")
    lines = about(book)
    assert lines["tests"][0] == 10
    assert all(lines[column][1] for column in ["p", "q", "count_a", "count_b", "expected"])


def test_groups_come_first_and_have_a_sheet(workbook):
    book = workbook("--basket-column", "o", "--item-column", "i", "--by", "store",
                    stdin="store,o,i\n=1,1,a\n=1,1,b\nN,1,a\nN,1,c\nN,2,c\nS,1,a\n")
    assert list(book["Pairs"].values) == [
        ("group", "rank", "item_a", "item_b", "count"), ("=1", 1, "a", "b", 1),
        ("N", 1, "a", "c", 1)]
    assert book["Pairs"]["A2"].data_type == "s" and about(book)["group"][1]
    assert list(book["Groups"].values) == [("group", "baskets"), ("=1", 1), ("N", 2), ("S", 1)]
