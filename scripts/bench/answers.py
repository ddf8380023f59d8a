"""Reads the answers of crop and its peers, and compares them with true counts."""
import json
import re
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping, Optional, Sequence

Pair = tuple[int, int]
Counts = Mapping[Pair, int]
# Raises WrongAnswer for a wrong output, and may return figures about a right one.
Check = Callable[[Path], Optional[dict[str, float]]]


class WrongAnswer(Exception):
    pass


@dataclass(frozen=True)
class Row:
    pair: Pair
    lower: float
    upper: float
    certain: bool = False


def crop_rows(text: str) -> list[Row]:
    """The rows of a report in TSV, for pairs or for a product."""
    header, *lines = (line.split("\t") for line in text.splitlines())
    lower, upper, certain = map(header.index, ("lower", "upper", "certain"))
    return [Row((int(cells[1]), int(cells[2])), float(cells[lower]), float(cells[upper]),
                cells[certain] == "yes") for cells in lines]


def crop_json_rows(text: str) -> list[Row]:
    return [Row((int(row["item_a"]), int(row["item_b"])), row["lower"], row["upper"],
                row["certain"]) for row in json.loads(text)["pairs"]]


def peer_rows(text: str, ordered: bool = False) -> list[Row]:
    """Lines of "a b count" or "a b lower upper", with any punctuation between the numbers."""
    rows = []
    for line in filter(str.strip, text.splitlines()):
        numbers = [int(number) for number in re.findall(r"\d+", line)]
        if len(numbers) not in (3, 4):
            raise WrongAnswer(f"cannot read the line {line!r}")
        a, b = numbers[:2] if ordered else sorted(numbers[:2])
        rows.append(Row((a, b), numbers[2], numbers[-1]))
    return rows


def counts_in(text: str) -> Counts:
    return {row.pair: int(row.lower) for row in peer_rows(text, ordered=True)}


def ranked(truth: Counts, top: int) -> list[tuple[Pair, int]]:
    return sorted(truth.items(), key=lambda entry: (-entry[1], entry[0]))[:top]


def check_exact(rows: Sequence[Row], expected: Sequence[tuple[Pair, int]]) -> None:
    """The very rows of a full count, in order, ties included."""
    if len(rows) != len(expected):
        raise WrongAnswer(f"{len(rows)} rows in place of {len(expected)}")
    for row, (pair, count) in zip(rows, expected):
        if row != Row(pair, count, count, True):
            raise WrongAnswer(f"{row} in place of {pair} = {count}")


def check_top(rows: Sequence[Row], truth: Counts, top: int) -> None:
    """A right top in any order, with any choice among ties, and perhaps more rows."""
    best = ranked({row.pair: int(row.lower) for row in rows}, top)
    for pair, count in best:
        if truth.get(pair) != count:
            raise WrongAnswer(f"{pair} = {count}, but the count is {truth.get(pair, 'lower')}")
    if [count for _, count in best] != [count for _, count in ranked(truth, top)]:
        raise WrongAnswer(f"some of the top {top} are missing")


def check_bounds(rows: Sequence[Row], counts: Counts) -> None:
    for row in rows:
        if not row.lower <= counts[row.pair] <= row.upper:
            raise WrongAnswer(f"{row} does not hold its count {counts[row.pair]}")


def recall(rows: Sequence[Row], counts: Counts, expected: Sequence[tuple[Pair, int]]) -> float:
    """The share of the true top that was found; a tie with the last counts as found."""
    least = expected[-1][1]
    for row in rows:
        if row.certain and counts[row.pair] < least:
            raise WrongAnswer(f"{row} is called certain, but the top ends at {least}")
    return sum(counts[row.pair] >= least for row in rows[:len(expected)]) / len(expected)


def mean_width(rows: Sequence[Row]) -> float:
    return statistics.fmean((row.upper - row.lower) / row.upper for row in rows) if rows else 1.0
