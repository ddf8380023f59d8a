"""Each format as its readers see it, and the replacing of a file by -o."""

import csv
import io
import json
import os
import re
import subprocess
import unicodedata

import pytest
import scipy.io

from confinement import KIB, rlimits
from harness import PATIENCE
from hostile_names import CONTROLS, FORMULAS, NAMES, PARTNER, write_hostile_baskets


@pytest.fixture
def hostile(crop, tmp_path):
    arguments = write_hostile_baskets(tmp_path / "hostile.csv")
    return lambda form: crop.run(*arguments, "--format", form).stdout


@pytest.fixture
def baskets(crop):
    return crop.write("baskets.dat", "a b\na b\na b c\na\na c\nb\nc\nd\n")


@pytest.fixture
def old_report(tmp_path):
    (tmp_path / "out").mkdir()
    path = tmp_path / "out" / "top.tsv"
    path.write_text("old")
    return path


@pytest.mark.parametrize("form", ["table", "tsv", "csv", "json", "html"])
def test_no_control_code_is_written(hostile, form):
    text = hostile(form)
    assert "寿司" in text
    assert {code for code in text if unicodedata.category(code) in ("Cc", "Zl")} <= {"\t", "\n"}


def test_json_gives_names_back_on_one_line(hostile):
    (line,) = hostile("json").splitlines()
    pairs = [(pair["item_a"], pair["item_b"]) for pair in json.loads(line)["pairs"]]
    assert pairs == [(PARTNER, name) for name in NAMES]


def test_tsv_rows_stay_whole_and_can_be_unescaped(hostile):
    rows = [line.split("\t") for line in hostile("tsv").splitlines()]
    assert {len(row) for row in rows} == {6}
    names = [re.sub(r"\\(x..|u....|.)", lambda m: m[0].encode().decode("unicode_escape"), row[2])
             for row in rows[1:]]
    assert names == NAMES


def test_csv_quotes_names_and_guards_formulas(hostile):
    rows = csv.DictReader(io.StringIO(hostile("csv"), newline=""), strict=True)
    for name, row in zip(NAMES, rows, strict=True):
        if name in FORMULAS:
            assert row["item_b"] == "'" + name
        elif name not in CONTROLS or "\t" in name or "\n" in name:
            assert row["item_b"] == name
        assert row["certain"] == "yes"


def test_table_lines_up(hostile):
    def width(text):
        return sum(0 if unicodedata.combining(code) else
                   2 if unicodedata.east_asian_width(code) in "WF" else 1 for code in text)

    text = hostile("table")
    lines = text.splitlines()
    assert len(lines) == 1 + len(NAMES)
    assert len({width(line.rsplit(" ", 1)[0]) for line in lines}) == 1
    assert "\u202e" not in text


def test_measures_follow_the_fixed_columns(crop, baskets):
    result = crop.run(baskets, "-k", "1", "--measures", "confidence,lift", "--format", "csv")
    assert result.stdout.splitlines() == [
        "rank,item_a,item_b,lower,upper,certain,confidence,confidence_reverse,lift",
        "1,a,b,3,3,yes,0.6,0.75,1.2"]


@pytest.mark.parametrize("field, scale", [("integer", 1), ("real", 0.3)])
def test_scipy_reads_a_product(crop, tmp_path, field, scale):
    source = tmp_path / "a.mtx"
    source.write_text(f"%%MatrixMarket matrix coordinate {field} general\n3 2 3\n"
                      f"1 1 {2 * scale}\n2 1 {-3 * scale}\n2 2 {5 * scale}\n")
    crop.run("multiply", source, "-o", tmp_path / "product.mtx")
    matrix = scipy.io.mmread(source).toarray()
    assert scipy.io.mminfo(tmp_path / "product.mtx")[4] == field
    assert scipy.io.mmread(tmp_path / "product.mtx").toarray() == pytest.approx(matrix @ matrix.T)


@pytest.mark.parametrize("form", ["tsv", "csv", "json", "html"])
def test_the_extension_chooses_the_format(crop, baskets, tmp_path, form):
    path = tmp_path / f"top.{form}"
    assert crop.run(baskets, "-o", path).stdout == ""
    assert path.read_text() == crop.run(baskets, "--format", form).stdout


def test_a_file_is_replaced_and_never_rewritten(crop, baskets, old_report):
    old_report.chmod(0o640)
    with open(old_report) as reader:
        crop.run(baskets, "-o", old_report)
        assert reader.read() == "old"
    assert old_report.read_text().startswith("rank\t")
    assert old_report.stat().st_mode & 0o777 == 0o640
    assert os.listdir(old_report.parent) == [old_report.name]


def test_bad_input_keeps_the_old_file(crop, old_report):
    assert "missing.dat" in crop.error("missing.dat", "-o", old_report)
    assert old_report.read_text() == "old"
    assert os.listdir(old_report.parent) == [old_report.name]


def test_a_failed_write_keeps_the_old_file(crop, baskets, old_report):
    message = crop.error(baskets, "--format", "html", "-o", old_report, **rlimits(FSIZE=4 * KIB))
    assert f"{old_report}: File too large" in message
    assert old_report.read_text() == "old"
    assert os.listdir(old_report.parent) == [old_report.name]


def test_an_unwritable_path_fails_before_the_input_has_ended(crop):
    process = crop.start("-o", "missing/top.tsv")
    assert process.wait(PATIENCE) == 1
    assert b"missing/top.tsv: No such file" in process.stderr.read()


def test_dev_stdout_is_written_through(crop, baskets):
    assert crop.run(baskets, "-o", "/dev/stdout").stdout == crop.run(baskets).stdout


def unpacked(path):
    tool = "gzip" if path.suffix.lower() == ".gz" else "zstd"
    return subprocess.check_output([tool, "-dc"], input=path.read_bytes()).decode()


@pytest.mark.parametrize("name, form", [
    ("top.csv.gz", "csv"), ("top.JSON.GZ", "json"), ("top.html.zst", "html"), ("top.zst", "tsv")])
def test_a_name_may_ask_for_compression(crop, tmp_path, name, form):
    arguments = [crop.write("wide.dat", " ".join(map(str, range(400)))), "--min-count", 1]
    assert "warning" not in crop.run(*arguments, "-o", name).stderr
    assert unpacked(tmp_path / name) == crop.run(*arguments, "--format", form).stdout


def test_stats_and_query_are_compressed_too(crop, baskets, tmp_path):
    crop.run(baskets, "--save", "all.crop")
    for command in ["stats", baskets], ["query", "all.crop", "a", "b"]:
        crop.run(*command, "-o", "out.csv.gz")
        assert unpacked(tmp_path / "out.csv.gz") == crop.run(*command, "--format", "csv").stdout


def test_format_wins_over_the_name(crop, baskets, tmp_path):
    for name in "top.xlsx", "top.parquet", "top.csv.gz":
        assert "warning" not in crop.run(baskets, "-o", name, "--format", "json").stderr
        text = unpacked(tmp_path / name) if name.endswith("gz") else (tmp_path / name).read_text()
        assert json.loads(text)["baskets"] == 8


@pytest.mark.parametrize("command, name, reason", [
    ("pairs", "top.parquet", "pip install"), ("stats", "top.xlsx", "make no .xlsx"),
    ("pairs", "top.xlsx.gz", "only text is compressed")])
def test_a_name_that_cannot_be_kept_to_gets_tsv_and_a_warning(
        crop, baskets, tmp_path, command, name, reason):
    assert re.search(f"warning: {name}: written as .*{reason}",
                     crop.run(command, baskets, "-o", name).stderr)
    text = unpacked(tmp_path / name) if name.endswith("gz") else (tmp_path / name).read_text()
    assert text == crop.run(command, baskets).stdout
