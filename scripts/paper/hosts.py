"""Beyond the paper: the bytes that crop-mpi sends, and a model of whole rows on many hosts."""
import collections
import functools
from dataclasses import dataclass
from pathlib import Path

from bench.process import MIB
from bench.suite import describe_machine
from paper.lab import Lab, Options
from paper.page import Section, table

GIB = 1024 * MIB
PARTNERS = ["--per-item", 10]
ROOMY = 512 * MIB
TIGHT = 64 * MIB

# What the model takes from the engine's plan.
ROWS_SHARE = 0.83  # of --memory
COUNTERS_SHARE = ROWS_SHARE * 0.75 * 0.75
INDEX_BYTES = 4  # for each item that is read, in the block that has its row

# What it assumes.
ROOT_THREADS = 8
LINK_BYTES_A_SECOND = 1.25e9
RANKS = (8, 64, 512)
JOBS = ((10**7, 2 * GIB), (10**8, 2 * GIB), (10**8, 32 * GIB), (10**9, 2 * GIB), (10**9, 32 * GIB))


@dataclass(frozen=True)
class Shape:
    """What a basket of a file is like."""
    lengths: dict[int, int]  # how many baskets have each
    totals: list[int]  # of the items, falling

    @property
    def baskets(self) -> int:
        return sum(self.lengths.values())

    @property
    def length(self) -> float:
        return sum(self.totals) / self.baskets

    @property
    def cell_bytes(self) -> int:
        return 2 if len(self.totals) < 0xFFFF else 4

    def blocks(self, baskets: int, memory: int) -> list[float]:
        """The share of all items read that each block has the rows of."""
        if baskets * self.length * (self.cell_bytes + INDEX_BYTES) <= ROWS_SHARE * memory:
            return [1]
        blocks = collections.Counter[int]()
        counters, scale = 0, baskets / self.baskets
        for total in self.totals:
            counter = 1 if total * scale <= 0xFF else 2 if total * scale <= 0xFFFF else 4
            counters += counter * len(self.totals)
            blocks[int(counters / (COUNTERS_SHARE * memory))] += total
        return [total / blocks.total() for total in blocks.values()]

    def bytes_sent(self, baskets: int, memory: int) -> float:
        """A basket goes, with its length, into each block that has one of its items."""
        cells = sum(
            count * (length + 1) * (1 - (1 - share) ** length)
            for share in self.blocks(baskets, memory) for length, count in self.lengths.items())
        return baskets * (cells / self.baskets * self.cell_bytes + self.length * INDEX_BYTES)


@functools.cache
def _shape(path: Path) -> Shape:
    lengths = collections.Counter[int]()
    totals = collections.Counter[str]()
    with path.open() as lines:
        for basket in filter(None, (set(line.split()) for line in lines)):
            lengths[len(basket)] += 1
            totals.update(basket)
    return Shape(lengths, sorted(totals.values(), reverse=True))


def _in(memory: int) -> Options:
    return ["--memory", f"{memory // MIB}M"]


def bytes_sent(lab: Lab) -> Section:
    name, = lab.choose("orders")
    shape = _shape(lab.files[name])
    lines = []
    for question, copies, memory in ((["-k", 100], 1, ROOMY), (PARTNERS, 1, ROOMY),
                                     (PARTNERS, 1, 2 * TIGHT), (PARTNERS, 1, TIGHT),
                                     (PARTNERS, 10, ROOMY)):
        baskets = copies * shape.baskets
        sent, received = lab.traffic(name, [*question, *_in(memory)], copies)
        modelled = round(shape.bytes_sent(baskets, memory) / baskets)
        lines.append([f"`{' '.join(map(str, [*question, *_in(memory)]))}`", baskets,
                      f"{sent / 1e6:,.1f}", f"{received / 1e6:,.2f}", f"{sent / baskets:.1f}",
                      modelled if question is PARTNERS else ""])
    return Section("\n\n".join([
        f"A basket of {name} has {shape.length:.1f} of {len(shape.totals):,} items on average, and "
        f"takes {lab.files[name].stat().st_size / shape.baskets:.0f} bytes as text.",
        table(["job", "baskets", "MB to each rank", "MB back from all", "bytes a basket",
               "the model's"], lines)]))


@dataclass(frozen=True)
class Costs:
    """Seconds of one core."""
    read: float  # a basket, on rank 0
    cut: float  # a byte of a block, on rank 0
    count: float  # a basket, divided among the ranks

    def seconds(self, baskets: int, sent: float, ranks: float) -> float:
        return ((baskets * self.read + sent * self.cut) / ROOT_THREADS
                + sent / LINK_BYTES_A_SECOND + baskets * self.count / ranks)


def _measure_costs(lab: Lab, name: str, baskets: int) -> Costs:
    def run(memory: int) -> tuple[float, float]:
        return lab.processor_seconds(name, [*PARTNERS, *_in(memory), "-j", 2])

    sent_roomy, sent_tight = (lab.traffic(name, [*PARTNERS, *_in(memory)])[0]
                              for memory in (ROOMY, TIGHT))
    root, workers = run(ROOMY)
    cut = (run(TIGHT)[0] - root) / (sent_tight - sent_roomy)
    return Costs((root - cut * sent_roomy) / baskets, cut, workers / baskets)


def model(lab: Lab) -> Section:
    name, = lab.choose("orders")
    shape = _shape(lab.files[name])
    costs = _measure_costs(lab, name, shape.baskets)
    lines = []
    for baskets, memory in JOBS:
        sent = shape.bytes_sent(baskets, memory)
        lines.append([baskets, f"{memory // GIB}G", len(shape.blocks(baskets, memory)),
                      f"{sent / 1e9:,.1f}",
                      *(f"{costs.seconds(baskets, sent, ranks):,.1f}" for ranks in RANKS)])
    return Section("\n\n".join([
        f"**Measured** on {name}, one run each, on: {describe_machine()}",
        table(["cost", "read, a basket", "cut, a byte", "count, a basket"],
              [["nanoseconds", *(f"{cost * 1e9:.3g}" for cost in vars(costs).values())]]),
        "**Modelled**:",
        table(["baskets", "`--memory`", "blocks", "GB to each rank",
               *(f"seconds on {ranks} ranks" for ranks in RANKS)], lines)]))
