"""A result that may not be had again reaches its file, or is refused before any input is read."""
import fcntl
import json
import os
import re
import shutil
import signal
import struct
import subprocess
import termios

import pytest

from confinement import in_namespace, in_shell, with_small_disk
from harness import CAFE, LINKS, PATIENCE, Crop, read_line, rows, state_of, wait_until
from plain import as_text

WRITERS = [["-o"], ["--save"], ["stats", "-o"], ["multiply", "-", "-o"]]
ACL = "system.posix_acl_access"


def refusal(runner, *args, **options):
    """The message of a run that must fail and leave its standard input as it was."""
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe:
        os.write(writing, LINKS.read_bytes() if "multiply" in args else b"a b\n")
        os.close(writing)
        process = runner.start(*args, stdin=pipe, **options)
        message = process.communicate(timeout=PATIENCE)[1].decode()
        assert process.returncode == 1 and pipe.read() != b"", message
    return message


@pytest.mark.parametrize("args", WRITERS, ids=" ".join)
def test_a_mounted_file_is_refused_at_the_start(crop, args):
    old = [crop.write(name, "old") for name in ("out", "outside")]
    message = refusal(in_namespace(crop, "mount --bind outside out"), *args, "out")
    assert "out: cannot be replaced, as it is a mount point" in message
    assert [path.read_text() for path in old] == ["old", "old"]


@pytest.mark.no_sanitizer
@pytest.mark.skipif(os.geteuid() != 0, reason="it takes two users")
@pytest.mark.parametrize("args", WRITERS, ids=" ".join)
def test_another_users_file_in_a_sticky_folder_is_refused_at_the_start(crop, args):
    crop.folder.chmod(0o1777)
    crop.write("out", "old").chmod(0o666)
    shutil.copy(crop.command[0], crop.folder)  # the other user may not reach the build folder
    assert "sticky folder" in refusal(Crop(["./crop"], crop.folder), *args, "out", user=65534)
    os.chown(crop.folder / "out", 65534, -1)
    Crop(["./crop"], crop.folder).run("-o", "out", stdin="a b\n", user=65534)


@pytest.mark.parametrize("script, name", [
    ('"$@" -o /dev/fd/3 3</dev/null', "/dev/fd/3"), ('"$@" --save /dev/stdin', "/dev/stdin"),
    ('"$@" >&-', "standard output"), ('"$@" stats >&-', "standard output")])
def test_a_descriptor_that_takes_nothing_is_refused_at_the_start(crop, script, name):
    assert f"{name}: Bad file descriptor" in refusal(in_shell(crop, script))


def wait_until_read(pipe):
    wait_until(lambda: fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)) == bytes(4))


def kept_file(message):
    return re.fullmatch(r"crop: error: .*; what it was to hold is kept in (.*)\n", message)[1]


@pytest.mark.parametrize("mishap", ["the folder goes", "a folder takes its place"])
@pytest.mark.parametrize("args", WRITERS[:3], ids=" ".join)
def test_a_result_that_loses_its_place_is_kept(crop, args, mishap):
    folder = crop.folder / "results"
    folder.mkdir()
    process = crop.start(*args, "results/out.json", env={**os.environ, "TMPDIR": str(crop.folder)})
    process.stdin.write(b"a b\n")
    wait_until_read(process.stdin)
    folder.rmdir() if mishap == "the folder goes" else (folder / "out.json").mkdir()
    message = process.communicate(timeout=PATIENCE)[1].decode()
    assert process.returncode == 1
    kept = crop.folder / kept_file(message)
    assert kept.parent == (crop.folder if mishap == "the folder goes" else folder)
    report = crop.json("merge", kept) if "--save" in args else json.loads(kept.read_text())
    assert (report["baskets"], report["pairs_seen"]) == (1, 1)


def test_a_result_too_large_for_its_disk_is_kept(crop):
    (crop.folder / "disk").mkdir()
    text = as_text([range(200)])
    message = with_small_disk(crop, "disk", 'TMPDIR=. "$@"').error(
        "--min-count", 1, "-o", "disk/out", stdin=text)
    assert "disk/out: No space left" in message
    whole = crop.run("--min-count", 1, stdin=text).stdout
    assert (crop.folder / kept_file(message)).read_text() == whole


def acl_for(user):
    """The owner and `user` may read and write, and nobody else."""
    entries = [(0x01, 6, -1), (0x02, 6, user), (0x04, 0, -1), (0x10, 6, -1), (0x20, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def set_attribute(path, name, value):
    try:
        os.setxattr(path, name, value)
    except OSError as error:
        pytest.skip(f"this file system takes no {name}: {error}")


@pytest.mark.parametrize("option", ["-o", "--save"])
def test_a_replaced_file_keeps_its_acl_and_attributes(crop, option):
    attributes = {ACL: acl_for(os.geteuid()), "user.origin": b"till 3"}
    path = crop.write("out", "old")
    for name, value in attributes.items():
        set_attribute(path, name, value)
    crop.run(CAFE, option, "out")
    assert path.read_bytes() != b"old"
    assert {name: os.getxattr(path, name) for name in attributes} == attributes


def test_a_replaced_file_gains_no_acl_from_its_folder(crop):
    path = crop.write("out", "old")
    set_attribute(crop.folder, "system.posix_acl_default", acl_for(os.geteuid()))
    crop.run(CAFE, "-o", "out", "--save", "new")
    assert ACL not in os.listxattr(path) and ACL in os.listxattr(crop.folder / "new")


def through_a_full_pipe(crop, *args):
    """All that a run prints to a non-blocking pipe, which is full whenever it first tries."""
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    filling = os.write(writing, bytes(1 << 20))
    process = crop.start(*args, stdin=subprocess.DEVNULL, stdout=writing, stderr=writing)
    os.close(writing)
    # Read only once it sleeps or has ended. If that comes too soon, the pipe still fills again.
    wait_until(lambda: state_of(process.pid) in "SZ")
    with open(reading, "rb") as pipe:
        return pipe.read()[filling:], process.wait(PATIENCE)


def test_a_non_blocking_pipe_is_waited_for(crop):
    wide = [crop.write("wide", as_text([range(400)])), "--min-count", 1, "-q"]
    report = crop.run(*wide, "--save", "wide.crop").stdout.encode()
    assert through_a_full_pipe(crop, *wide, "-o", "/dev/stdout") == (report, 0)
    sketch, code = through_a_full_pipe(crop, *wide, "-o", "/dev/null", "--save", "/dev/stdout")
    assert (len(sketch), code) == ((crop.folder / "wide.crop").stat().st_size, 0)
    assert through_a_full_pipe(crop, "-k", 0) == (crop.error("-k", 0, code=2).encode(), 2)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_the_reader_of_dev_stdout_may_leave(crop, name):
    process = crop.start(crop.write("wide", as_text([range(300)])), "--min-count", 1, "-o", name)
    assert read_line(process.stdout).startswith("rank")
    process.stdout.close()
    assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("command", ["pairs", "stats"])
def test_a_signal_that_the_parent_ignores_stays_ignored(crop, command, number):
    process = crop.start(command, "--format", "json",
                         preexec_fn=lambda: signal.signal(number, signal.SIG_IGN))
    process.stdin.write(b"a b\n")
    wait_until_read(process.stdin)
    process.send_signal(number)
    report = json.loads(process.communicate(b"a b\n", PATIENCE)[0])
    assert (process.returncode, report["complete"], report["baskets"]) == (0, True, 2)


def test_timed_reports_come_although_the_parent_blocks_the_alarm(crop):
    def block():
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
    process = crop.start("--every", "10ms", "--format", "json", preexec_fn=block)
    process.stdin.write(b"a b\n")
    wait_until(lambda: rows(json.loads(read_line(process.stdout))) == [("a", "b", 1, 1)])
