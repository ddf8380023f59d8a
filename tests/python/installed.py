"""Usage: installed.py FOLDER [whole]

scripts/test-wheel runs this on what pip has installed in FOLDER, in a place with shop.csv and
one.json. A whole installation takes no library from the system but those of the compiler.
"""
import gzip
import importlib.metadata
import os
import pathlib
import re
import subprocess
import sys
import zipfile

import crop

HOME = pathlib.Path(sys.argv[1]).resolve()
COMMAND = HOME / "bin" / "crop"
SHOP = ["--basket-column=Order", "--item-column=Product", "--rank-by=lift"]
BEST = ["Gift box", "Greeting card", "8"]
# What only the interpreter is to have.
BARE = {name: text for name, text in os.environ.items() if name not in ("LD_PRELOAD", "PYTHONPATH")}


def run(*arguments, **environment):
    done = subprocess.run([COMMAND, *arguments], capture_output=True, text=True,
                          env={**BARE, **environment})
    assert done.returncode == 0, done.stderr
    return done


def first_row(text):
    return text.splitlines()[1].split("\t")[1:4]


def is_its_own(path):
    return pathlib.Path(path).resolve().is_relative_to(HOME)


def has_the_best_pair(workbook):
    return b"Greeting card" in zipfile.ZipFile(workbook).read("xl/worksheets/sheet1.xml")


assert is_its_own(crop.__file__) and crop.__version__ == importlib.metadata.version("crop-pairs")
assert COMMAND.read_bytes().startswith(b"\x7fELF")
report = crop.pairs("shop.csv", basket_column="Order", item_column="Product", rank_by="lift")
assert list(map(str, report[0][1:4])) == BEST == first_row(run("shop.csv", *SHOP).stdout)

assert crop.pairs("one.json").items == ["a", "b"]
assert first_row(run("one.json").stdout) == ["a", "b", "1"]
report.write("call.xlsx")
run("shop.csv", *SHOP, "-o", "command.xlsx")
assert has_the_best_pair("call.xlsx") and has_the_best_pair("command.xlsx")
assert "Gift box" in crop.pairs("call.xlsx", columns="item_a,item_b", input="baskets").items
run("shop.csv", *SHOP, "-o", "top.gz")
assert first_row(gzip.open("top.gz", "rt").read()) == BEST
log = run("one.json", "-o", "one.xlsx", LD_DEBUG="libs").stderr
loaded = re.findall(r"calling init: (.*(?:simdjson|xlsxwriter).*)", log)
assert loaded and all(map(is_its_own, loaded))

if "whole" in sys.argv[2:]:
    # This interpreter loads some of the same libraries itself, so the package's are looked up.
    for binary in COMMAND, *pathlib.Path(crop.__file__).parent.glob("*.so*"):
        needed = subprocess.check_output(["ldd", binary], text=True, env=BARE)
        for name, path in re.findall(r"lib(\S+?)[-.]\S* => (\S+)", needed):
            assert is_its_own(path) or name in ("c", "m", "stdc++", "gcc_s"), (binary, name, path)
    notices = {file.stem for file in importlib.metadata.files("crop-pairs")
               if "licenses" in file.parts}
    assert {"nanobind", "robin-map", "libsimdjson-dev", "libxlsxwriter-dev", "libssl3"} <= notices

parquet = importlib.import_module("pyarrow.parquet")
parquet.write_table(importlib.import_module("pyarrow.csv").read_csv("shop.csv"), "shop.parquet")
run("shop.parquet", *SHOP, "-o", "top.parquet", LD_PRELOAD=os.environ.get("LD_PRELOAD", ""))
assert list(map(str, parquet.read_table("top.parquet").to_pylist()[0].values()))[1:4] == BEST
