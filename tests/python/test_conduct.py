"""The package as a guest in a process: its errors, threads, signals and memory."""
import gc
import itertools
import os
import pathlib
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse

import crop
from harness import CAFE, PATIENCE
from samples import as_json, as_matrix, baskets_of, long_columns, named, truth_of

SHAPE = (3000, 300)
LONG = {"basket_column": "order", "item_column": "product"}
FRAME = pd.DataFrame({"order": [1, 1, 2], "product": ["a", "b", "a"], "stars": [1, "x", 2]})


def damaged(form, array, place, value):
    matrix = scipy.sparse.eye(4).asformat(form)
    getattr(matrix, array)[place] = value
    return matrix


def unchecked(kind, length, *buffers, **more):
    buffers = [None, *(pa.py_buffer(np.array(cells, np.int32)) for cells in buffers)]
    return pa.Array.from_buffers(kind, length, buffers, **more)


def products(cells):
    return pa.table({"order": [1] * len(cells), "product": cells})


BAD_MATRICES = [damaged("csr", "indices", 2, 4), damaged("csc", "indices", 0, -1),
                damaged("csc", "indptr", 2, 99), damaged("coo", "row", 1, 2**30),
                scipy.sparse.eye(2) * 1j]


@pytest.mark.parametrize("data, options, message", [
    ([[1], [2, [3]]], {}, "the baskets:2: an item is a string or an integer, not list"),
    ([[True, False]], {}, "not bool"),
    (["a b", "c d"], {}, "the baskets:1: a basket is a list of items"),
    ([1, 2], {}, "not int"),
    ([{"order": 1}], {}, "not dict"),
    ([[1, 2], FRAME], {}, "the baskets:2: .*not DataFrame"),
    ([FRAME, [1, 2]], LONG, "the frames:2: .*not list"),
    ([FRAME, FRAME[["product", "order"]]], LONG, "the frames:2: its columns are"),
    ([["a"], ["\ud800", "b"]], {}, "the baskets:2: a string is not UTF-8"),
    ([["a" * 70_000, "b"]], {}, "the baskets:1: an item is longer"),
    (np.array([[3, 4], [5, 0]]), {}, "input='onehot'"),
    (FRAME, {**LONG, "item_column": "name"}, "no column is named 'name'.*'order', 'product'"),
    (FRAME, {**LONG, "value_column": "stars"}, "the frame:2: .*'x'"),
    (FRAME, {"item_column": "product", "input": "long", "basket_column": 9}, "no column '9'"),
    (pa.chunked_array([[1, 2]]), {}, "one column of single values"),
    (products(pa.array([(1, 2, 3)], pa.month_day_nano_interval())), LONG, "the table:1: .*type"),
    (products(pa.array([b"a", b"\xff"]).view(pa.string())), LONG, "the table:2: .*not UTF-8"),
    (products(pa.DictionaryArray.from_arrays([0, 7], ["a"], safe=False)), LONG, "damaged"),
    (unchecked(pa.list_(pa.int64()), 3, [0, 9, 1, 2], children=[pa.array([1, 2])]), {}, "damaged"),
    ("no such file", {}, "no such file: No such file"),
    (pathlib.Path(__file__).parent, {}, "is a folder"),
    *[(matrix, {}, "the matrix: ") for matrix in BAD_MATRICES],
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_input(data, options, message):
    with pytest.raises(crop.Error, match=message):
        crop.pairs(data, **options)


@pytest.mark.parametrize("matrix", [*BAD_MATRICES, np.array([[1, np.nan]]), np.array([["a"]])])
def test_bad_operands(matrix):
    with pytest.raises(crop.Error, match="^A: "):
        crop.multiply(matrix)
    with pytest.raises(crop.Error, match="^B: "):
        crop.multiply(np.ones((2, matrix.shape[0])), matrix)


@pytest.mark.parametrize("call, raised, message", [
    (lambda: crop.pairs(7), TypeError, "not int"),
    (lambda: crop.pairs({1: [2]}), TypeError, "values"),
    (lambda: crop.pairs([], min_cuont=None), TypeError, "did you mean 'min_count'"),
    (lambda: crop.pairs([], top=True), TypeError, "top"),
    (lambda: crop.pairs([], top=[1]), TypeError, "top"),
    (lambda: crop.pairs([], grouped="no"), TypeError, "grouped"),
    (lambda: crop.pairs([], top=0), ValueError, "^top "),
    (lambda: crop.pairs([], rank_by="--top"), ValueError, "^rank_by .*'--top'"),
    (lambda: crop.pairs([], grouped=True), ValueError, "^grouped goes with per_item"),
    (lambda: crop.pairs([[1]], **LONG), ValueError, "plain baskets"),
    (lambda: crop.pairs(scipy.sparse.eye(2), window=2), ValueError, "no order"),
    (lambda: crop.pairs(CAFE, output=CAFE), ValueError, "also an input"),
    (lambda: crop.multiply("a\0b"), ValueError, "NUL"),
    (lambda: crop.Sketch().save("/nowhere\0/a"), ValueError, "NUL"),
    (lambda: crop.pairs([]).write("/nowhere\0/a"), ValueError, "NUL"),
    (lambda: crop.pairs([])["lower"], TypeError, "to_pandas"),
    (lambda: crop.multiply([[1]]), TypeError, "not list"),
    (lambda: crop.multiply(np.ones(3)), ValueError, "two dimensions"),
    (lambda: crop.multiply(np.eye(2), rank_by="lift"), TypeError, "rank_by"),
    (lambda: crop.multiply(np.eye(2), np.eye(3)), crop.Error, "2 x 2.*3 x 3"),
])
def test_wrong_usage(call, raised, message):
    with pytest.raises(raised, match=message):
        call()


def test_wrong_usage_takes_nothing_from_an_iterator():
    baskets = iter([[1, 2]])
    with pytest.raises(ValueError):
        crop.pairs(baskets, top=0)
    assert crop.pairs(baskets).baskets == 1


def test_notes_are_the_commands_with_keywords():
    assert crop.pairs([[1, 2, 3]], top=1).notes == (
        "more pairs tie with the last row; a higher top lists them",)
    assert crop.pairs([[1, 2]], min_lift=2).notes == ("no pair reaches min_lift 2",)
    empty = crop.pairs([[1, 2]], rank_by="lift")
    assert all("min_count changes that" in view for view in (repr(empty), empty._repr_html_()))


def test_advice_can_be_pasted():
    frame = pd.DataFrame(long_columns(named(baskets_of(*SHAPE))))
    frame = frame.assign(customer=frame["order"] // 3)
    with pytest.raises(crop.Error) as caught:
        crop.pairs(frame, item_column="product")
    offers = str(caught.value).partition("\n  Its columns")[0]
    advice = [line.rpartition(": ")[2] for line in offers.splitlines()[1:]]
    assert "basket_column='order', item_column='product'" in advice
    assert all(len(eval(f"crop.pairs(frame, {keywords})", {"crop": crop, "frame": frame})) == 100
               for keywords in advice)


def test_warnings_point_at_the_caller_and_nothing_is_printed(capfd):
    frame = pd.DataFrame({"order": [1, 1], "product": ["NA", "tea"]})
    with pytest.warns(crop.InputWarning, match="'NA' may mean missing.*: na='NA,") as caught:
        crop.pairs(frame, **LONG, verbose=True, stats=True)
        crop.Sketch().add(frame, **LONG)
    assert [warning.filename for warning in caught] == [__file__] * 2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(crop.pairs(frame, **LONG, quiet=True).notes) == 1
        assert crop.pairs(frame, **LONG, na=[]).notes == ()
    assert capfd.readouterr() == ("", "")


def test_an_iterator_runs_on_the_callers_thread_and_its_exception_comes_out():
    threads = set()

    def baskets():
        for basket in baskets_of(*SHAPE) * 20:
            threads.add(threading.get_ident())
            yield basket
        raise mine

    def batches():
        yield pa.record_batch({"order": [1], "product": [2]})
        raise mine

    mine = LookupError("mine")
    schema = pa.schema({"order": pa.int64(), "product": pa.int64()})
    reader = pa.RecordBatchReader.from_batches(schema, batches())
    for data, options in (baskets(), {}), (reader, LONG):
        with pytest.raises(LookupError) as caught:
            crop.pairs(data, **options)
        assert caught.value is mine
    assert threads == {threading.get_ident()}


def test_reports_on_the_way_and_resuming(tmp_path):
    seen = []
    baskets = [basket for basket in baskets_of(*SHAPE) if basket]
    crop.pairs(iter(baskets[:2500]), every=1000, on_report=seen.append, save=tmp_path / "s.crop")
    assert [(report.baskets, report.complete) for report in seen] == [(1000, False), (2000, False)]
    truth_of(*SHAPE).check(as_json(crop.pairs(baskets[2500:], resume=tmp_path / "s.crop")), 100)
    with pytest.raises(ZeroDivisionError):
        crop.pairs(itertools.repeat([1, 2]), every="100ms", on_report=lambda report: 1 / 0)


def endless_count(**options):
    """2·10^11 terms."""
    row = np.random.default_rng(0).random((200_000, 5)) + 1
    return crop.multiply(row, per_item=1, **options)


@pytest.mark.slow
def test_ctrl_c_stops_a_count_while_other_threads_run():
    counting = threading.Event()
    handler = signal.getsignal(signal.SIGINT)

    def interrupt():
        counting.wait(PATIENCE)
        os.kill(os.getpid(), signal.SIGINT)

    def watch(progress):
        assert progress.share is None or 0 <= progress.share <= 1
        if progress.stage == "counting" or progress.share == 1:
            counting.set()

    other = threading.Thread(target=interrupt)
    other.start()
    with pytest.raises(KeyboardInterrupt):
        endless_count(progress=watch)
    other.join()
    assert counting.is_set() and signal.getsignal(signal.SIGINT) is handler


def test_the_gil_is_free_while_it_waits(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor(1) as threads:
        report = threads.submit(crop.pairs, tmp_path / "pipe")
        (tmp_path / "pipe").write_text("a b\n")
    assert report.result().items == ["a", "b"]


def test_calls_from_several_threads():
    baskets = baskets_of(*SHAPE)
    inputs = [(baskets, {}), (as_matrix(baskets), {}), (pd.DataFrame(long_columns(baskets)), LONG),
              (pa.table(long_columns(baskets, shuffled=True)), LONG)] * 8
    with ThreadPoolExecutor(8) as threads:
        for report in threads.map(lambda given: crop.pairs(given[0], **given[1]), inputs):
            truth_of(*SHAPE).check(as_json(report), 100)


DAEMONS = """
import atexit, itertools, threading
atexit.register(lambda: print(len(crop.pairs([[1, 2]]))))
import crop

def short_calls():
    while True:
        crop.pairs([[1, 2]])[0]
        started[0].set()

def endless_call():
    crop.Sketch(memory="4M").add(started[1].set() or [1, 2] for _ in itertools.count())

started = threading.Event(), threading.Event()
for work, event in zip((short_calls, endless_call), started):
    threading.Thread(target=work, daemon=True).start()
    event.wait()
"""


def test_the_interpreter_exits_while_daemon_threads_call():
    done = subprocess.run([sys.executable, "-S", "-c", DAEMONS], capture_output=True, text=True,
                          timeout=PATIENCE)
    assert (done.returncode, done.stdout, done.stderr) == (0, "1\n", "")


def resources():
    sys._clear_type_cache()
    gc.collect()
    own = pathlib.Path("/proc/self")
    return np.array([len(os.listdir(own / "fd")), len(os.listdir(own / "task")),
                     len((own / "maps").read_text().splitlines()), sys.getallocatedblocks(),
                     pa.total_allocated_bytes(), int((own / "statm").read_text().split()[1])])


@pytest.mark.slow
def test_a_thousand_calls_leak_nothing():
    baskets = named(baskets_of(300, 60))
    columns, matrix = long_columns(baskets), as_matrix(baskets_of(300, 60))

    def calls(rounds):
        for _ in range(rounds):
            crop.pairs(baskets, min_count=1).to_arrow()
            # A frame that lasts would gather hundreds of pandas' own weak references.
            crop.pairs(pd.DataFrame(columns), **LONG).__arrow_c_stream__()
            crop.multiply(matrix.T, min_value=1).to_scipy()
            crop.Sketch(memory="4M").add(matrix)
            with pytest.raises(crop.Error):
                crop.pairs(baskets + [[object()]])

    calls(20)
    before = resources()
    calls(200)
    # Descriptors, threads, mappings, objects, Arrow's bytes and pages. The heaps may grow a little.
    assert (resources() - before <= [0, 0, 50, 150, 0, 1000]).all(), resources() - before


def test_it_needs_no_other_package():
    program = ("import sys, crop; report = crop.pairs([[1, 2]]); kept = crop.Sketch(); "
               "print(report[0].lower, 'numpy' in sys.modules)")
    done = subprocess.run([sys.executable, "-S", "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1 False\n", "")
