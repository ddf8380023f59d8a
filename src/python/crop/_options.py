"""Turns keywords into the command's words. The command defines them, and checks their values."""
import datetime
import functools
import numbers
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, Union

from . import _native

Value = Union[str, int, float, Decimal, datetime.timedelta, "os.PathLike[str]"]
Option = Union[Value, Iterable[Value], bool, None]

# The groups of the command's help whose options say what the baskets are.
READING_GROUPS = ("Input", "What to count", "Time", "Groups")


class Shape(NamedTuple):
    keyword: str
    value: str  # what the help calls it; empty for a flag
    repeats: bool
    group: str

    @property
    def option(self) -> str:
        return "--" + self.keyword.replace("_", "-")


@functools.cache
def shapes_of(is_product: bool) -> dict[str, Shape]:
    shapes = (Shape(name.replace("-", "_"), value, repeats, group)
              for name, value, repeats, group in _native.option_shapes(is_product))
    return {shape.keyword: shape for shape in shapes}


@functools.cache
def all_shapes() -> dict[str, Shape]:
    return {**shapes_of(True), **shapes_of(False)}


def path_bytes(path: "str | bytes | os.PathLike[str]") -> bytes:
    """With ~ for the home folder, as there is no shell to see to that."""
    encoded = os.fsencode(path)
    if not encoded or b"\0" in encoded:
        raise ValueError("a path must not be empty, or hold a NUL character")
    return os.path.expanduser(encoded)


def _is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes))


def each_value(option: Option) -> list[object]:
    """Of a list of values, unless looking would use it up."""
    if isinstance(option, Collection) and _is_several(option):
        return list(option)
    return [] if option is None else [option]


def _spelled_real(shape: Shape, value: float) -> str:
    if value.is_integer():
        return str(int(value))
    # Thresholds are exact decimals, and 5 / 88162 may have been rounded to just above 5 in 88162.
    is_rounded = float(f"{value:.12g}") != value
    if is_rounded and (shape.value == "SHARE" or shape.keyword == "min_lift"):
        return f"{value * (1 - 1e-13):.14g}"
    return repr(value)


def _spelled(shape: Shape, value: object, labels: Sequence[object]) -> str:
    if isinstance(value, bool) or _is_several(value):
        raise TypeError(f"{shape.keyword} takes a string or a number, not {type(value).__name__}")
    # As a word, such a label would be a number, a range or a list.
    is_ambiguous = not isinstance(value, str) or "," in value or value[:1].isdigit()
    if shape.value in ("COLUMN", "COLUMNS") and is_ambiguous and value in labels:
        return str(labels.index(value) + 1)
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(path_bytes(value) if shape.value == "FILE" else value)
    if isinstance(value, datetime.timedelta) and shape.value.endswith("TIME"):
        return f"{value.total_seconds():f}".rstrip("0").rstrip(".") + "s"
    if isinstance(value, (numbers.Integral, Decimal)):
        return str(value)
    if isinstance(value, numbers.Real):
        return _spelled_real(shape, float(str(value) if hasattr(value, "dtype") else value))
    raise TypeError(f"{shape.keyword} takes a string or a number, not {type(value).__name__}")


def _unknown(keyword: str, function: str, known: Iterable[str]) -> TypeError:
    import difflib
    close = difflib.get_close_matches(keyword, known, n=1)
    return TypeError(f"{function}() got an unexpected keyword argument '{keyword}'"
                     + (f"; did you mean '{close[0]}'?" if close else ""))


def words_of(options: Mapping[str, Option], function: str, labels: Sequence[object] = (),
             is_product: bool = False) -> list[str]:
    """`labels` are those of the table's columns, as Python has them."""
    shapes = shapes_of(is_product)
    words = []
    for keyword, value in options.items():
        if keyword not in shapes:
            raise _unknown(keyword, function, shapes)
        shape = shapes[keyword]
        if value is None:
            continue
        if not shape.value:
            if _is_several(value) or value not in (True, False):
                raise TypeError(f"{keyword} is True or False, not {value!r}")
            if value or keyword == "header":
                words.append(shape.option if value else "--no-header")
        elif shape.repeats and isinstance(value, Iterable) and _is_several(value):
            texts = [_spelled(shape, one, labels) for one in value]
            if not texts and keyword in ("item", "columns"):
                raise ValueError(f"{keyword} is empty, which would leave nothing to count")
            words += [f"{shape.option}={text}" for text in texts or [""] * (keyword == "na")]
        else:
            words.append(f"{shape.option}={_spelled(shape, value, labels)}")
    return words
