"""What a benchmark run finds: plain data, which is also the JSON file's layout."""
import dataclasses
import json
from dataclasses import dataclass, field
from typing import Optional


@dataclass
class Measurement:
    """One program on one case."""

    job: str
    case: str
    program: str
    command: str
    runs: list[float] = field(default_factory=list)
    seconds: Optional[float] = None  # the median; None if it failed or was stopped
    stopped_at: Optional[float] = None
    peak_mib: Optional[float] = None
    cap_mib: Optional[int] = None  # crop's --memory
    digest: Optional[str] = None  # of its last output
    figures: dict[str, float] = field(default_factory=dict)


@dataclass
class Verdict:
    """A measured figure beside its target."""

    title: str
    value: Optional[float]  # None if there was nothing to compare with
    at_least: Optional[float] = None
    at_most: Optional[float] = None
    cases: dict[str, float] = field(default_factory=dict)

    def holds(self) -> bool:
        return (self.value is not None
                and (self.at_least is None or self.value >= self.at_least)
                and (self.at_most is None or self.value <= self.at_most))


@dataclass
class Results:
    machine: str
    notes: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)
    measurements: list[Measurement] = field(default_factory=list)

    def to_json(self) -> str:
        return json.dumps(dataclasses.asdict(self), indent=1) + "\n"

    @staticmethod
    def from_json(text: str) -> "Results":
        saved = json.loads(text)
        return Results(saved["machine"], saved["notes"], saved["wrong"],
                       [Verdict(**verdict) for verdict in saved["verdicts"]],
                       [Measurement(**taken) for taken in saved["measurements"]])
