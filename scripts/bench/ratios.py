"""Collects a figure for each case, and sums them up beside a target."""
import statistics
from typing import Optional

from bench.results import Measurement, Verdict


class Ratios:
    def __init__(self) -> None:
        self._cases: dict[str, float] = {}
        self._lower_bounds: list[str] = []
        self._missing: list[str] = []

    def add(self, case: str, above: Optional[float], below: Optional[float] = 1) -> None:
        """A case in which either side has no figure is left out, and the verdict says so."""
        if above is not None and below:
            self._cases[case] = above / below
        else:
            self._missing.append(case)

    def add_peer(self, case: str, peer: Optional[Measurement], crop: Measurement) -> None:
        """The peer's time over crop's. A peer that was stopped gives a lower bound."""
        if peer and peer.seconds is None and peer.stopped_at:
            self._lower_bounds.append(case)
        self.add(case, (peer.seconds or peer.stopped_at) if peer else None, crop.seconds)

    def mean(self, title: str, at_least: float) -> Verdict:
        value = statistics.geometric_mean(self._cases.values()) if self._cases else None
        return self._verdict(f"{title}, geometric mean", value, bool(self._lower_bounds),
                             at_least=at_least)

    def least(self, title: str, at_least: float) -> Verdict:
        worst = min(self._cases, key=self._cases.__getitem__, default="")
        return self._verdict(f"{title}, worst case", self._cases.get(worst),
                             worst in self._lower_bounds, at_least=at_least)

    def most(self, title: str, at_most: float) -> Verdict:
        return self._verdict(f"{title}, worst case", max(self._cases.values(), default=None),
                             bool(self._lower_bounds), at_most=at_most)

    def _verdict(self, title: str, value: Optional[float], is_lower_bound: bool,
                 at_least: Optional[float] = None, at_most: Optional[float] = None) -> Verdict:
        return Verdict(title, value, at_least, at_most, self._cases, is_lower_bound,
                       self._lower_bounds, self._missing)
