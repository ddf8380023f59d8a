"""When the system fails a run, the exit code says so, and no file or process is left in doubt."""
import contextlib
import functools
import json
import os
import pathlib
import random
import resource
import signal

import pytest

from confinement import GIB, KIB, in_shell, rlimits, with_small_disk
from harness import CAFE, LINKS, PATIENCE, Crop, children, is_running, read_line, rows, wait_until
from matrices import BANNER
from plain import Truth, as_text

MATRIX = BANNER + "coordinate pattern general\n"
TWO_PASSES = ["-m", "4M", "-j", 2, "-k", 20]


@functools.cache
def baskets():
    """Too flat for one pass in 4M to prove anything."""
    draw = random.Random(1)
    return [draw.sample(range(100, 1000), 8) for _ in range(40_000)]


@functools.cache
def text():
    return as_text(baskets()).encode()


def workers_of(process):
    wait_until(lambda: len(children(process.pid)) == 2)
    return children(process.pid)


def wait_for_sleep(*pids):
    for pid in pids:
        wait_until(lambda: ") S " in pathlib.Path(f"/proc/{pid}/stat").read_text())


def failure_of(process):
    """The one message of a run that fails by itself, while its standard input stays open."""
    assert process.wait(PATIENCE) == 1
    assert process.stdout.read() == b""
    (message,) = process.stderr.read().decode().splitlines()
    return message


def feed_until_it_ends(process):
    with contextlib.suppress(BrokenPipeError):
        for _ in range(100):
            process.stdin.write(text())


@pytest.mark.parametrize("args, start", [
    ([], ""),
    ([], "1 2\n" * 10_000 + "1 "),
    (["--basket-column", "order"], "order,item\n" + "1,a\n" * 10_000),
    (["multiply", "-"], MATRIX + "9 9 20000\n" + "1 1\n" * 10_000),
], ids=["nothing", "fimi", "long", "matrix"])
def test_a_worker_killed_while_the_input_stalls(crop, args, start):
    process = crop.start(*args, "-j", 2)
    first, second = workers_of(process)
    process.stdin.write(start.encode())
    wait_for_sleep(first, second, process.pid)
    os.kill(second, signal.SIGKILL)
    assert "worker 2 of 2 was killed by signal 9" in failure_of(process)
    assert not is_running(first)


def test_a_worker_killed_while_another_is_busy(crop):
    old = [crop.write(name, "old") for name in ("top.tsv", "day.crop")]
    process = crop.start(*TWO_PASSES, "-o", "top.tsv", "--save", "day.crop")
    first, second = workers_of(process)
    wait_for_sleep(first, second, process.pid)
    os.kill(first, signal.SIGSTOP)
    process.stdin.write(b"1 2\n")
    process.stdin.close()
    wait_for_sleep(process.pid)
    os.kill(second, signal.SIGKILL)
    assert "worker 2 of 2 was killed" in failure_of(process)
    assert not is_running(first)
    assert {path: path.read_text() for path in crop.folder.iterdir()} == dict.fromkeys(old, "old")


@pytest.mark.no_sanitizer
def test_a_worker_out_of_memory(crop):
    process = crop.start(*TWO_PASSES)
    resource.prlimit(workers_of(process)[0], resource.RLIMIT_AS, (0, 0))
    feed_until_it_ends(process)
    message = failure_of(process)
    assert "worker 1 of 2 failed" in message and "memory" in message


def test_no_worker_outlives_a_killed_parent(crop):
    process = crop.start("-j", 2)
    workers = workers_of(process)
    wait_for_sleep(*workers)
    os.kill(workers[0], signal.SIGSTOP)  # as one deep in its work, it cannot notice by itself
    process.kill()
    wait_until(lambda: not any(map(is_running, workers)))


@pytest.mark.no_sanitizer
def test_fork_refused(crop):
    # The limit does not bind root, and another user may not be able to reach the build folder.
    with open(crop.command[0], "rb") as program:
        runner = Crop([f"/proc/self/fd/{program.fileno()}"], crop.folder)
        user = {"user": 65534} if os.geteuid() == 0 else {}
        try:
            message = runner.error("-j", 2, stdin="1 2\n", pass_fds=[program.fileno()], **user,
                                   **rlimits(NPROC=1))
        except OSError as error:
            pytest.skip(f"cannot run crop as an ordinary user: {error}")
    assert "cannot start a worker (try a lower --workers): Resource temporarily" in message


@pytest.mark.no_sanitizer
@pytest.mark.parametrize("workers, limits, cause", [
    (40, {"NOFILE": 24}, "cannot start a worker"),
    (2, {"STACK": 8 * GIB, "AS": 4 * GIB}, "cannot start a thread"),
])
def test_a_socket_or_a_thread_refused(crop, workers, limits, cause):
    message = crop.error("-j", workers, stdin=text(), **rlimits(**limits))
    assert cause in message and "--workers" in message


@pytest.fixture(params=["No space left on device", "File too large"])
def full_disk(request, crop):
    """Runs crop with little room in disk/, and returns its message. disk/old must stay as it is."""
    (crop.folder / "disk").mkdir()

    def run(*args, redirect="", stdin=b""):
        script = (f'echo old >disk/old; (TMPDIR=disk "$@" {redirect}); code=$?\n'
                  'ls -A disk >names; cp disk/old .; exit $code')
        if request.param == "File too large":
            message = in_shell(crop, script).error(*args, stdin=stdin, **rlimits(FSIZE=8 * KIB))
        else:
            message = with_small_disk(crop, "disk", script).error(*args, stdin=stdin)
        assert request.param in message
        assert (crop.folder / "old").read_text() == "old\n"
        assert (crop.folder / "names").read_text() == ("old\nout\n" if redirect else "old\n")
        return message
    return run


@pytest.mark.parametrize("option", ["-o", "--save"])
@pytest.mark.parametrize("path", ["disk/old", "disk/new"])
def test_a_full_disk_keeps_the_old_file(full_disk, option, path):
    assert f"{path}: " in full_disk("-k", 5000, option, path, stdin=as_text([range(100)]))


def test_a_full_disk_under_standard_output(full_disk):
    message = full_disk("-k", 5000, redirect=">disk/out", stdin=as_text([range(100)]))
    assert "standard output: " in message


@pytest.mark.parametrize("args, content", [
    (["--exact"], lambda: 3 * text()),
    (["--input", "long"], lambda: "".join(f"o{i % 50_000},{i % 7}\n" for i in range(100_000))),
    (["multiply", "-"], lambda: MATRIX + "90000 90000 90000\n" + "".join(
        f"{i + 1} {i * 7 % 90_000 + 1}\n" for i in range(90_000))),
    (["--min-count", 1], lambda: as_text([range(1500)])),
], ids=["spool", "long table", "matrix", "rows"])
def test_a_full_disk_under_temporary_files(full_disk, args, content):
    assert "in disk (set TMPDIR to move it)" in full_disk(*args, "-m", "4M", stdin=content())


@pytest.mark.parametrize("args", [[CAFE], ["--help"], ["query", "cafe.crop", "a", "b"]])
def test_standard_output_that_takes_nothing(crop, args):
    crop.run(CAFE, "--save", "cafe.crop")
    assert "standard output: No space left" in in_shell(crop, '"$@" >/dev/full').error(*args)
    assert "standard output: Bad file" in in_shell(crop, '"$@" >&-').error(*args)


def test_the_reader_leaves_in_the_middle_of_a_report(crop):
    crop.write("wide", as_text([range(300)]))
    process = crop.start("wide", "--min-count", 1, "--save", "wide.crop")
    assert read_line(process.stdout).startswith("rank")
    process.stdout.close()
    assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")
    assert crop.run("query", "wide.crop", 1, 2).stdout.endswith("1\t2\t1\t1\n")


def test_the_reader_leaves_a_stream_that_never_ends(crop):
    process = crop.start("--every", 1000, "-j", 2)
    workers = workers_of(process)
    process.stdout.close()
    feed_until_it_ends(process)
    assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")
    assert not any(map(is_running, workers))


def change(path, how):
    if how == "was truncated":
        os.truncate(path, len(text()) // 2)
    elif how == "was removed":
        path.unlink()
    elif how == "was replaced":  # by a file of the same size and time
        other = path.with_suffix(".new")
        other.write_bytes(text()[::-1])
        os.utime(other, ns=(0, path.stat().st_mtime_ns))
        other.replace(path)
    else:
        with open(path, "ab" if how == "grew" else "r+b") as file:
            file.write(b"999 ")


CHANGES = ["was truncated", "grew", "was replaced", "was rewritten", "was removed"]


@pytest.fixture
def aged(crop):
    """An input so old that any write shows in its time."""
    path = crop.write("in.dat", text())
    os.utime(path, (0, 0))
    return path


@pytest.mark.parametrize("how", CHANGES)
def test_an_input_changed_during_a_pass(crop, aged, how):
    # The first live report is larger than a pipe, so the run waits there to be read.
    process = crop.start("in.dat", "-j", 2, "-k", 3000, "--every", 15_000, "--format", "json")
    first = process.stdout.read(1)
    change(aged, how)
    out, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1
    assert f"in.dat: the file changed while it was being read (it {how})" in err.decode()
    assert not any(json.loads(line)["complete"] for line in (first + out).splitlines())


@pytest.mark.parametrize("how", CHANGES)
def test_an_input_changed_between_passes(crop, aged, how):
    # The sketch is written after the first pass, and is larger than a pipe.
    os.mkfifo(crop.folder / "sketch")
    process = crop.start("in.dat", *TWO_PASSES, "--save", "sketch")
    with open(crop.folder / "sketch", "rb") as sketch:
        change(aged, how)
        assert len(sketch.read()) > 64 * KIB
    assert f"in.dat: the file changed while it was being read (it {how})" in failure_of(process)


@pytest.mark.slow
@pytest.mark.parametrize("script", [
    '"$@" <(cat in.dat)',
    '"$@" <(head -n 999 in.dat | gzip) <(tail -n +1000 in.dat)',
    'mkfifo $$; cat in.dat >$$ & "$@" $$',
])
def test_a_pipe_as_a_file(crop, aged, script):
    truth = Truth(baskets())
    once = in_shell(crop, script).json(*TWO_PASSES)
    truth.check(once, 20)
    assert (once["passes"], once["exact"]) == (1, False)
    spooled = in_shell(crop, script).json(*TWO_PASSES, "--exact")
    assert spooled["exact"] and rows(spooled) == truth.top(20)


def test_a_pipe_as_a_sketch_or_a_matrix(crop):
    expected = rows(crop.json(CAFE, "--save", "cafe.crop"))
    assert rows(in_shell(crop, '"$@" <(cat cafe.crop)').json("merge")) == expected
    piped = in_shell(crop, '"$@" <(cat a.mtx) <(cat a.mtx)')
    crop.write("a.mtx", LINKS.read_bytes())
    assert piped.json("multiply")["entries"] == crop.json("multiply", LINKS, LINKS)["entries"]


def test_a_named_pipe_without_a_writer_can_be_stopped(crop):
    os.mkfifo(crop.folder / "silent")
    process = crop.start("silent", "-j", 2, "--format", "json")
    wait_for_sleep(*workers_of(process), process.pid)
    process.terminate()
    assert process.wait(PATIENCE) == 143
    assert not json.loads(process.stdout.read())["complete"]


def test_a_small_dev_shm_does_not_matter(crop):
    report = with_small_disk(crop, "/dev/shm").json("-j", 2, stdin=text())
    assert rows(report) == Truth(baskets()).top(100)


@pytest.mark.parametrize("line", [
    "in -o in", "in --save ./in", "in -o soft", "in -o hard", "-o in <in", "other in -o in",
    "--vocab in other -o in", "--resume in other -o in", "multiply other in -o in",
    "merge in -o in", "query in a b -o in", "in >>in", "<in >>in",
])
def test_an_output_that_is_also_an_input(crop, line):
    crop.write("other", "1 2\n")
    path = crop.write("in", "1 2\n")
    (crop.folder / "soft").symlink_to("in")
    os.link(path, crop.folder / "hard")
    assert "also an input" in in_shell(crop, f'"$@" {line}').error(code=2)
    assert path.read_text() == "1 2\n"


@pytest.mark.parametrize("spelling", ["new", "./new", "here/new", "link"])
def test_a_report_and_a_sketch_under_one_name(crop, spelling):
    (crop.folder / "here").symlink_to(".")
    (crop.folder / "link").symlink_to("new")
    assert "name the same file" in crop.error(CAFE, "-o", "new", "--save", spelling, code=2)
    assert not (crop.folder / "new").exists()
    (crop.folder / "there").mkdir()
    crop.run(CAFE, "-o", "there/new", "--save", spelling)


def test_a_sketch_may_replace_the_one_that_it_resumes(crop):
    crop.run("--save", "day.crop", stdin="a b\n")
    crop.run("--resume", "day.crop", "--save", "day.crop", stdin="a b\n")
    assert rows(crop.json("merge", "day.crop")) == [("a", "b", 2, 2)]
