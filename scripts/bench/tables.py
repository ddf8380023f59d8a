"""Results as Markdown tables, padded so that they read well on a terminal too."""
import itertools
from typing import Iterable, Optional, Sequence

from bench.results import Measurement, Results, Verdict

Line = Sequence[str]


def _number(value: Optional[float]) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if 100 <= value < 1e6 else f"{value:.3g}"


def _table(header: Line, lines: Iterable[Line]) -> str:
    body = list(lines)
    widths = [max(map(len, column)) for column in zip(header, *body)]
    rule = ["-" * width for width in widths]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |"
                     for line in (header, rule, *body))


def _cell(taken: Measurement) -> str:
    if taken.seconds is None:
        return f"> {_number(taken.stopped_at)} s" if taken.stopped_at else "failed"
    parts = [f"{_number(taken.seconds)} s"]
    if taken.peak_mib is not None:
        parts.append(f"{_number(taken.peak_mib)} MiB")
    return ", ".join(parts + [f"{name} {_number(value)}" for name, value in taken.figures.items()])


def _job_table(job: str, results: Results) -> str:
    cells = {(taken.case, taken.program): _cell(taken)
             for taken in results.measurements if taken.job == job}
    programs = list(dict.fromkeys(program for _, program in cells))
    return _table([job, *programs],
                  ([case, *(cells.get((case, program), "") for program in programs)]
                   for case in dict.fromkeys(case for case, _ in cells)))


def _verdict_line(verdict: Verdict) -> Line:
    target = ""
    if verdict.at_least is not None:
        target = f"at least {verdict.at_least:g}"
    if verdict.at_most is not None:
        target = f"at most {verdict.at_most:g}"
    outcome = "met" if verdict.holds() else "MISSED"
    if verdict.value is None:
        outcome = "not measured"
    measured = _number(verdict.value)
    if not verdict.holds() and target.endswith(f" {measured}"):  # rounding would hide the miss
        measured = f"{verdict.value:.5g}"
    if verdict.missing and verdict.value is not None:
        outcome += f", without {', '.join(verdict.missing)}"
    return [verdict.title, "> " * verdict.is_lower_bound + measured, target,
            outcome if target else ""]


def verdict_table(verdicts: Sequence[Verdict]) -> str:
    return _table(["figure", "measured", "target", ""], map(_verdict_line, verdicts))


def _by_case(verdicts: Sequence[Verdict]) -> str:
    listed = {", ".join(f"{case}: {'> ' * (case in verdict.lower_bounds)}{_number(value)}"
                        for case, value in verdict.cases.items()):
              verdict.title.rsplit(", ", 1)[0] for verdict in verdicts if len(verdict.cases) > 1}
    return "\n".join(f"- {title}. {cases}" for cases, title in listed.items())


def render(results: Results) -> str:
    jobs = dict.fromkeys(taken.job for taken in results.measurements)
    verdicts = [*itertools.chain(*results.verdicts.values()), results.memory_verdict()]
    parts = ["\n".join([results.machine, *dict.fromkeys(results.notes)]),
             *(_job_table(job, results) for job in jobs),
             _by_case(verdicts),
             verdict_table(verdicts),
             "\n".join(f"WRONG: {wrong}" for wrong in itertools.chain(*results.wrong.values()))
             or "All answers were right."]
    return "\n\n".join(filter(None, parts)) + "\n"
