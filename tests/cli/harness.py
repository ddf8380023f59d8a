"""Runs the binary as a user would."""
import json
import os
import pathlib
import select
import signal
import subprocess
import time

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("CROP_BUILD_DIR", ROOT / "build")).resolve()
SHARED_DATA = ROOT.parent / "shared" / "data"
CAFE = ROOT / "data" / "cafe.txt"
LINKS = ROOT / "data" / "links.mtx"
PATIENCE = 120  # seconds; only a hang takes this long


def restore_signals():
    """Undoes what the tests may inherit, as from nohup or `&`, and would pass on to crop."""
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for number in (signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM, signal.SIGUSR1, signal.SIGALRM):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)  # as harmless here, and it ends at exec


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


class Crop:
    def __init__(self, command, folder):
        self.command = [str(word) for word in command]
        self.folder = folder
        self.started = []

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(as_bytes(content))
        return path

    def run(self, *args, stdin=b"", code=0, **options):
        """Returns the finished process, with its output as text. `stdin` comes through a pipe."""
        options.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run(
            self.command + [str(arg) for arg in args], input=as_bytes(stdin), cwd=self.folder,
            stderr=subprocess.PIPE, timeout=PATIENCE, **options)
        done.stdout = (done.stdout or b"").decode()
        done.stderr = done.stderr.decode()
        assert done.returncode == code, done.stderr
        return done

    def json(self, *args, **options):
        return json.loads(self.run(*args, "--format", "json", **options).stdout)

    def json_with_names_on_disk(self, *args, **options):
        """The report of a run in the least memory, whose names must have outgrown it."""
        done = self.run(*args, "-m", "4M", "-v", "--format", "json", **options)
        assert "more names than --memory holds" in done.stderr
        return json.loads(done.stdout)

    def error(self, *args, code=1, **options):
        """Returns the one message of a run that must fail without a report."""
        done = self.run(*args, code=code, **options)
        assert done.stdout == ""
        assert len(done.stderr.splitlines()) == 1, done.stderr
        return done.stderr

    def start(self, *args, **options):
        """Returns a running process with unbuffered pipes, which ends with the test."""
        for stream in ("stdin", "stdout", "stderr"):
            options.setdefault(stream, subprocess.PIPE)
        process = subprocess.Popen(
            self.command + [str(arg) for arg in args], cwd=self.folder, bufsize=0, **options)
        self.started.append(process)
        return process

    def end_all(self):
        for process in self.started:
            with process:
                process.kill()


def rows(report):
    """(item_a, item_b, lower, upper) for each row of a JSON report."""
    return [(row["item_a"], row["item_b"], row["lower"], row["upper"]) for row in report["pairs"]]


def read_line(stream):
    line = b""
    while not line.endswith(b"\n"):
        assert select.select([stream], [], [], PATIENCE)[0], "no line came"
        byte = stream.read(1)
        assert byte, f"the stream ended after {line!r}"
        line += byte
    return line.decode()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def children(pid):
    try:
        return [int(word) for word in
                pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
    except OSError:
        return []


def state_of(pid):
    """The letter that ps shows."""
    try:
        return pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0]
    except OSError:
        return "X"


def is_running(pid):
    return state_of(pid) not in "ZX"
