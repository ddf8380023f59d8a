"""crop.cluster.pairs on the real engines. tests/python/test_partitions.py has more cases."""
import ipaddress
import os
import pickle
import re
import signal

import pandas as pd
import psutil
import pytest

import crop
from plain import as_text
from samples import (as_json, assert_is_the_commands, baskets_of, long_columns, named, truth_of,
                     words_of)

SMALL = (3000, 300)
LARGE = (60_000, 50_000)
LONG = {"basket_column": "order", "item_column": "product"}
LOPSIDED = (0, 0.001, 0.9, 0.9)


def even(count):
    return [part / count for part in range(1, count)]


def printed_for(command, baskets, options):
    return command.json(command.write("all.txt", as_text(baskets)), *words_of(options))


def printed_for_rows(command, columns, options):
    pd.DataFrame(columns).to_csv(command.folder / "all.csv", index=False)
    return command.json("all.csv", *words_of(options))


@pytest.mark.parametrize("cuts, options", [
    ([], {"top": 50, "measures": "all"}),
    (LOPSIDED, {"min_support": 0.002, "window": 2, "directed": True, "measures": "lift"}),
    (even(64), {"min_count": 20, "measures": "confidence"})], ids=["one", "lopsided", "64"])
def test_lists_give_the_commands_answer(cuts, options, frame_of, command):
    baskets = baskets_of(*SMALL)
    frame = frame_of({"id": range(len(baskets)), "items": baskets}, cuts)
    report = crop.cluster.pairs(frame, list_column="items", **options)
    assert report.exact and report.passes == 1 and type(report[0].item_a) is int
    assert_is_the_commands(report, printed_for(command, baskets, options))
    assert list(pickle.loads(pickle.dumps(report))) == list(report)


@pytest.mark.parametrize("cuts, options", [
    (even(17), {"top": 200, "measures": "all", "weight_column": "copies"}),
    (LOPSIDED, {"min_count": 5, "window": 3, "directed": True, "measures": "pmi"}),
    (even(3), {"directed": True, "order_column": "step", "where": "copies>1"}),
    (even(3), {"time_column": "step", "time_format": "s", "session_gap": "1s", "max_p": 0.01,
               "measures": "counts", "population": 9000})],
    ids=["weights", "by-rows", "by-column", "sessions"])
def test_scattered_rows_give_the_commands_answer(cuts, options, frame_of, command):
    columns = long_columns(named(baskets_of(*SMALL)), shuffled=True)
    columns["copies"] = [order % 3 + 1 for order in columns["order"]]
    columns["step"] = [row % 4 for row in range(len(columns["order"]))]  # ties go by the rows
    # crop trims a key, so the engine must too.
    columns["order"] = [f"o{order}" + " " * (row % 2) for row, order in enumerate(columns["order"])]
    report = crop.cluster.pairs(frame_of(columns, cuts), **LONG, **options)
    assert report.exact
    assert_is_the_commands(report, printed_for_rows(command, columns, {**LONG, **options}))


def test_a_key_of_two_columns_with_missing_cells(frame_of, command):
    columns = long_columns(baskets_of(*SMALL), shuffled=True)
    columns = {"shop.id": [order % 7 for order in columns["order"]], "unused": columns["order"],
               "2024": [order // 7 for order in columns["order"]], "product": columns["product"]}
    columns["shop.id"][-1] = None  # which makes floats of one partition of Dask's
    with pytest.warns(crop.InputWarning, match=r"^partition \d"):
        report = crop.cluster.pairs(frame_of(columns, even(3)), basket_column=["shop.id", "2024"],
                                    item_column="product")
    columns["shop.id"] = pd.array(columns["shop.id"], "Int64")
    options = {"basket_column": "1,3", "item_column": "product"}
    assert_is_the_commands(report, printed_for_rows(command, columns, options))


def test_a_frame_without_rows(frame_of):
    import pyarrow
    frame = frame_of({"items": pyarrow.array([], pyarrow.list_(pyarrow.string()))})
    report = crop.cluster.pairs(frame)
    assert (len(report), report.baskets, report.exact) == (0, 0, True)


def test_a_small_budget_takes_a_second_pass_or_says_what_would_do(frame_of, command):
    baskets = baskets_of(*LARGE)
    frame = frame_of(long_columns(baskets, shuffled=True), even(3))
    options = {"top": 3000, "measures": "lift"}
    report = crop.cluster.pairs(frame, **LONG, **options, memory="4M")
    assert report.exact and report.passes == 2
    assert_is_the_commands(report, printed_for(command, baskets, options))

    report = crop.cluster.pairs(frame, **LONG, top=60_000, memory="4M")
    assert not report.exact and any(re.search(r"memory='\d+[MG]'", note) for note in report.notes)
    truth_of(*LARGE).check(as_json(report), 60_000)


def once(mark, act):
    def step(partition):
        if partition == 2 and not mark.exists():
            mark.touch()
            act()
    return step


def test_a_task_that_fails_and_runs_again_changes_nothing(engine, frame_of, tmp_path):
    def fail():
        raise OSError("a passing fault")

    frame = frame_of({"items": baskets_of(*SMALL)}, even(4))
    with engine.retrying():
        report = crop.cluster.pairs(engine.with_step(frame, once(tmp_path / "failed", fail)))
    assert (tmp_path / "failed").exists() and report.exact
    truth_of(*SMALL).check(as_json(report), 100)


@pytest.mark.parametrize("engine", ["dask"], indirect=True)
@pytest.mark.parametrize("is_long", [False, True])
def test_a_worker_that_is_killed_changes_nothing(engine, is_long, frame_of, tmp_path):
    baskets = baskets_of(*SMALL)
    columns = long_columns(baskets, shuffled=True) if is_long else {"items": baskets}
    frame = frame_of(columns, even(8))
    step = once(tmp_path / "killed", lambda: os.kill(os.getpid(), signal.SIGKILL))
    report = crop.cluster.pairs(engine.with_step(frame, step), **LONG if is_long else {})
    assert (tmp_path / "killed").exists() and report.exact
    truth_of(*SMALL).check(as_json(report), 100)
    engine.client.wait_for_workers(2)


def test_bad_input_is_an_error_that_names_its_partition(frame_of):
    frame = frame_of({"items": [["a", "b"]] * 3, "copies": [1, 1, 2.5]}, [0.5])
    with pytest.raises(crop.Error, match=r"^partition 1: .*2\.5"):
        crop.cluster.pairs(frame, list_column="items", weight_column="copies")


def test_another_version_on_the_executors_is_named(frame_of, monkeypatch):
    monkeypatch.setattr(crop._native, "version", "0.1")
    with pytest.raises(ImportError, match=f"driver has crop 0.1, .* version {crop.__version__}"):
        crop.cluster.pairs(frame_of({"items": [[1, 2]] * 4}))


@pytest.mark.parametrize("engine", ["spark"], indirect=True)
def test_a_package_that_spark_lacks_is_named(engine, frame_of, monkeypatch, tmp_path):
    python = tmp_path / "python"  # Spark puts its own modules first on the path
    python.write_text(f'#!/bin/sh\nPYTHONPATH=${{PYTHONPATH%%:{os.environ["PYTHONPATH"]}*}} '
                      f'exec {os.environ["PYSPARK_PYTHON"]} "$@"\n')
    python.chmod(0o755)
    monkeypatch.setattr(engine.session.sparkContext, "pythonExec", str(python))
    with pytest.raises(ImportError, match="an executor has none .*No module named 'crop'"):
        crop.cluster.pairs(frame_of(long_columns([[1, 2]] * 4)), **LONG)


@pytest.mark.parametrize("engine", ["dask"], indirect=True)
def test_a_package_that_dask_lacks_is_named(engine, frame_of):
    def hide(is_hidden):
        import sys
        if is_hidden:
            sys.hidden = {name: sys.modules.pop(name) for name in list(sys.modules)
                          if name.split(".")[0] == "crop"}
            sys.modules["crop"] = None
        else:
            del sys.modules["crop"]
            sys.modules.update(sys.hidden)

    engine.client.run(hide, True)
    try:
        with pytest.raises(ImportError, match="an executor has none"):
            crop.cluster.pairs(frame_of(long_columns([[1, 2]] * 4)), **LONG, directed=True)
    finally:
        engine.client.run(hide, False)


def test_no_partition_is_left_to_guess(frame_of):
    frame = frame_of({"order": [1, 2], "tags": ["a,b|c", "a,b"]})
    for options, words in [({}, "name the column of lists"),
                           ({"list_column": "tags"}, "needs list_separator"),
                           ({"basket_column": "id", "item_column": "tags"}, "must be among"),
                           ({"list_column": "tags", "fill_down": "order"}, "across partitions")]:
        with pytest.raises(ValueError, match=words):
            crop.cluster.pairs(frame, **options)
    report = crop.cluster.pairs(frame, list_column="tags", list_separator="|")
    assert [row[1:4] for row in report] == [("a,b", "c", 1)]


@pytest.mark.parametrize("engine", ["dask"], indirect=True)
def test_a_series_and_an_index_of_dask(engine, frame_of):
    baskets = baskets_of(*SMALL)
    truth_of(*SMALL).check(as_json(crop.cluster.pairs(frame_of({"x": baskets})["x"])), 100)
    numbered = frame_of({"x": baskets}).rename(columns={"x": 0})
    truth_of(*SMALL).check(as_json(crop.cluster.pairs(numbered)), 100)
    frame = frame_of(long_columns(baskets, shuffled=True)).set_index("order")
    truth_of(*SMALL).check(as_json(crop.cluster.pairs(frame, **LONG)), 100)


def test_the_engines_listen_only_on_loopback(spark, dask):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    hosts = {socket.laddr.ip.removeprefix("::ffff:") for process in processes
             for socket in process.net_connections() if socket.status == "LISTEN"}
    assert hosts and all(ipaddress.ip_address(host).is_loopback for host in hosts)
