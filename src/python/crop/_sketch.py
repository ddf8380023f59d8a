"""crop.Sketch."""
import contextlib
import os
import tempfile
import threading
from collections.abc import Iterator, Mapping
from typing import IO, Any, NamedTuple

from . import _native
from ._errors import python_errors, warn_of
from ._inputs import baskets_input
from ._options import READING_GROUPS, Option, path_bytes, shapes_of, words_of
from ._progress import Watcher, watching
from ._report import Report

# These say what the sketch holds, so they are fixed when it is made.
_OF_THE_SKETCH = {"memory", "workers", "seed", "window", "directed", "item", "exclude",
                  "exclude_file"}


def place_of(keyword: str) -> str | None:
    if keyword in _OF_THE_SKETCH:
        return "Sketch"
    if keyword == "quiet":
        return "add"
    group = shapes_of(False)[keyword].group
    if group in READING_GROUPS:
        return "add"
    return "report" if group in ("What to report", "More than chance") else None


def check_places(options: Mapping[str, Option], function: str, *places: str) -> None:
    for keyword in options:
        if keyword in shapes_of(False) and (place := place_of(keyword)) not in places:
            raise TypeError(f"{function}() does not take '{keyword}', which is for "
                            f"{place or 'crop.pairs'}()")


class Stored(NamedTuple):
    """A sketch as its file has it, which is the one way from one budget into another."""

    data: bytes
    origin: tuple[int, int | None]  # the types of its items, and the rows that were skipped

    @classmethod
    def of(cls, sketch: _native.Sketch) -> "Stored":
        with tempfile.TemporaryFile() as file:
            sketch.save(_path_of(file))
            file.seek(0)
            return cls(file.read(), sketch.origin() or (0, None))

    @contextlib.contextmanager
    def as_file(self) -> Iterator[bytes]:
        with tempfile.TemporaryFile() as file:
            file.write(self.data)
            file.flush()
            yield _path_of(file)

    def add_to(self, sketch: _native.Sketch) -> None:
        with self.as_file() as path:
            sketch.merge(path, self.origin)


def _path_of(file: IO[bytes]) -> bytes:
    return f"/proc/self/fd/{file.fileno()}".encode()


class Sketch:
    """A summary of baskets in fixed memory, which sees each basket once.

    Its reports are exact while the memory holds enough, and have bounds after that. Its files are
    those of `crop --save`. A call that fails or is interrupted leaves it as it was. Threads may
    share one, and take turns. It can be pickled.
    """

    def __init__(self, *, resume: "str | os.PathLike[str] | None" = None,
                 **options: Option) -> None:
        """Takes `memory`, `workers`, `seed`, `window`, `directed`, `item`, `exclude` and
        `exclude_file`.

        It also takes the options of `add`, as their defaults. With `resume`, it is `load`.
        """
        check_places(options, "Sketch", "Sketch", "add")
        own = {key: value for key, value in options.items() if key in _OF_THE_SKETCH}
        self._reading = {key: value for key, value in options.items() if key not in own}
        words_of(self._reading, "Sketch")
        if options.get("value_column") is not None:
            raise ValueError("a sketch holds counts, so it cannot take value_column")
        self._order = {key: own.get(key) for key in ("window", "directed")}
        if any(own.get(key) is not None for key in ("item", "exclude", "exclude_file")):
            own["fold_case"] = options.get("fold_case")  # those names are read as the items are
        self._words = words_of(own, "Sketch")
        self._start()
        if resume is not None:
            self.merge(resume)

    def _start(self) -> None:
        self._lock = threading.RLock()
        self._is_busy = False
        with python_errors():
            self._sketch = _native.Sketch(self._words,
                                          self._reading.get("weight_column") is not None)

    def __getstate__(self) -> tuple[Any, ...]:
        """Only builtins and the stored format, so that later versions can read it."""
        with self._turn():
            stored = self._sketch.origin() and tuple(Stored.of(self._sketch))
        # The stored format has the names, so that no file of them is needed again.
        words = [word for word in self._words
                 if not (stored and word.startswith(("--item=", "--exclude")))]
        return words, self._reading, self._order, stored

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._words, self._reading, self._order, stored = state
        self._start()
        if stored:
            with self._turn():
                Stored(*stored).add_to(self._sketch)

    @classmethod
    def load(cls, path: "str | os.PathLike[str]", **options: Option) -> "Sketch":
        """A sketch from a file made with any memory. What it was made with stays in force."""
        return cls(resume=path, **options)

    def add(self, data: Any, *, progress: Watcher = None, **options: Option) -> None:
        """Adds the baskets of anything that `crop.pairs` takes, with its options for reading."""
        check_places(options, "add", "add")
        given = baskets_input(data, {**self._order, **self._reading, **options}, "add")
        with self._turn(), watching(progress) as tell:
            notes = self._sketch.add(given, given.words, tell)
        if "--quiet" not in given.words:
            warn_of(given.notes + notes, depth=1)

    def report(self, **options: Option) -> Report:
        """The pairs so far, by the options of `crop.pairs` for what to report."""
        check_places(options, "report", "report")
        with self._turn():
            return Report(self._sketch.report(words_of(options, "report")))

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Replaces the file atomically."""
        with self._turn():
            self._sketch.save(path_bytes(path))

    def merge(self, other: "Sketch | str | os.PathLike[str]") -> None:
        """Adds the baskets of a saved sketch, or of another one, which keeps them too."""
        if not isinstance(other, Sketch):
            with self._turn():
                return self._sketch.merge(path_bytes(other), None)
        with other._turn():
            stored = Stored.of(other._sketch)
        with self._turn():
            stored.add_to(self._sketch)

    @contextlib.contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock, python_errors():
            if self._is_busy:
                raise RuntimeError("a sketch cannot be used from within one of its own calls")
            try:
                self._is_busy = True
                yield
            finally:
                self._is_busy = False


Sketch.__module__ = "crop"
