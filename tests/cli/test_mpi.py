"""crop-mpi, with real ranks that talk through shared memory and loopback alone."""
import json
import os
import pathlib
import resource
import shutil
import signal

import pytest

from confinement import in_shell, with_small_disk
from harness import BUILD, PATIENCE, Crop, children, is_running, read_line, rows, wait_until
from matrices import large_product
from plain import as_text
from streams import stream
from timed import COLUMNS, Count, as_csv, baskets_of, make_log

pytestmark = pytest.mark.skipif(
    not (BUILD / "crop-mpi").exists() or not shutil.which("mpirun"), reason="no MPI")

MPIRUN = ["mpirun", "--quiet", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl",
          "self,vader", "--mca", "oob_tcp_if_include", "lo",
          *["--allow-run-as-root"] * (os.geteuid() == 0)]


@pytest.fixture
def ranks(tmp_path):
    """ranks(n) is as the crop fixture, for that many ranks."""
    runners = []

    def make(count):
        runners.append(Crop([*MPIRUN, "-n", count, BUILD / "crop-mpi"], tmp_path))
        return runners[-1]

    yield make
    for runner in runners:
        runner.end_all()


def processes(job):
    """The process ids of the ranks, in order."""
    def rank(pid):
        environment = pathlib.Path(f"/proc/{pid}/environ").read_bytes()
        return int(environment.split(b"OMPI_COMM_WORLD_RANK=")[1].split(b"\0")[0])
    return sorted(children(job.pid), key=rank)


def start_stalled(runner, *args):
    """A job that has reported one basket and waits for more, and its processes."""
    job = runner.start("--every", 1, "--format", "json", *args)
    job.stdin.write(b"1 2\n")
    assert rows(json.loads(read_line(job.stdout))) == [("1", "2", 1, 1)]
    return job, processes(job)


def wait_for_end(job, pids):
    code = job.wait(PATIENCE)
    wait_until(lambda: not any(map(is_running, pids)))
    return code


def test_retail_gives_the_rows_of_one_run(crop, ranks, shared):
    path = shared / "fimi" / "retail.dat"
    for options in (["-k", 10_000], ["-k", 10_000, "-m", "4M"]):
        assert ranks(3).run(path, *options).stdout == crop.run(path, *options).stdout


def test_chance_and_groups_are_the_bytes_of_one_run(crop, ranks):
    lines = stream("skewed")[0].splitlines()[:6000]
    path = crop.write("in.csv", "g,x,y\n" + "".join(
        f"{number % 2},{line.replace(' ', '|')},e{min(line.count(' '), 9)}\n"
        for number, line in enumerate(lines)))
    for question in (["--across", "--fdr", "5%"], ["--by", "g", "--negative", "-m", "4M"]):
        args = [path, "--list-columns", "x,y", *question]
        expected = crop.run(*args).stdout
        assert len(expected.splitlines()) > 1 and ranks(2).run(*args).stdout == expected


def test_partners_are_the_bytes_of_one_run(crop, ranks):
    args = [crop.write("in.dat", stream("skewed")[0]), "--per-item", 3, "--format", "json"]
    expected = crop.run(*args).stdout
    assert '"exact": true' in expected
    for count, memory in [(2, "512M"), (3, "4M")]:
        assert ranks(count).run(*args, "-m", memory).stdout == expected


@pytest.mark.parametrize("kind,count", [("flat", 3), ("words", 3), ("drifting", 1)])
def test_exact_answers_and_bounds_in_a_small_budget(crop, ranks, kind, count):
    text, truth = stream(kind)
    options = ["-k", 5000, "-m", "4M"]
    report = ranks(count).json(crop.write("stream.dat", text), *options)
    assert report["exact"]
    truth.check(report, 5000)

    bounded = ranks(count).json(*options, stdin=text)
    assert not bounded["exact"], "the stream is too small to evict"
    truth.check(bounded, 5000)


@pytest.mark.parametrize("options", [
    "--min-confidence 30% --min-lift 2", "--window 2 --directed --per-item 2 --min-lift 1.5",
    "--window 3 --min-confidence 5% --rank-by llr"])
def test_thresholds_by_measures_and_windows(crop, ranks, options):
    args = [crop.write("in.dat", stream("skewed")[0]), *options.split(), "--min-count", 3]
    expected = crop.run(*args).stdout
    assert expected.count("\n") > 10
    assert ranks(3).run(*args, "-m", "4M").stdout == expected


def test_pairs_within_a_time(crop, ranks):
    log = make_log(1, 30_000, 1000, 10**5, 3600)
    command = [crop.write("log.csv", as_csv(log)), *COLUMNS, "--within", "10s", "-m", "4M"]
    truth = Count(baskets_of(log), within=10)
    truth.check(ranks(3).json(*command), exact=True)
    truth.check(ranks(2).json(*command, "--session-gap", "1d", "--every", "1h", "--one-pass"))


def test_a_round_goes_in_pieces_and_every_rank_counts(crop, ranks):
    text, truth = stream("flat")
    path = crop.write("long.dat", text * 8)
    report = ranks(3).json(path, "--stats", "-k", 10**5)
    assert report["passes"] == 1
    assert rows(report) == [(a, b, 8 * count, 8 * count) for a, b, count, _ in truth.top(10**5)]
    assert len(report["worker_pairs"]) == 3
    assert min(report["worker_pairs"]) > 0.3 * 8 * truth.pairs_seen


@pytest.mark.parametrize("field", ["integer", "real"])
def test_multiply(crop, ranks, field):
    product = large_product(field)
    job = ["multiply", crop.write("a.mtx", product.a), crop.write("b.mtx", product.b), "-k", 2000]
    report = ranks(3).json(*job, "-m", "4M")
    assert report["exact"]
    product.check_top(report, 2000)
    assert ranks(3).json(*job) == crop.json(*job, "-j", 3)


def test_sketches_and_the_classic_loop_equal_those_of_forked_workers(crop, ranks):
    text, _ = stream("skewed")
    job = [crop.write("stream.dat", text), "-m", "4M", "--one-pass"]
    ranks(3).run(*job, "-j", 3, "--save", "ranks.crop")
    crop.run(*job, "-j", 3, "--save", "forks.crop")
    assert (crop.folder / "ranks.crop").read_bytes() == (crop.folder / "forks.crop").read_bytes()
    merge = ["merge", "ranks.crop", "forks.crop"]
    assert ranks(2).json(*merge) == crop.json(*merge, "-j", 2)
    assert ranks(3).json(*job, "--classic") == crop.json(*job, "--classic", "-j", 3)


def test_help_and_errors_come_once(crop, ranks):
    assert ranks(3).run("--help").stdout == crop.run("--help").stdout
    assert ranks(3).error("--nonsense", code=2) == crop.error("--nonsense", code=2)
    assert ranks(3).error("missing.dat") == crop.error("missing.dat")
    # By then the workers are busy with earlier rounds.
    late = [crop.write("late.dat", stream("skewed")[0] + "1 \0 2\n"), "-m", "4M"]
    assert ranks(3).error(*late) == crop.error(*late)


def test_a_timeout_that_is_no_number_is_wrong_usage(ranks):
    for setting in ("0", "1m"):
        assert "CROP_MPI_TIMEOUT must be" in ranks(2).error(
            code=2, env={**os.environ, "CROP_MPI_TIMEOUT": setting})


def test_a_full_disk_under_the_standard_output_of_mpirun(crop, ranks):
    job = [crop.write("wide", as_text([range(100)])), "-k", 5000]
    (crop.folder / "disk").mkdir()
    for runner in (in_shell(ranks(2), '"$@" >/dev/full'),
                   with_small_disk(ranks(2), "disk", '"$@" >disk/out')):
        assert "standard output: No space left" in runner.error(*job)
    in_shell(ranks(2), '(echo first; "$@" -q; echo last) >out').run(*job)
    assert (crop.folder / "out").read_text() == f"first\n{crop.run(*job).stdout}last\n"


def test_ranks_are_never_left_without_an_interval(ranks):
    assert "16 ranks, not 17" in ranks(17).error("-m", "4M", code=2)


def test_a_stalled_pipe_leaves_the_ranks_asleep_and_sigusr1_reports(ranks):
    job, pids = start_stalled(ranks(3))

    def wakings():
        lines = (pathlib.Path(f"/proc/{pid}/status").read_text().splitlines() for pid in pids[1:])
        return [int(line.split()[1]) for each in lines for line in each
                if line.startswith("voluntary")]
    before = wakings()  # a rank that spins gives up its core only by force
    wait_until(lambda: all(now > then + 20 for now, then in zip(wakings(), before)))

    job.send_signal(signal.SIGUSR1)
    assert not json.loads(read_line(job.stdout))["complete"]
    job.stdin.write(b"2 1\n")
    job.stdin.close()
    last = json.loads(job.stdout.read().splitlines()[-1])
    assert last["complete"] and rows(last) == [("1", "2", 2, 2)]
    assert wait_for_end(job, pids) == 0


def test_a_stop_sent_to_every_rank_writes_the_report(ranks):
    job, pids = start_stalled(ranks(3))
    for pid in reversed(pids):
        os.kill(pid, signal.SIGTERM)
    assert rows(json.loads(read_line(job.stdout))) == [("1", "2", 1, 1)]
    assert wait_for_end(job, pids) == 143


def test_a_stop_sent_to_mpirun_writes_the_files(crop, ranks):
    os.mkfifo(crop.folder / "pipe")
    job = ranks(3).start("pipe", "-o", "report.json", "--save", "stopped.crop")
    with open(crop.folder / "pipe", "wb", buffering=0) as pipe:
        pipe.write(b"1 2\n" * 10**6)  # more than a pipe holds, so that some have been read
        pids = processes(job)
        job.send_signal(signal.SIGINT)
        assert wait_for_end(job, pids) != 0
    report = json.loads((crop.folder / "report.json").read_text())
    assert not report["complete"] and report["baskets"] > 0
    assert rows(crop.json("merge", "stopped.crop")) == rows(report)


@pytest.mark.parametrize("victim", [0, 2])
def test_a_killed_rank_ends_the_job_without_a_report(ranks, victim):
    job, pids = start_stalled(ranks(3))
    os.kill(pids[victim], signal.SIGKILL)
    assert wait_for_end(job, pids) != 0
    assert job.stdout.read() == b""


def test_a_rank_out_of_memory_ends_the_job_without_a_report(crop, ranks):
    os.mkfifo(crop.folder / "pipe")
    job = ranks(3).start("pipe", "--save", "never.crop")
    with open(crop.folder / "pipe", "wb", buffering=0) as pipe:
        pids = processes(job)
        resource.prlimit(pids[2], resource.RLIMIT_AS, (1, 1))
        pipe.write(b"1 2\n")
    assert wait_for_end(job, pids) == 1
    assert job.stdout.read() == b""
    assert b"worker 3 of 3 failed" in job.stderr.read()
    assert not (crop.folder / "never.crop").exists()
