"""The most frequent item pairs, and the heaviest entries of sparse products, with sure bounds.

    report = crop.pairs(frame, basket_column="order", item_column="product", rank_by="lift")
    report.to_pandas()

Keywords are the long options of the `crop` command, with `_` for `-`.
"""
from . import cluster
from ._calls import multiply, pairs
from ._errors import DataTypeError, Error, InputWarning
from ._native import version as __version__
from ._progress import Progress
from ._report import Group, Report, Row
from ._sketch import Sketch

__all__ = ["DataTypeError", "Error", "Group", "InputWarning", "Progress", "Report", "Row",
           "Sketch", "__version__", "cluster", "multiply", "pairs"]
