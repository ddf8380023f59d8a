"""The engine's failures and notes, in Python's terms."""
import contextlib
import re
import shlex
import warnings
from collections.abc import Iterable, Iterator

from . import _native
from ._options import all_shapes


class Error(Exception):
    """Bad input, or a file that cannot be read or written."""


class DataTypeError(Error, TypeError):
    """A value in the data is of a type that cannot be an item, a basket or an entry."""


class InputWarning(UserWarning):
    """The input was read, but perhaps not as it was meant."""


for _public in (Error, DataTypeError, InputWarning):
    _public.__module__ = "crop"

# Quoted text is the user's own, and stays as it is.
_QUOTED_OR_OPTION = re.compile(r"(?<!\w)'[^']*'|(?<![\w-])(--[a-z][a-z-]*|-[ko]\b)")
_LONG_NAMES = {"-k": "top", "-o": "output"}
_ADVICE = re.compile(r"(?:(?<=: )|(?<=as with ))--[a-z].*$")
_GENERAL_FORM = re.compile(r"(?<=  )--[a-z][^']*$")


def _as_keywords(options: str) -> str:
    """Advice such as `--input long --header`, as it would be typed in a call."""
    try:
        words = shlex.split(options)
    except ValueError:
        return options
    keywords = []
    while words:
        shape = all_shapes().get(words.pop(0).removeprefix("--").replace("-", "_"))
        if shape is None or (shape.value and not words):
            return options
        value = words.pop(0) if shape.value else True
        if isinstance(value, str) and shape.value == "COLUMNS" and "," in value:
            keywords.append(f"{shape.keyword}={value.split(',')!r}")
        else:
            keywords.append(f"{shape.keyword}={value!r}")
    return ", ".join(keywords)


def worded(message: str) -> str:
    def keyword(match: re.Match[str]) -> str:
        option = match[1] or ""
        name = _LONG_NAMES.get(option) or option[2:].replace("-", "_")
        return name if name in all_shapes() else match[0]

    advice = _ADVICE.search(message)
    end = advice.start() if advice else len(message)
    tail = _as_keywords(message[end:])
    if tail.startswith("--"):
        end, tail = len(message), ""
    return _QUOTED_OR_OPTION.sub(keyword, message[:end]) + tail


@contextlib.contextmanager
def python_errors() -> Iterator[None]:
    try:
        yield
    except _native.Failure as failure:
        kind, cause, advice, guide = failure.args
        lines = [worded(cause), *(f"  {worded(purpose)}: {_as_keywords(options)}"
                                  for purpose, options in advice)]
        lines += ["  " + _GENERAL_FORM.sub(lambda form: _as_keywords(form[0]), line)
                  for line in guide]
        raised = {"input": Error, "type": DataTypeError, "usage": ValueError}[kind]
        raise raised("\n".join(lines)) from None


def warn_of(notes: Iterable[tuple[bool, str]], depth: int) -> None:
    """`depth` is the number of the package's own frames above this one."""
    for is_warning, text in notes:
        if is_warning:
            warnings.warn(worded(text), InputWarning, stacklevel=depth + 2)
