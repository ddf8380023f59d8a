"""What a benchmark run finds: plain data, which is also the JSON file's layout."""
import dataclasses
import json
import math
from dataclasses import dataclass, field
from typing import Optional

CODE_ALLOWANCE_MIB = 16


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
    is_final: bool = False  # a run that goes on from these results need not take it again

    @property
    def is_of_peer(self) -> bool:
        return self.cap_mib is None


def seconds_of(taken: Optional[Measurement]) -> float:
    return taken.seconds if taken and taken.seconds else math.inf


@dataclass
class Verdict:
    """A measured figure beside its target."""

    title: str
    value: Optional[float]  # None if there was nothing to compare with
    at_least: Optional[float] = None
    at_most: Optional[float] = None
    cases: dict[str, float] = field(default_factory=dict)
    is_lower_bound: bool = False
    lower_bounds: list[str] = field(default_factory=list)  # cases whose peers were all stopped
    missing: list[str] = field(default_factory=list)  # cases that gave no figure

    def holds(self) -> bool:
        return (self.value is not None
                and (self.at_least is None or self.value >= self.at_least)
                and (self.at_most is None or self.value <= self.at_most))


@dataclass
class Results:
    machine: str
    notes: list[str] = field(default_factory=list)
    wrong: dict[str, list[str]] = field(default_factory=dict)  # by job
    verdicts: dict[str, list[Verdict]] = field(default_factory=dict)  # of each job that has ended
    measurements: list[Measurement] = field(default_factory=list)

    def memory_verdict(self) -> Verdict:
        worst_of_job: dict[str, float] = {}
        for taken in self.measurements:
            if taken.cap_mib and taken.peak_mib:
                share = taken.peak_mib / (taken.cap_mib + CODE_ALLOWANCE_MIB)
                worst_of_job[taken.job] = max(share, worst_of_job.get(taken.job, 0))
        return Verdict(f"memory: crop's peak / (--memory + {CODE_ALLOWANCE_MIB} MiB), worst run",
                       max(worst_of_job.values(), default=None), at_most=1, cases=worst_of_job)

    def take_back(self, job: str) -> list[Measurement]:
        """Forgets a job, and returns what it had measured."""
        self.wrong.pop(job, None)
        self.verdicts.pop(job, None)
        taken = [one for one in self.measurements if one.job == job]
        self.measurements = [one for one in self.measurements if one.job != job]
        return taken

    def to_json(self) -> str:
        return json.dumps(dataclasses.asdict(self), indent=1) + "\n"

    @staticmethod
    def from_json(text: str) -> "Results":
        saved = json.loads(text)
        return Results(saved["machine"], saved["notes"], saved["wrong"],
                       {job: [Verdict(**verdict) for verdict in verdicts]
                        for job, verdicts in saved["verdicts"].items()},
                       [Measurement(**taken) for taken in saved["measurements"]])
