"""Turns a report's rows into Parquet, a row group at a time. See report/parquet_writer.hpp."""
import importlib.util
import io
import math
from typing import Any

# An exponent under -323, which would be read as 0.
_BEYOND_A_DOUBLE = r"^.*e-(32[4-9]|3[3-9]\d|[4-9]\d\d|\d{4,})$"


def has_pyarrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


class Encoder:
    def __init__(self, types: dict[str, str]) -> None:
        import pyarrow.parquet
        self._schema = pyarrow.schema(
            (name, pyarrow.type_for_alias(kind)) for name, kind in types.items())
        self._chances = [name for name in types if name.partition("_")[0] in ("p", "q")]
        self._written = io.BytesIO()
        self._writer = pyarrow.parquet.ParquetWriter(self._written, self._schema)

    def encode(self, rows: bytes, is_last: bool) -> bytes:
        """Returns the next bytes of the file."""
        if rows:
            self._writer.write_table(self._table_of(rows))
        if is_last:
            self._writer.close()
        encoded = self._written.getvalue()
        self._written.seek(0)
        self._written.truncate()
        return encoded

    def _table_of(self, rows: bytes) -> Any:
        import pyarrow.compute
        import pyarrow.csv
        types = {field.name: "string" if field.name in self._chances else field.type
                 for field in self._schema}
        table = pyarrow.csv.read_csv(
            pyarrow.BufferReader(rows),
            pyarrow.csv.ReadOptions(column_names=list(types), block_size=len(rows) + 1,
                                    use_threads=False),
            pyarrow.csv.ParseOptions(newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=types, null_values=[], true_values=["yes"],
                                       false_values=["no"]))
        for name in self._chances:
            held = pyarrow.compute.replace_substring_regex(
                table[name], _BEYOND_A_DOUBLE, repr(math.ulp(0)))
            table = table.set_column(table.column_names.index(name), name, held.cast("double"))
        return table
