"""Parquet from Python, and from the command as pip installs it."""
import shutil
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import crop
from harness import BUILD, Crop, rows
from samples import as_json, baskets_of, long_columns, truth_of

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
