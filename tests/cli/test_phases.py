"""Signals and the progress bar in each phase. A stopped worker or a full pipe holds crop there."""
import functools
import json
import os
import re
import signal
import time

import pytest

from harness import PATIENCE, children, read_line, rows, state_of, wait_until
from plain_measures import check_ranking, plain_ranking
from streams import stream
from terminals import screen_of, send

pytestmark = pytest.mark.slow
PARTNERS = ["--per-item", 3]


def stop_and_outwait_the_grace(process):
    process.send_signal(signal.SIGTERM)
    wait_until(lambda: not has_pending_signal(process.pid))
    time.sleep(1.6)  # any longer would do as well


def has_pending_signal(pid):
    with open(f"/proc/{pid}/status") as status:
        return int(re.search(r"ShdPnd:\t(\w+)", status.read())[1], 16) != 0


def hold_a_worker(process):
    worker = children(process.pid)[-1]
    wait_until(lambda: state_of(worker) == "S")  # it has answered its first order
    os.kill(worker, signal.SIGSTOP)
    wait_until(lambda: state_of(worker) == "T")
    return worker


@functools.cache
def all_partners():
    return plain_ranking(stream("skewed")[1], "count", 1, per_item=3)


def check_cut_short(report, listed):
    expected = all_partners()
    assert 0 < len(listed) < len(expected) and listed == expected[:len(listed)]
    assert not report["exact"] and not report["complete"]
    assert report["unlisted_upper"] >= expected[len(listed)][2]


def test_a_stop_while_reading(crop):
    text, truth = stream("skewed")
    process = crop.start("--exact", *PARTNERS, "--min-count", 30, "--measures", "all", "-m", "4M",
                         "-o", "report.json")
    send(process, text + "0 1 2")
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 130 and b"incomplete" in process.stderr.read()
    report = json.loads((crop.folder / "report.json").read_text())
    assert not report["complete"] and report["baskets"] == truth.baskets
    check_ranking(truth, report, "count", 30, per_item=3)


def test_a_stop_while_counting(crop):
    text, truth = stream("skewed")
    process = crop.start("--exact", *PARTNERS, "--min-count", 30, "--measures", "all", "-j", 2,
                         "-o", "report.json")
    send(process, text)
    worker = hold_a_worker(process)
    process.stdin.close()
    stop_and_outwait_the_grace(process)
    os.kill(worker, signal.SIGCONT)
    assert process.wait(PATIENCE) == 143
    assert b"a run to the end would settle the rest" in process.stderr.read()
    report = json.loads((crop.folder / "report.json").read_text())
    assert not report["complete"] and not report["exact"]
    check_ranking(truth, report, "count", 30, per_item=3)


def test_a_stop_leaves_the_rest_of_a_classic_round_to_the_bounds(crop):
    text, truth = stream("skewed")
    process = crop.start("--classic", "--every", truth.baskets // 2 + 1, "-j", 2, "-o", "r.json")
    send(process, text)
    worker = hold_a_worker(process)
    process.stdin.close()
    stop_and_outwait_the_grace(process)
    os.kill(worker, signal.SIGCONT)
    assert process.wait(PATIENCE) == 143
    report = json.loads((crop.folder / "r.json").read_text().splitlines()[-1])
    truth.check(report, 100)
    assert report["pairs"] and report["unlisted_upper"] >= truth.baskets // 3


@pytest.mark.parametrize("form", ["json", "html"])
def test_a_stop_while_writing_takes_back_the_claims(crop, form):
    text, _ = stream("skewed")
    process = crop.start(crop.write("in.dat", text), *PARTNERS, "--format", form)
    start = process.stdout.read(1)
    stop_and_outwait_the_grace(process)
    rest, messages = process.communicate(timeout=PATIENCE)
    assert process.returncode == 143
    output = (start + rest).decode()
    report, _ = json.JSONDecoder().raw_decode(output, output.index('{"baskets"'))
    listed = rows(report) if form == "json" else [tuple(row[1:5]) for row in report["rows"]]
    check_cut_short(report, listed)
    assert f"only the first {len(listed):,} of" in messages.decode()


def test_a_file_that_is_cut_short_is_written_again_with_true_claims(crop):
    text, truth = stream("skewed")
    # The sketch is written between the count and the report, and is larger than a pipe.
    os.mkfifo(crop.folder / "sketch")
    process = crop.start(crop.write("in.dat", text), *PARTNERS, "--save", "sketch", "-m", "32M",
                         "-o", "r.json")
    with open(crop.folder / "sketch", "rb") as sketch:
        start = sketch.read(1)
        stop_and_outwait_the_grace(process)
        crop.write("s.crop", start + sketch.read())
    assert process.wait(PATIENCE) == 143 and b"stopped while writing" in process.stderr.read()
    output = (crop.folder / "r.json").read_text()
    assert output.count('"exact"') == 1
    check_cut_short(json.loads(output), rows(json.loads(output)))
    truth.check(crop.json("merge", "s.crop"), 100)


def test_the_progress_bar_shows_counting_and_writing(crop):
    os.mkfifo(crop.folder / "report")

    def act(process, read_until):
        with open(crop.folder / "report", "rb", opener=lambda path, flags: os.open(
                path, os.O_RDWR)) as report:
            send(process, stream("skewed")[0])
            worker = hold_a_worker(process)
            process.stdin.close()
            read_until(r"counting .*%")
            os.kill(worker, signal.SIGCONT)
            report.read(500_000)
            read_until(r"writing .*%")
    shown = screen_of(crop, ["--exact", *PARTNERS, "-j", 2, "-o", "report"], "stderr", act)
    assert re.search(r"counting \[ +\] 0%.*writing \[#* +\] [1-9]\d?%", shown, re.S)


def test_the_progress_bar_goes_back_to_reading_after_a_report(crop):
    def act(process, read_until):
        send(process, "a b\n")
        process.send_signal(signal.SIGUSR1)
        read_line(process.stdout)
        read_until("incomplete.*(counting|MB/s)")
    shown = screen_of(crop, ["--format", "json"], "stderr", act)
    assert "pass 1" in shown.partition("incomplete")[2]
