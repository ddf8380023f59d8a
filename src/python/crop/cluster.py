"""The pairs of a Spark or Dask data frame.

The engine moves the data, schedules and retries. crop makes a sketch of each partition, and the
sketches are merged up a tree. If their bounds do not prove the answer, a second pass counts just
the pairs that are still in question.
"""
import functools
import pickle
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from . import _native
from ._engines import Partitions, partitions_of
from ._errors import Error, python_errors, warn_of
from ._inputs import baskets_input, column_mentions, loosely
from ._options import Option, each_value, shapes_of, words_of
from ._report import Report
from ._sketch import Stored, check_places, place_of

__all__ = ["pairs"]

_MOST_NOTES = 8


class _Job(NamedTuple):
    """What every task is told."""

    words: list[str]  # the options, but for the question
    question: list[str]
    has_weights: bool
    partitions: int
    doubt: bytes = b""  # for a second pass, what the first has left open

    def new_sketch(self) -> _native.Sketch:
        return _native.Sketch(self.words, self.has_weights)


class _Part(NamedTuple):
    """What a task returns."""

    sketch: Stored
    notes: dict[tuple[bool, str], int]  # each with the first partition that had it


def _summarise(job: _Job, number: int, data: Any) -> _Part:
    sketch = job.new_sketch()
    if job.doubt:
        sketch.admit_only(job.doubt)
    else:
        sketch.aim_at(job.question, job.partitions)
    notes = []
    if data is not None:
        # The layout is given, and the words have the rest.
        given = baskets_input(data, {"input": "long"}, "pairs")
        try:
            with python_errors():
                notes = sketch.add(given, [], None)
        except Error as error:
            raise type(error)(f"partition {number}: {error}") from None
    return _Part(Stored.of(sketch), dict.fromkeys(notes, number))


def _merge(job: _Job, results: Iterable[bytes]) -> _Part:
    sketch = job.new_sketch()
    notes: dict[tuple[bool, str], int] = {}
    for part in map(_opened, results):
        part.sketch.add_to(sketch)
        for note, number in part.notes.items():
            notes.setdefault(note, number)
    kept = sorted(notes, key=lambda note: not note[0])[:_MOST_NOTES]  # warnings first
    return _Part(Stored.of(sketch), {note: notes[note] for note in kept})


def _attempt(work: Callable[..., _Part], *arguments: Any) -> bytes:
    """Bad input is a result, as it is no use to try again, and an engine would wrap the error."""
    try:
        with python_errors():
            return pickle.dumps(work(*arguments))
    except (Error, ImportError) as error:
        return pickle.dumps(error)


def _opened(result: bytes) -> _Part:
    part: _Part | Exception = pickle.loads(result)
    if isinstance(part, Exception):
        raise part
    return part


def _as_task(work: Callable[..., _Part], job: _Job) -> Callable[..., bytes]:
    """A function that can be unpickled where crop is missing, so that it can say so."""
    version, call = _native.version, pickle.dumps(functools.partial(_attempt, work, job))

    def task(*arguments: object) -> bytes:
        import importlib
        import pickle
        try:
            found = f"version {importlib.import_module('crop').__version__}"
        except (ImportError, AttributeError) as error:
            found = f"none ({error})"
        if found == f"version {version}":
            return bytes(pickle.loads(call)(*arguments))
        return pickle.dumps(ImportError(
            f"the driver has crop {version}, and an executor has {found}; "
            f"install crop-pairs {version} in the Python of every executor"))

    return task


def _label_of(name: object, labels: list[object]) -> object:
    """As the engine finds a column. None for a range, or for a column within another."""
    if name in labels:
        return name
    if str(name).isdigit():
        return labels[int(str(name)) - 1] if 1 <= int(str(name)) <= len(labels) else None
    return next((label for label in labels if loosely(label) == loosely(name)), None)


def _labels_of(option: Option, labels: list[object]) -> list[object]:
    names: list[object] = []
    for value in each_value(option):
        names.extend([value] if value in labels else [*str(value).split(",")])
    return [_label_of(name, labels) for name in names]


def _used_labels(options: Mapping[str, Option], labels: list[object]) -> list[object]:
    """All of them, unless each is given by its name, so that leaving some out shifts no number."""
    used: set[object] = set()
    for names in column_mentions(options):
        roots = {loosely(re.split(r"[.\[]", name)[0]) for name in names}
        meant = {label for label in labels if loosely(label) in roots | set(map(loosely, names))}
        if not meant or any(name[:1].isdigit() for name in names):
            return labels
        used |= meant
    return [label for label in labels if label in used]


def _with_layout(options: dict[str, Option], frame: Partitions) -> dict[str, Option]:
    """No partition may be left to guess, as two could guess differently."""
    for keyword in ("transpose", "fill_down"):
        if options.get(keyword):
            raise ValueError(f"{keyword} reaches across rows, and so across partitions; "
                             f"reshape the frame with {frame.engine} first")
    if "session_gap" in options and "basket_column" not in options:
        raise ValueError("session_gap needs basket_column here, as no task sees the whole log")
    has_lists = "list_column" in options or "list_columns" in options
    is_long = "basket_column" in options and not {"item_column", "item_columns"}.isdisjoint(options)
    if not has_lists and not is_long:
        lists = [label for label in frame.labels if frame.has_lists(label)]
        if len(lists) != 1 or "item_column" in options or "item_columns" in options:
            raise ValueError("name the column of lists with list_column, or the columns of a long "
                             f"frame with basket_column and item_column; it has {frame.labels}")
        # As text, a label that is a number would be the column's place.
        only = lists[0]
        options = {**options, "list_column": only if isinstance(only, int) else str(only)}
    for keyword in ("list_column", "list_columns"):
        for label in _labels_of(options.get(keyword), frame.labels):
            if label is not None and frame.has_text(label) and "list_separator" not in options:
                raise ValueError(f"the column {label!r} holds text, so it needs list_separator"
                                 + frame.advice_on_text)
    return options


def _arranged(frame: Partitions, options: Mapping[str, Option]) -> Partitions:
    """With only the columns in use, and all rows of a basket in one partition."""
    keys = _labels_of(options.get("basket_column"), frame.labels)
    if None in keys:
        raise ValueError(f"basket_column must be among the frame's columns: {frame.labels}")
    frame = frame.with_columns(_used_labels(options, frame.labels))
    if not keys or frame.count == 1:
        return frame
    keeps_order = bool(options.get("window") or options.get("directed"))
    return frame.grouped_by(keys, keeps_order)


def pairs(frame: Any, **options: Option) -> Report:
    """The most frequent pairs of items in a Spark or Dask data frame.

    The frame has a column of lists, which `list_column` names unless it is the only one. Or it is
    long, with `basket_column` and `item_column`; a basket's rows may lie anywhere.

    `options` are those of `crop.Sketch`, of its `add` and of its `report`. `memory` is each task's,
    and `workers` is 1 unless given. The top k and thresholds by count are exact unless the report
    says otherwise. `per_item` and `rank_by` have bounds once the pairs outgrow `memory`.

    Raises as `crop.pairs` does, and `ImportError` if an executor lacks this version of crop.
    """
    check_places(options, "cluster.pairs", "Sketch", "add", "report")
    given: dict[str, Option] = {"workers": 1}
    given |= {key: list(value) if hasattr(value, "__next__") else value  # type: ignore[arg-type]
              for key, value in options.items() if value is not None}
    words_of(given, "cluster.pairs")
    if "value_column" in given:
        raise ValueError("a sketch holds counts, so cluster.pairs cannot take value_column")
    partitions = partitions_of(frame, given)
    given = _with_layout(given, partitions)
    partitions = _arranged(partitions, given)
    question = {key: given.pop(key) for key in shapes_of(False)
                if key in given and place_of(key) == "report"}
    job = _Job(words_of(given, "cluster.pairs", partitions.labels),
               words_of(question, "cluster.pairs"), "weight_column" in given, partitions.count)

    with python_errors():
        _native.Sketch(job.words + job.question, job.has_weights)  # wrong usage costs no job
    while True:
        results = partitions.reduce(_as_task(_summarise, job), _as_task(_merge, job))
        with python_errors():
            merged = _opened(results[0]) if len(results) == 1 else _merge(job, results)
            with merged.sketch.as_file() as path:
                rows, doubt = job.new_sketch().conclude(path, merged.sketch.origin, job.question,
                                                        job.doubt)
        if not job.doubt:
            notes = [(warns, f"partition {number}: {text}")
                     for (warns, text), number in merged.notes.items()]
        if not doubt:
            break
        job = job._replace(doubt=doubt)
    if not given.get("quiet"):
        warn_of(notes + rows.facts()["notes"], depth=1)
    return Report(rows, notes=notes)
