"""Tells the caller how a long run is doing."""
import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple


class Progress(NamedTuple):
    """What a function given as `progress` hears, about every 50 ms."""

    stage: str  # "reading" or "counting"
    passes: int  # over the input, with the one at hand
    share: float | None  # of the stage, from 0 to 1; None where the input's size is unknown


Watcher = Callable[[Progress], object] | bool | None


class _Line:
    """One line on standard error, redrawn in place in a terminal and in a notebook."""

    QUIET_START = 0.5  # seconds
    REDRAW = 0.2
    WIDTH = 20

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = self._start + self.QUIET_START
        self._shown = ""

    def show(self, progress: Progress) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + self.REDRAW
        bar = "" if progress.share is None else (
            f" [{'#' * int(progress.share * self.WIDTH):{self.WIDTH}}] {progress.share:.0%}")
        self._draw(f"crop: pass {progress.passes}, {progress.stage}{bar} {now - self._start:.0f} s")

    def wipe(self) -> None:
        if self._shown:
            self._draw("", end="\r")

    def _draw(self, text: str, end: str = "") -> None:
        print("\r" + text.ljust(len(self._shown)), end=end, file=sys.stderr, flush=True)
        self._shown = text


@contextlib.contextmanager
def watching(progress: Watcher) -> Iterator[Callable[[str, int, float | None], None] | None]:
    if progress is None or progress is False:
        yield None
        return
    line = _Line()
    hear = line.show if progress is True else progress
    if not callable(hear):
        raise TypeError("progress is True, or a function that takes a crop.Progress")

    def tell(stage: str, passes: int, share: float | None) -> None:
        hear(Progress(stage, passes, share))

    try:
        yield tell
    finally:
        line.wipe()
