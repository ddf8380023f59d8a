"""Runs a command, for its wall time or for its peak memory."""
import contextlib
import os
import select
import shlex
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional, Sequence

MIB = 1 << 20
ENOUGH_SAMPLES = 200
MOST_MEMORY_RUNS = 20


class Failed(Exception):
    """The command exited with an error."""

    def __init__(self, message: str, exit_code: Optional[int] = None) -> None:
        super().__init__(message)
        self.exit_code = exit_code


@dataclass(frozen=True)
class Command:
    words: Sequence[str]
    feeder: Sequence[str] = ()  # a command that is piped into this one

    def __str__(self) -> str:
        return " | ".join(shlex.join(words) for words in (self.feeder, self.words) if words)


def errors_file(output: Path) -> Path:
    """Holds the standard error of the command that wrote `output`."""
    return output.with_suffix(".errors")


@contextlib.contextmanager
def _own_group(process: "subprocess.Popen[bytes]") -> Iterator["subprocess.Popen[bytes]"]:
    with process:
        try:
            yield process
        finally:
            # A driver that was stopped leaves its engine's processes behind.
            if process.returncode != 0:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


@contextlib.contextmanager
def _started(command: Command, output: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """Whatever is still running at the end is killed. A process that failed raises Failed."""
    errors = errors_file(output)
    with contextlib.ExitStack() as stack:
        pipe = None
        if command.feeder:
            pipe = stack.enter_context(_own_group(subprocess.Popen(
                command.feeder, stdout=subprocess.PIPE, start_new_session=True))).stdout
        try:
            process = stack.enter_context(_own_group(subprocess.Popen(
                command.words, stdin=pipe or subprocess.DEVNULL, start_new_session=True,
                stdout=stack.enter_context(output.open("wb")),
                stderr=stack.enter_context(errors.open("wb")))))
        except OSError as error:
            raise Failed(f"{command}: {error}") from error
        yield process
        if process.returncode:
            message = errors.read_text(errors="replace").strip()[-300:]
            raise Failed(f"{command}: exit {process.returncode}: {message}", process.returncode)


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    # Popen.wait(timeout) polls, with naps longer than a whole small run.
    descriptor = os.pidfd_open(process.pid)
    try:
        if not select.select([descriptor], [], [], seconds)[0]:
            return False
    finally:
        os.close(descriptor)
    process.wait()
    return True


def wall_time(command: Command, output: Path, limit: float) -> Optional[float]:
    """Seconds from start to exit, or None if the command was stopped at `limit`."""
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    with _started(command, output) as process:
        return time.perf_counter() - start if _ends_within(process, limit) else None


def _tree_pss(pid: int) -> int:
    """Bytes in use by a process and its descendants, with each shared page counted once."""
    total = 0
    with contextlib.suppress(OSError):  # it may end at any moment
        for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines():
            if line.startswith("Pss:"):
                total += int(line.split()[1]) * 1024
        for task in Path(f"/proc/{pid}/task").iterdir():
            total += sum(_tree_pss(int(child)) for child in (task / "children").read_text().split())
    return total


def peak_memory(command: Command, output: Path) -> float:
    """Peak MiB, without the feeder. A short run is repeated, as samples may miss its peak."""
    samples: list[int] = []
    for _ in range(MOST_MEMORY_RUNS):
        with _started(command, output) as process:
            start = time.perf_counter()
            while not _ends_within(process, min(0.05, (time.perf_counter() - start) / 100)):
                samples.append(_tree_pss(process.pid))
        if len(samples) >= ENOUGH_SAMPLES:
            break
    return max(samples, default=0) / MIB
