"""crop.Sketch."""
import contextlib
import os
import tempfile
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from . import _native
from ._errors import python_errors, warn_of
from ._inputs import baskets_input
from ._options import Option, path_bytes, shapes_of, words_of
from ._progress import Watcher, watching
from ._report import Report

# These say what the sketch holds, so they are fixed when it is made.
_OF_THE_SKETCH = {"memory", "workers", "seed", "window", "directed", "item", "exclude"}


def _place_of(keyword: str) -> str | None:
    if keyword in _OF_THE_SKETCH:
        return "Sketch"
    if keyword == "quiet":
        return "add"
    group = shapes_of(False)[keyword].group
    return {"Input": "add", "What to count": "add", "What to report": "report"}.get(group)


def _check_places(options: Mapping[str, Option], function: str, *places: str) -> None:
    for keyword in options:
        if keyword in shapes_of(False) and (place := _place_of(keyword)) not in places:
            raise TypeError(f"{function}() does not take '{keyword}', which is for "
                            f"{place or 'crop.pairs'}()")


class Sketch:
    """A summary of baskets in fixed memory, which sees each basket once.

    Its reports are exact while the memory holds enough, and have bounds after that. Its files are
    those of `crop --save`. A call that fails or is interrupted leaves it as it was. Threads may
    share one, and take turns.
    """

    def __init__(self, *, resume: "str | os.PathLike[str] | None" = None,
                 **options: Option) -> None:
        """Takes `memory`, `workers`, `seed`, `window`, `directed`, `item` and `exclude`.

        It also takes the options of `add`, as their defaults. With `resume`, it is `load`.
        """
        _check_places(options, "Sketch", "Sketch", "add")
        own = {key: value for key, value in options.items() if key in _OF_THE_SKETCH}
        self._reading = {key: value for key, value in options.items() if key not in own}
        words_of(self._reading, "Sketch")
        if options.get("value_column") is not None:
            raise ValueError("a sketch holds counts, so it cannot take value_column")
        self._order = {key: own.get(key) for key in ("window", "directed")}
        self._lock = threading.RLock()
        self._is_busy = False
        with python_errors():
            self._sketch = _native.Sketch(words_of(own, "Sketch"),
                                          options.get("weight_column") is not None)
        if resume is not None:
            self.merge(resume)

    @classmethod
    def load(cls, path: "str | os.PathLike[str]", **options: Option) -> "Sketch":
        """A sketch from a file made with any memory. What it was made with stays in force."""
        return cls(resume=path, **options)

    def add(self, data: Any, *, progress: Watcher = None, **options: Option) -> None:
        """Adds the baskets of anything that `crop.pairs` takes, with its options for reading."""
        _check_places(options, "add", "add")
        given = baskets_input(data, {**self._order, **self._reading, **options}, "add")
        with self._turn(), watching(progress) as tell:
            notes = self._sketch.add(given, given.words, tell)
        if "--quiet" not in given.words:
            warn_of(given.notes + notes, depth=1)

    def report(self, **options: Option) -> Report:
        """The pairs so far, by the options of `crop.pairs` for what to report."""
        _check_places(options, "report", "report")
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
                return self._sketch.merge(path_bytes(other), _native.TEXT_ITEMS)
        # The stored form is the one way from one budget's summaries into another's.
        with tempfile.TemporaryFile() as file:
            path = f"/proc/self/fd/{file.fileno()}"
            with other._turn():
                other._sketch.save(path.encode())
                item_types = other._sketch.item_types()
            with self._turn():
                self._sketch.merge(path.encode(), item_types)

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
