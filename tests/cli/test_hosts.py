"""crop-mpi across three hosts, of which only the first sees the input."""
import json
import os
import re
import shutil

import pytest

from harness import BUILD, PATIENCE, read_line, rows, wait_until
from hosts import Hosts
from plain import as_text
from plain_measures import plain_ranking
from streams import stream

pytestmark = [pytest.mark.slow, pytest.mark.no_sanitizer, pytest.mark.skipif(
    not (BUILD / "crop-mpi").exists() or not shutil.which("mpirun"), reason="no MPI")]

TIMEOUT = 2
BEATS_A_SECOND = 4


@pytest.fixture
def hosts(tmp_path):
    made = Hosts(tmp_path)
    yield made
    made.close()


def fails_for_silence(hosts, job, rank):
    """Returns the job's output. Left to itself, mpirun would outlast our patience."""
    output, errors = job.communicate(timeout=PATIENCE)
    assert job.returncode == 1
    assert f"rank {rank} has been silent for {TIMEOUT} s" in errors.decode()
    wait_until(lambda: not any(map(hosts.has_rank, range(3))))
    return output.decode()


def wait_for_beats(hosts, host, seconds):
    """Each beat is a packet, and so is the receipt for each of the host's own."""
    enough = hosts.received(host)["packets"] + 2 * BEATS_A_SECOND * seconds
    wait_until(lambda: hosts.received(host)["packets"] >= enough)


def test_only_the_first_host_sees_the_input(crop, hosts):
    crop.write("in.dat", "1 2\n")
    assert [hosts.on(host, "ls").run().stdout for host in range(3)] == ["in.dat\n", "", ""]


def test_the_top_k_by_whole_rows_and_by_summaries(crop, hosts):
    text, truth = stream("skewed")
    path = crop.write("in.dat", text)
    report = hosts.crop().json(path, "-k", 5000, "--stats")
    assert report["exact"] and min(report["worker_pairs"]) > 0
    truth.check(report, 5000)

    bounded = hosts.crop().json(path, "-k", 5000, "-m", "4M", "--one-pass")
    assert not bounded["exact"], "the stream is too small to evict"
    truth.check(bounded, 5000)


def test_partners_in_many_blocks_and_the_bytes_that_they_take(crop, hosts):
    text, truth = stream("skewed")
    done = hosts.crop().run(crop.write("in.dat", text), "--per-item", 3, "-m", "4M", "-v",
                            "--format", "json")
    assert rows(json.loads(done.stdout)) == plain_ranking(truth, "count", 1, None, 3)

    sent = int(re.search(r"sent (\d+) bytes to each", done.stderr)[1])
    assert sent > 2 * 2 * truth.totals.sum(), "the baskets are sent only once"
    for host in (1, 2):
        assert sent < hosts.received(host)["bytes"] < 1.2 * sent


@pytest.mark.parametrize("question,victim", [("-k 100 --one-pass", 1),
                                             ("--per-item 3 -o report.tsv", 2)])
def test_a_host_cut_off_in_mid_run_ends_the_job_without_a_report(crop, hosts, question, victim):
    text, _ = stream("skewed")
    hosts.slow_down(victim)  # so that the run is far from its end when we cut
    job = hosts.crop(TIMEOUT).start(crop.write("in.dat", text), *question.split(), "-m", "4M")
    wait_until(lambda: hosts.received(victim)["bytes"] > 200_000 or job.poll() is not None)
    hosts.cut_off(victim)
    assert fails_for_silence(hosts, job, victim) == ""
    assert os.listdir(crop.folder) == ["in.dat"]


def test_a_quiet_pipe_and_a_slow_reader_lose_nothing(hosts):
    job = hosts.crop(TIMEOUT).start("--every", 1, "--min-count", 1, "--format", "json")
    job.stdin.write(b"1 2\n")
    assert rows(json.loads(read_line(job.stdout))) == [("1", "2", 1, 1)]
    wait_for_beats(hosts, 2, seconds=1.5 * TIMEOUT)

    # This report is a little more than a pipe holds, so mpirun is left with its end.
    job.stdin.write(as_text([range(45)]).encode())
    start = job.stdout.read(1)
    hosts.cut_off(2)
    wait_for_beats(hosts, 1, seconds=TIMEOUT + 2)
    report = json.loads(start + read_line(job.stdout).encode())
    assert len(rows(report)) == 990 and not report["complete"]
    job.wait(PATIENCE)  # with its input still open
    assert fails_for_silence(hosts, job, 2) == ""


def test_a_report_that_has_begun_is_not_cut_short(crop, hosts):
    args = [crop.write("wide", as_text([range(500)])), "--min-count", 1]
    # Rank 0 prints into a pipe of its own, where it is held until the test reads on.
    os.mkfifo(crop.folder / "pipe")
    job = hosts.crop(TIMEOUT, "sh", "-c", 'exec "$0" "$@" >pipe').start(*args)
    with open(crop.folder / "pipe") as pipe:
        header = pipe.readline()
        hosts.cut_off(1)
        wait_until(lambda: not hosts.has_rank(1))
        assert header + pipe.read() == crop.run(*args).stdout
    fails_for_silence(hosts, job, 1)
