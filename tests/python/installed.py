"""scripts/test-wheel runs this in a new environment, in a folder with shop.csv and one.json."""
import importlib.metadata
import os
import pathlib
import re
import subprocess
import sys

import crop


def first_row(*arguments, **environment):
    done = subprocess.run(["crop", *arguments], capture_output=True, text=True, check=True,
                          env={**os.environ, **environment})
    return done.stdout.splitlines()[1].split("\t")[1:4], done.stderr


def is_its_own(path):
    return pathlib.Path(path).resolve().is_relative_to(pathlib.Path(sys.prefix).resolve())


assert is_its_own(crop.__file__) and crop.__version__ == importlib.metadata.version("crop-pairs")
assert pathlib.Path(sys.prefix, "bin", "crop").read_bytes().startswith(b"\x7fELF")
best = crop.pairs("shop.csv", basket_column="Order", item_column="Product", rank_by="lift")[0]
assert best[1:4] == ("Gift box", "Greeting card", 8)

assert crop.pairs("one.json").items == ["a", "b"]
row, loader_log = first_row("one.json", LD_DEBUG="libs")
assert row == ["a", "b", "1"]
assert all(map(is_its_own, re.findall(r"calling init: (.*simdjson.*)", loader_log)))

if os.environ["WHEEL"]:
    # This interpreter loads some of the same libraries itself, so the module's are looked up.
    needed = subprocess.check_output(["ldd", crop._native.__file__], text=True)
    for name, path in re.findall(r"lib(\S+?)[-.]\S* => (\S+)", needed):
        assert is_its_own(path) or name in ("c", "m", "stdc++", "gcc_s", "z", "expat"), path
    notices = {file.stem for file in importlib.metadata.files("crop-pairs")
               if "licenses" in file.parts}
    assert {"nanobind", "robin-map", "libsimdjson-dev", "libzstd-dev"} <= notices, notices

table = importlib.import_module("pyarrow.csv").read_csv("shop.csv")
importlib.import_module("pyarrow.parquet").write_table(table, "shop.parquet")
for file in "shop.csv", "shop.parquet":
    row, _ = first_row(file, "--basket-column=Order", "--item-column=Product", "--rank-by=lift")
    assert row == ["Gift box", "Greeting card", "8"]
