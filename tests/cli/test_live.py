"""Reports while a stream runs, signals, and checkpoints."""
import json
import os
import random
import signal
import subprocess
import time

import pytest

from harness import PATIENCE, children, is_running, read_line, rows, wait_until
from plain import Truth, as_text
from streams import make, stream
from terminals import screen_of, send


@pytest.mark.slow
def test_a_report_every_so_many_baskets(crop):
    baskets = make("skewed", 1)[:25_000]
    text = as_text(baskets).replace("\n", "\n\n", 50)
    lines = crop.run("--every", 10_000, "--format", "json", "-m", "4M", stdin=text).stdout
    reports = [json.loads(line) for line in lines.splitlines()]
    assert [(each["baskets"], each["complete"]) for each in reports] == [
        (10_000, False), (20_000, False), (25_000, True)]
    for report in reports:
        Truth(baskets[:report["baskets"]]).check(report, 100)


@pytest.mark.parametrize("every", ["1", "20ms"])
def test_a_pipe_that_gives_one_line_and_stalls(crop, every):
    process = crop.start("--every", every, "--format", "json")
    send(process, "a b\nhalf a li")
    report = wait_until(
        lambda: (found := json.loads(read_line(process.stdout)))["baskets"] and found)
    assert rows(report) == [("a", "b", 1, 1)] and not report["complete"]


def test_reports_slower_than_the_tick_do_not_starve_the_input(crop):
    text, truth = stream("skewed")
    crop.run("--every", "1ms", "-k", 20, "-o", "last.json", stdin=text)
    truth.check(json.loads((crop.folder / "last.json").read_text()), 20)


def test_a_report_on_request(crop):
    process = crop.start("--format", "json")
    send(process, "a b\n")
    process.send_signal(signal.SIGUSR1)
    assert rows(json.loads(read_line(process.stdout))) == [("a", "b", 1, 1)]
    final = json.loads(process.communicate(b"b a\n", PATIENCE)[0])
    assert rows(final) == [("a", "b", 2, 2)] and final["complete"] and final["exact"]


@pytest.mark.parametrize("number, code", [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_stop_keeps_every_whole_basket(crop, number, code):
    text, truth = stream("skewed")
    process = crop.start("--format", "json", "--save", "s.crop", "-m", "4M", "-k", 20,
                         start_new_session=True)
    send(process, text + "0 1 2")
    os.killpg(process.pid, number)
    assert process.wait(PATIENCE) == code
    report = json.loads(process.stdout.read())
    assert not report["complete"]
    truth.check(report, 20)
    truth.check(crop.json("merge", "s.crop"), 100)


def test_a_stop_before_the_second_pass_gives_the_first_one_s_bounds(crop):
    text, truth = stream("flat")
    # The sketch is written between the passes, and is larger than a pipe.
    os.mkfifo(crop.folder / "sketch")
    process = crop.start(crop.write("flat.dat", text), "-k", 5000, "-m", "4M", "--save", "sketch",
                         "-o", "report.json")
    with open(crop.folder / "sketch", "rb") as sketch:
        process.send_signal(signal.SIGINT)
        sketch.read()
    process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    report = json.loads((crop.folder / "report.json").read_text())
    assert not report["complete"] and not report["exact"]
    truth.check(report, 5000)


@pytest.mark.slow
def test_a_killed_run_leaves_a_whole_checkpoint_and_nothing_else(crop):
    rng = random.Random(9)
    baskets = make("skewed", 1)
    path = crop.write("in.dat", as_text(baskets))
    (crop.folder / "tmp").mkdir()
    sketch = crop.folder / "s.crop"
    for attempt in range(25):
        sketch.unlink(missing_ok=True)
        process = crop.start(path, "--every", 200, "--save", sketch, "-m", "4M", "-j", 2,
                             stdout=subprocess.DEVNULL, env={"TMPDIR": str(crop.folder / "tmp")})
        wait_until(sketch.exists)
        workers = children(process.pid)
        time.sleep(rng.random() / 20)
        process.kill()
        assert process.wait() == -signal.SIGKILL and len(workers) == 2
        wait_until(lambda: not any(map(is_running, workers)))
        report = crop.json("merge", sketch)
        assert report["baskets"] % 200 == 0
        if attempt < 3:
            Truth(baskets[:report["baskets"]]).check(report, 100)
    left = {file.name for file in crop.folder.rglob("*")} - {"in.dat", "s.crop", "tmp"}
    assert left <= {".s.crop.crop-0"}


def test_a_terminal_is_redrawn_in_place(crop):
    def act(process, read_until):
        send(process, "tea scone\n")
        read_until("scone")
        send(process, "jam scone\n")
        read_until("jam")
    frames = screen_of(crop, ["--every", "1"], "stdout", act).split("\x1b[H\x1b[J")
    assert len(frames) == 3 and "jam" not in frames[1]


def test_a_long_run_shows_its_progress(crop):
    def act(process, read_until):
        send(process, "a b\n")
        read_until("MB/s")
        process.stdin.close()
        read_until("is exact")
    assert "pass 1" in screen_of(crop, [], "stderr", act)
