"""Parquet from Python, and from the command as pip installs it."""
import os
import pathlib
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import crop
from harness import BUILD, PATIENCE, Crop, rows
from samples import as_json, baskets_of, long_columns, truth_of
from tables import commands_in, paste

SHAPE = (3000, 300)
LONG = {"basket_column": "order", "item_column": "product"}
OPTIONS = ["--basket-column", "order", "--item-column", "product"]


@pytest.fixture
def installed(tmp_path):
    folder = tmp_path / "bin"
    folder.mkdir()
    shutil.copy(BUILD / "crop", folder)
    (folder / "crop-parquet").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m crop "$@"\n')
    (folder / "crop-parquet").chmod(0o755)
    return Crop([folder / "crop"], tmp_path)


@pytest.fixture
def orders():
    frame = pd.DataFrame(long_columns(baskets_of(*SHAPE)))
    return frame.assign(shop=frame["product"] % 3, note="x")[["note", "product", "shop", "order"]]


def test_a_file_is_told_by_its_content(orders, installed, tmp_path):
    orders.sample(frac=1, random_state=0).to_parquet(tmp_path / "orders.csv", row_group_size=999)
    report = crop.pairs(tmp_path / "orders.csv", **LONG)
    assert type(report[0].item_a) is int
    truth_of(*SHAPE).check(as_json(report), 100)
    printed = installed.json("orders.csv", "--basket-column=4", "--item-column=2")
    truth_of(*SHAPE).check(printed, 100)
    assert installed.json("stats", "orders.csv", *OPTIONS)["baskets"] == report.baskets
    assert "container  Parquet" in installed.run("peek", "orders.csv").stdout


def test_a_folder_is_one_table_with_its_partitions(orders, installed, tmp_path):
    orders.to_parquet(tmp_path / "orders", partition_cols=["shop"])
    (tmp_path / "orders" / "_SUCCESS").touch()
    truth_of(*SHAPE).check(as_json(crop.pairs(tmp_path / "orders", **LONG)), 100)
    some = crop.pairs(orders[orders["shop"] > 0], **LONG)
    assert rows(installed.json("orders", *OPTIONS, "--where", "shop>0")) == rows(as_json(some))
    (tmp_path / "orders" / "more.csv").write_text("order,product\n1,2\n")
    with pytest.raises(crop.Error, match="more.csv: is not Parquet"):
        crop.pairs(tmp_path / "orders", **LONG)


def test_a_linked_partition_is_read_once(orders, tmp_path):
    orders.to_parquet(tmp_path / "orders", partition_cols=["shop"])
    (tmp_path / "orders" / "shop=1").rename(tmp_path / "elsewhere")
    (tmp_path / "orders" / "shop=1").symlink_to(tmp_path / "elsewhere")
    truth_of(*SHAPE).check(as_json(crop.pairs(tmp_path / "orders", **LONG)), 100)
    (tmp_path / "elsewhere" / "loop").symlink_to(tmp_path / "orders")
    with pytest.raises(crop.Error, match="loop: leads to a folder"):
        crop.pairs(tmp_path / "orders", **LONG)


def test_only_the_needed_columns_are_read(orders, installed, tmp_path):
    path = tmp_path / "orders.parquet"
    orders.to_parquet(path)
    damaged = bytearray(path.read_bytes())
    shop = pq.ParquetFile(path).metadata.row_group(0).column(2).dictionary_page_offset
    damaged[shop:shop + 40] = b"\xff" * 40
    path.write_bytes(damaged)
    truth_of(*SHAPE).check(as_json(crop.pairs(path, **LONG)), 100)
    with pytest.raises(crop.Error, match="orders.parquet: cannot be read as Parquet"):
        crop.pairs(path, **LONG, where="shop>0")
    message = installed.run(path, *OPTIONS, "--where", "shop>0", code=1).stderr
    assert "cannot be read as Parquet" in message and "Traceback" not in message


def test_a_failed_checksum_is_an_error(tmp_path):
    path = tmp_path / "in.parquet"
    pq.write_table(pa.table({"order": [1, 1], "product": ["tea", "marmalade"]}), path,
                   compression=None, write_statistics=False, write_page_checksum=True)
    assert crop.pairs(path, **LONG).items == ["marmalade", "tea"]
    path.write_bytes(path.read_bytes().replace(b"marmalade", b"marmelade"))
    with pytest.raises(crop.Error, match="in.parquet: cannot be read as Parquet.*checksum"):
        crop.pairs(path, **LONG)


def test_a_file_that_is_rewritten_while_it_is_read(tmp_path):
    def write(item):
        pq.write_table(pa.table({"tags": [["tea", item]] * 300_000}), tmp_path / "in.parquet",
                       row_group_size=5000)

    write("jam")
    with pytest.raises(crop.Error, match="in.parquet: the file changed while it was being read"):
        crop.pairs(tmp_path / "in.parquet", every=100_000, on_report=lambda _: write("fig"))


@pytest.mark.parametrize("log, given, cause", [
    ("_delta_log/0.json", "", "Delta Lake.*polars.scan_delta"),
    ("_delta_log/0.json", "year=2024", "Delta Lake"),
    ("metadata/v1.metadata.json", "data", "Iceberg.*polars.scan_iceberg"),
    ("metadata/v1.metadata.json", "data/year=2024", "Iceberg"),
    (".hoodie/hoodie.properties", "", "Hudi")])
def test_a_table_with_a_log_of_its_deletions_is_refused(log, given, cause, tmp_path):
    (tmp_path / given).mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table({"tags": [["a", "b"]]}), tmp_path / given / "0.parquet")
    assert crop.pairs(tmp_path / given).baskets == 1
    (tmp_path / log).parent.mkdir()
    (tmp_path / log).write_text("{}")
    with pytest.raises(crop.Error, match=cause):
        crop.pairs(tmp_path / given)


def test_parts_come_in_the_order_of_their_numbers(tmp_path):
    for name, item in [("day=9/part-2", "a"), ("day=9/part-10", "b"), ("day=10/part-1", "c")]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        pq.write_table(pa.table({"order": [1], "product": [item]}), tmp_path / name)
    report = crop.pairs(tmp_path, **LONG, directed=True, window=1)
    assert [row[1:3] for row in report] == [("a", "b"), ("b", "c")]


@pytest.mark.parametrize("first", [[], None, [{"price": 1}]], ids=repr)
def test_the_first_part_need_not_have_the_nested_column(first, tmp_path):
    pq.write_table(pa.table({"lines": [first] * 300}), tmp_path / "0.parquet")
    pq.write_table(pa.table({"lines": [[{"sku": "a"}, {"sku": "b"}]] * 7}), tmp_path / "1.parquet")
    assert [row[1:4] for row in crop.pairs(tmp_path, list_column="lines[].sku")] == [("a", "b", 7)]


PEAK = """import crop, sys
print(crop.pairs(sys.argv[1], list_column="tags", memory="16M", workers=2, top=1).baskets,
      *(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))"""


@pytest.mark.slow
def test_long_lists_come_in_small_batches(tmp_path):
    def peak_mebibytes(rows):
        items = pa.array(np.tile(np.arange(200), rows))
        lists = pa.ListArray.from_arrays(np.arange(rows + 1, dtype=np.int32) * 200, items)
        pq.write_table(pa.table({"tags": lists}), tmp_path / "in.parquet")
        said = subprocess.check_output([sys.executable, "-c", PEAK, tmp_path / "in.parquet"],
                                       timeout=PATIENCE).split()
        assert int(said[0]) == rows
        return int(said[1]) / 1024

    fixed, whole = peak_mebibytes(10), peak_mebibytes(60_000)
    print(fixed, whole)
    assert whole < fixed + 16 + 16 + 32  # the budget, its allowance, and pyarrow's batches


def test_a_feather_file_leads_to_a_pipe(installed, monkeypatch):
    monkeypatch.setenv("PATH", f"{pathlib.Path(sys.executable).parent}:{os.environ['PATH']}")
    pd.DataFrame({"order": [1, 1], "product": ["a", "b"]}).to_feather(installed.folder / "in")
    message = installed.error("in", *OPTIONS)
    assert "is a Feather file" in message
    assert paste(installed, *commands_in(message)).stdout.endswith("a\tb\t1\t1\tyes\n")


def test_names_in_parquet(installed, tmp_path):
    pq.write_table(pa.table({"id": [1, 2], "name": ["tea", "jam"]}), tmp_path / "names.parquet")
    assert crop.pairs([[1, 2]], names=tmp_path / "names.parquet").items == ["jam", "tea"]
    printed = installed.json("--names", "names.parquet", stdin="1 2\n")
    assert rows(printed) == [("jam", "tea", 1, 1)]


def test_without_pyarrow(orders, tmp_path, monkeypatch):
    orders.to_parquet(tmp_path / "orders.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(crop.Error, match="pip install pyarrow"):
        crop.pairs(tmp_path / "orders.parquet")


def test_real_orders(shared, installed):
    path = shared / "tables" / "order-items-snappy.parquet"
    columns = {"basket_column": "order_item_order_id", "item_column": "order_item_product_id"}
    report = crop.pairs(path, **columns)
    assert (report.baskets, report[0][1:4]) == (57_431, (365, 403, 6169))
    pd.read_parquet(path).to_csv(installed.folder / "orders.csv", index=False)
    options = [f"--{key.replace('_', '-')}={value}" for key, value in columns.items()]
    for file in path, "orders.csv":
        assert rows(installed.json(file, *options)) == rows(as_json(report))
