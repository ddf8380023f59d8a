"""What pandas leaves in an Arrow table or in Parquet: its index, and types of its own."""
import json
import sys
from typing import Any

from ._errors import Error


def index_names(schema: Any) -> list[str]:
    try:
        return [name for name in schema.pandas_metadata["index_columns"] if isinstance(name, str)]
    except (TypeError, KeyError, ValueError):  # there are no such notes, or they are not pandas's
        return []


def _period_settings(field: Any) -> bytes | None:
    """pyarrow knows the type only once pandas has told it."""
    notes = field.metadata or {}
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return bytes(field.type.__arrow_ext_serialize__())
    is_period = notes.get(b"ARROW:extension:name") == b"pandas.period"
    return notes.get(b"ARROW:extension:metadata") if is_period else None


def with_periods_spelled(table: Any, source: str) -> Any:
    """They are stored as numbers."""
    pyarrow = sys.modules["pyarrow"]
    for place, field in enumerate(table.schema):
        if (settings := _period_settings(field)) is None:
            continue
        try:
            import pandas
        except ImportError:
            raise Error(f"{source}: its column '{field.name}' holds periods, which take pandas: "
                        "pip install pandas") from None
        coded = table.column(place).cast(pyarrow.int64()).combine_chunks().dictionary_encode()
        texts = [str(pandas.Period(ordinal=number, freq=json.loads(settings)["freq"]))
                 for number in coded.dictionary.to_pylist()]
        table = table.set_column(place, field.name,
                                 pyarrow.array(texts, pyarrow.string()).take(coded.indices))
    return table
