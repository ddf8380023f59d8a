"""A table as the engine reads it: in parts, with only the columns that it asks for."""
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from . import _native


@dataclass
class Table:
    name: str
    # Starts at the first row. It takes the places of the wanted ones among `columns`.
    parts: Callable[[list[int]], Iterable[_native.Part]]
    can_restart: bool = True
    rows: int | None = None
    labels: Sequence[object] = ()  # of the columns, if some can be left out
    index_columns: Sequence[int] = ()  # they label the rows, and are items only if that is asked
    container: str = ""
    stored_bytes: int | None = None

    @property
    def columns(self) -> list[str]:
        return [str(label).strip() for label in self.labels]

    @property
    def has_numbers_for_names(self) -> bool:
        return all(hasattr(label, "__index__") for place, label in enumerate(self.labels)
                   if place not in self.index_columns)


def stream_of(source: Any, orders_categories: bool = False) -> _native.Part:
    return _native.Stream(source.__arrow_c_stream__(), orders_categories)
