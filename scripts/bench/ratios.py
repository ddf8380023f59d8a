"""Collects a figure for each case, and sums them up beside a target."""
import statistics
from typing import Optional

from bench.results import Verdict


class Ratios:
    def __init__(self) -> None:
        self._cases: dict[str, float] = {}

    def add(self, case: str, above: Optional[float], below: Optional[float] = 1) -> None:
        """A case in which either side has no figure is left out."""
        if above is not None and below:
            self._cases[case] = above / below

    def mean(self, title: str, at_least: float) -> Verdict:
        value = statistics.geometric_mean(self._cases.values()) if self._cases else None
        return Verdict(f"{title}, geometric mean", value, at_least=at_least, cases=self._cases)

    def least(self, title: str, at_least: float) -> Verdict:
        return Verdict(f"{title}, worst case", min(self._cases.values(), default=None),
                       at_least=at_least, cases=self._cases)

    def most(self, title: str, at_most: float) -> Verdict:
        return Verdict(f"{title}, worst case", max(self._cases.values(), default=None),
                       at_most=at_most, cases=self._cases)
