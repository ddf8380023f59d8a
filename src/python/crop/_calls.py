"""crop.pairs and crop.multiply."""
from collections.abc import Callable
from typing import Any

from . import _native
from ._errors import python_errors, warn_of
from ._inputs import Input, baskets_input, product_input
from ._options import Option
from ._progress import Watcher, watching
from ._report import Report


def _run(is_product: bool, given: Input, progress: Watcher,
         on_report: Callable[[Report], object] | None = None) -> Report:
    def pass_on(rows: _native.Rows) -> None:
        if on_report is not None:
            on_report(Report(rows, given.width))

    with python_errors(), watching(progress) as tell:
        rows = _native.run(is_product, given, given.words, tell, pass_on)
    if "--quiet" not in given.words:
        warn_of(given.notes + rows.facts()["notes"], depth=2)
    return Report(rows, given.width)


def pairs(data: Any, *, progress: Watcher = None,
          on_report: Callable[[Report], object] | None = None, **options: Option) -> Report:
    """The most frequent pairs of items in `data`, or each item's best partners.

    `data` is a path, or a list of `pathlib.Path`s; an iterable of baskets; a pandas or Polars
    frame, or anything else with `__arrow_c_stream__`; or a sparse matrix with a row a basket.

    `options` are those of `crop --help`, with `_` for `-`, and the same defaults. Among them:

        top, min_count, min_support, min_confidence, min_lift    which pairs to report
        rank_by, measures, per_item, grouped                     how to rank them
        basket_column, item_column, list_column, where           how to read a table
        item_columns, list_columns, transpose, fill_down         tables of other shapes
        fold_case, only_file, exclude_file, max_basket           which items and baskets count
        time_format, skip_bad                                    odd times, and rows to skip
        window, directed, weight_column, value_column            what to count
        time_column, session_gap, within, last                   baskets and pairs by time
        max_p, fdr, negative, population                         more, or less, than chance
        by, by_period, across                                    groups, and two kinds of items
        memory, workers                                          what the run may use

    `progress` is True for a line on standard error, or a function that takes a `Progress`.
    With `every`, `on_report` gets each report on the way.

    Raises `Error` for bad input, and `ValueError` or `TypeError` for wrong usage.
    """
    if on_report is not None and options.get("every") is None:
        raise ValueError("on_report goes with every, which says how often")
    return _run(False, baskets_input(data, options, "pairs"), progress, on_report)


def multiply(A: Any, B: Any = None, *, progress: Watcher = None, **options: Option) -> Report:
    """The heaviest entries of A·B, or of A·Aᵀ, without holding the product.

    `A` and `B` are SciPy sparse matrices or NumPy arrays, or paths of Matrix Market files. The
    report's rows and columns count from 0.

    `options` are those of `crop multiply --help`, with `_` for `-`. Among them:

        top, min_value, per_item, grouped        which entries to report
        no_diagonal, upper_triangle, cosine      of which product
        memory, workers                          what the run may use
    """
    return _run(True, product_input(A, B, options), progress)
