"""Beyond the paper: balance on up to 64 workers."""
import statistics

from paper.lab import Classic, Lab, Options
from paper.page import Section, table

WORKERS = (2, 4, 8, 16, 32, 64)
SEEDS = 3


def _excess(lab: Lab, name: str, options: Options) -> float:
    runs = (lab.run(name, [*options, "--seed", seed], 1000) for seed in range(SEEDS))
    return statistics.median(max(run.worker_pairs) / statistics.mean(run.worker_pairs) - 1
                             for run in runs)


def balance(lab: Lab) -> Section:
    names = lab.choose("retail", "gcide", "flat")
    cases: list[tuple[str, str, Options]] = [(names[0], "classic", Classic(1 << 16).options)]
    cases += [(name, "default", []) for name in names]
    return Section(table(["workers", *map(str, WORKERS)], (
        [f"{name}, {engine}",
         *(f"{_excess(lab, name, [*options, '-j', workers]):.1%}" for workers in WORKERS)]
        for name, engine, options in cases)))
