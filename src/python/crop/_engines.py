"""What crop.cluster needs of Spark and of Dask: to bring a basket's rows together, and to reduce.

The functions that run on executors are nested, and use nothing of this package, so that they are
pickled by value.
"""
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Protocol

from ._cells import is_instance
from ._inputs import named_levels
from ._options import Option

# Takes a partition's number and its rows, which are None if it has none.
Summarise = Callable[[int, Any], bytes]
Merge = Callable[[Iterable[bytes]], bytes]

FAN_IN = 16  # sketches that one task merges
_ROW = "_crop_row"
_KEY = "_crop_key"


class Partitions(Protocol):
    engine: str
    advice_on_text: str
    labels: list[object]

    @property
    def count(self) -> int: ...
    def has_lists(self, label: object) -> bool: ...
    def has_text(self, label: object) -> bool: ...
    def with_columns(self, labels: list[object]) -> "Partitions": ...

    def grouped_by(self, keys: list[object], keeps_order: bool) -> "Partitions":
        """Keys that crop would read as one, as with spaces around them, are one here too."""

    def reduce(self, summarise: Summarise, merge: Merge) -> list[bytes]:
        """What is left to merge. The tree and its order are fixed, so the bounds are too."""


class _Spark:
    engine = "Spark"
    advice_on_text = ""

    def __init__(self, frame: Any, count: int | None = None) -> None:
        self._frame = frame
        self._count = count
        self.labels: list[object] = list(frame.columns)

    @property
    def count(self) -> int:
        if self._count is None:
            self._count = max(self._frame.rdd.getNumPartitions(), 1)
        return self._count

    def has_lists(self, label: object) -> bool:
        return bool(self._frame.schema[label].dataType.typeName() == "array")

    def has_text(self, label: object) -> bool:
        return bool(self._frame.schema[label].dataType.typeName() == "string")

    def with_columns(self, labels: list[object]) -> "_Spark":
        return _Spark(self._frame.select(*map(self._column, labels)))

    def grouped_by(self, keys: list[object], keeps_order: bool) -> "_Spark":
        from pyspark.sql import functions
        columns = [functions.regexp_replace(self._column(key), r"[\s\xa0]", "")
                   if self.has_text(key) else self._column(key) for key in keys]
        if not keeps_order:
            return _Spark(self._frame.repartition(self.count, *columns), self.count)
        rows = self._frame.withColumn(_ROW, functions.monotonically_increasing_id())
        rows = rows.repartition(self.count, *columns).sortWithinPartitions(_ROW)
        return _Spark(rows.drop(_ROW), self.count)

    def reduce(self, summarise: Summarise, merge: Merge) -> list[bytes]:
        labels = self.labels

        def leaf(batches: Iterator[object]) -> Iterator[object]:
            import itertools
            import pyarrow
            from pyspark import TaskContext
            tables = (pyarrow.table(batch).rename_columns(labels) for batch in batches)
            number, first = TaskContext.get().partitionId(), next(tables, None)
            result = summarise(number, None if first is None else itertools.chain([first], tables))
            yield pyarrow.record_batch({"number": [number], "result": [result]})

        def node(batches: Iterator[object]) -> Iterator[object]:
            import itertools
            import pyarrow
            rows = (row for batch in batches for row in pyarrow.table(batch).to_pylist())
            for parent, children in itertools.groupby(rows, lambda row: int(row["parent"])):
                result = merge(child["result"] for child in children)
                yield pyarrow.record_batch({"number": [parent], "result": [result]})

        schema = "number long, result binary"
        # mapInArrow takes a dot in a column's name for a path.
        plain = self._frame.toDF(*(f"column{place}" for place in range(len(labels))))
        level, count = plain.mapInArrow(leaf, schema), self.count
        while count > 1:
            count = -(-count // FAN_IN)
            level = (level.selectExpr("*", f"number div {FAN_IN} as parent")
                     .repartition(count, "parent").sortWithinPartitions("number")
                     .mapInArrow(node, schema))
        return [bytes(row.result) for row in sorted(level.collect())]

    def _column(self, label: object) -> Any:
        return self._frame["`" + str(label).replace("`", "``") + "`"]


class _Dask:
    engine = "Dask"
    advice_on_text = ("; Dask turns lists into text unless "
                      "dask.config.set({'dataframe.convert-string': False}) comes first")

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self.labels: list[object] = list(frame.columns)
        self.count: int = frame.npartitions

    def has_lists(self, label: object) -> bool:
        return len(self.labels) == 1 or "list<" in str(self._frame.dtypes[label])

    def has_text(self, label: object) -> bool:
        return str(self._frame.dtypes[label]).startswith(("str", "large_string"))

    def with_columns(self, labels: list[object]) -> "_Dask":
        return _Dask(self._frame[labels])

    def grouped_by(self, keys: list[object], keeps_order: bool) -> "_Dask":
        kinds = {key: self._frame.dtypes[key].kind for key in keys}

        def mark(rows: Any, partition_info: Any = None) -> Any:
            import numpy
            import pandas
            # A partition with a missing value has floats where another has integers.
            spelled = {key: rows[key].astype(str).str.strip() if kind in "OU" else
                       rows[key].astype("float64") if kind in "iuf" else rows[key]
                       for key, kind in kinds.items()}
            hashes = pandas.util.hash_pandas_object(pandas.DataFrame(spelled), index=False)
            first = partition_info["number"] << 40 if partition_info else 0
            places = {_ROW: numpy.arange(first, first + len(rows))} if keeps_order else {}
            return rows.assign(**{_KEY: hashes.to_numpy()}, **places)

        def unmark(rows: Any) -> Any:
            rows = rows.sort_values(_ROW).drop(columns=_ROW) if keeps_order else rows
            return rows.drop(columns=_KEY)

        marked = self._frame.map_partitions(mark, meta=mark(self._frame._meta))
        shuffled = marked.shuffle(_KEY, ignore_index=True)
        return _Dask(shuffled.map_partitions(unmark, meta=self._frame._meta.reset_index(drop=True)))

    def reduce(self, summarise: Summarise, merge: Merge) -> list[bytes]:
        from dask import delayed

        # Dask names the tasks after these.
        def crop_sketch(number: int, rows: Any) -> bytes:
            return summarise(number, rows if len(rows) else None)

        def crop_merge(*children: bytes) -> bytes:
            return merge(children)

        leaf, node = delayed(crop_sketch), delayed(crop_merge)
        level = [leaf(number, rows) for number, rows in enumerate(self._frame.to_delayed())]
        while len(level) > 1:
            level = [node(*level[first:first + FAN_IN]) for first in range(0, len(level), FAN_IN)]
        return [result.compute() for result in level]


def partitions_of(frame: Any, options: Mapping[str, Option]) -> Partitions:
    if is_instance(frame, "pyspark.sql", "DataFrame"):
        return _Spark(frame)
    if is_instance(frame, "dask.dataframe", "Series"):
        return _Dask(frame.to_frame("items" if frame.name is None else frame.name))
    if is_instance(frame, "dask.dataframe", "DataFrame"):
        return _Dask(frame.reset_index() if named_levels(frame._meta, options) else frame)
    raise TypeError(f"cluster.pairs takes a Spark or Dask data frame, not {type(frame).__name__}; "
                    "crop.pairs takes data that is on this machine")
