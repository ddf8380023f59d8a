"""Beyond the paper: balance on up to 64 workers, and a model of many machines."""
import math
import re
import statistics
from dataclasses import dataclass

import numpy

from bench.process import MIB
from bench.suite import describe_machine
from paper.lab import Classic, Lab, Options, default_engine
from paper.page import Section, table

WORKERS = (2, 4, 8, 16, 32, 64)
SEEDS = 3
SHARDS = (1, 4, 16, 64)
MEMORY = 64 * MIB

# What the model assumes.
ROOT_THREADS = 8
BYTES_AN_ITEM = 8  # a label and an index entry
LINK_BYTES_A_SECOND = 1.25e9
SKETCH_PAIRS = 4e6  # what 512M holds
MACHINES = (8, 64, 512)
MOST_CORES = 100_000
STREAMS = (("NYTimes's size", 1e10, 100), ("Wikipedia's size", 5e11, 10),
           ("Wikipedia's size", 5e11, 100), ("Wikipedia's size", 5e11, 1000),
           ("200 times that", 1e14, 100))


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


@dataclass(frozen=True)
class Costs:
    """Seconds of one core."""
    prepare: float  # an item, to parse and sieve
    visit: float  # an item, in every worker
    count: float  # a pair, to sum and summarise
    merge: float  # a pair of a sketch

    def broadcast(self, items: float, pairs: float, cores: int) -> float:
        sending = BYTES_AN_ITEM / LINK_BYTES_A_SECOND
        return items * (self.prepare / ROOT_THREADS + sending + self.visit) + (
            pairs * self.count / cores)

    def split(self, items: float, pairs: float, cores: int) -> float:
        return (items * (self.prepare + self.visit) + pairs * self.count) / cores + (
            2 * SKETCH_PAIRS * self.merge * math.log2(cores))


def _measure_costs(lab: Lab, name: str) -> tuple[Costs, list[float]]:
    items = sum(len(line.split()) for line in lab.files[name].open())
    pairs = lab.stats(name)["pairs_seen"]
    options = [*default_engine(MEMORY), "-j", 1]
    logs = [lab.run(name, [*options, "--shard", f"1/{count}"], 1000).log for count in SHARDS]

    def seconds(pattern: str, log: str) -> float:
        return sum(map(float, re.findall(pattern, log)))

    busy = [seconds(r"pairs in ([\d.]+) s", log) for log in logs]
    slope, rest = numpy.polyfit([1 / count for count in SHARDS], busy, 1)
    prepare = statistics.median(seconds(r"(?:parse|sieve) ([\d.]+) s", log) for log in logs)
    merging, merged = lab.merge_cost(name, MEMORY)
    return Costs(prepare / items, rest / items, slope / pairs, merging / merged), busy


def model(lab: Lab) -> Section:
    name, = lab.choose("flat")
    costs, busy = _measure_costs(lab, name)
    lines = []
    for label, pairs, pairs_an_item in STREAMS:
        items = pairs / pairs_an_item
        half = next((f"{cores:,}" for cores in range(1, MOST_CORES)
                     if costs.broadcast(items, pairs, cores)
                     > 2 * costs.split(items, pairs, cores)), "never")
        lines.append([f"{label}, {pairs:.0e}", pairs_an_item, *(
            f"{costs.broadcast(items, pairs, cores):,.0f} / {costs.split(items, pairs, cores):,.0f}"
            for cores in MACHINES), half])
    nanoseconds = [f"{cost * 1e9:.1f}" for cost in vars(costs).values()]
    return Section("\n\n".join([
        f"**Measured** on {name}, one run each, on: {describe_machine()}",
        table(["one worker that owns", *(f"1/{count}" for count in SHARDS)],
              [["seconds busy", *(f"{each:.2f}" for each in busy)]]),
        table(["cost", "prepare, an item", "visit, an item", "count, a pair", "merge, a pair"],
              [["nanoseconds", *nanoseconds]]),
        "**Modelled**: seconds by broadcast / by splitting.",
        table(["pairs", "pairs an item", *(f"{cores} workers" for cores in MACHINES),
               "splitting is twice as fast from"], lines)]))
