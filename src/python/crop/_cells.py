"""Python's objects as cells, spelled as the same values are when they come in a typed column."""
import datetime
import decimal
import sys
import uuid
from typing import Any

_LEFT_TO_THE_ENGINE = (str, int, float, type(None))


def is_instance(value: object, module: str, *classes: str) -> bool:
    """No library is imported for its own objects, as whoever has one has imported it already."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, c) for c in classes))


def _spelled_bytes(cell: bytes) -> str:
    """Older programs store their strings as bytes."""
    text = cell.decode(errors="surrogateescape")
    return text if text.isprintable() else cell.hex()


def spelled(cell: Any) -> Any:
    """A string, a number, a truth or None; or a list or dict of those, or a library's own null."""
    if isinstance(cell, _LEFT_TO_THE_ENGINE):
        return cell
    if isinstance(cell, decimal.Decimal):
        return None if cell.is_nan() else int(text) if (text := str(cell)).isdigit() else text
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00") if cell == cell else None  # NaT is one too
    if isinstance(cell, datetime.timedelta):
        return datetime.timedelta.__str__(cell)  # pandas has a spelling of its own
    if isinstance(cell, uuid.UUID):
        return cell.hex
    if isinstance(cell, bytes):
        return _spelled_bytes(cell)
    if isinstance(cell, dict):
        return {str(key): spelled(value) for key, value in cell.items()}
    if isinstance(cell, (list, tuple, set, frozenset)) or is_instance(cell, "numpy", "ndarray"):
        return list(map(spelled, cell))
    if is_instance(cell, "numpy", "datetime64", "timedelta64"):
        return spelled(cell.astype(f"{cell.dtype.kind}8[us]").item())
    return bool(cell) if is_instance(cell, "numpy", "bool_") else cell


def as_text(cell: Any) -> Any:
    """For a spelled cell: the same with only strings in it, so that Arrow has a type for it."""
    if isinstance(cell, dict):
        return {key: as_text(value) for key, value in cell.items()}
    if isinstance(cell, list):
        return list(map(as_text, cell))
    if cell is None or type(cell).__name__ == "NAType" or cell != cell:
        return None
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e18:
        return str(int(cell))
    return str(cell).lower() if isinstance(cell, bool) else str(cell)
