"""How tight the bounds and estimates are: classic beside the default engine, at equal memory."""
import itertools
import re
import statistics
from typing import Any, Callable, Sequence

from bench.process import MIB
from paper.lab import LEAST_MEMORY, Classic, Lab, Pair, Row, Run, default_engine
from paper.page import CLASSIC, DEFAULT, GREY, Section, panels, table, title

RANKS = 3000
EVERY_ROW = 10**9
KOSARAK = "kosarak or kosarak70k"
TEXT = "nytimes or kdocs"


def _peak(run: Run) -> str:
    found = re.search(r"peak memory: ([\d.]+ MiB)", run.log)
    return found[1] if found else "-"


def _ratios(truth: dict[Pair, int], run: Run, value: Callable[[Row], float]) -> dict[int, float]:
    """value / true count, by true rank, for those of the top pairs that the run lists."""
    listed = {row.pair: row for row in run.rows}
    top = enumerate(itertools.islice(truth.items(), RANKS), 1)
    return {rank: value(listed[pair]) / count for rank, (pair, count) in top if pair in listed}


def _mean_error(ratios: dict[int, float]) -> str:
    return f"{statistics.mean(abs(r - 1) for r in ratios.values()):.1%}" if ratios else "-"


def _scatter(axes: Any, ratios: dict[int, float], colour: str, label: str = "") -> None:
    """What lies beyond the axes is drawn at their edge."""
    axes.plot(list(ratios), [min(max(ratio, 0), 2) for ratio in ratios.values()], ".",
              color=colour, markersize=2.5, markeredgewidth=0, label=label)
    axes.set_ylim(-0.12, 2.05)


def _mark_unlisted(axes: Any, truth: dict[Pair, int], ratios: dict[int, float]) -> None:
    ranks = [rank for rank in range(1, min(len(truth), RANKS) + 1) if rank not in ratios]
    axes.plot(ranks, [-0.06] * len(ranks), "|", color=GREY, markersize=4, markeredgewidth=0.4,
              label="not listed")


def bounds_by_rank(lab: Lab) -> Section:
    classic = Classic(1 << 18)
    engines = {"classic": classic.options, "default": default_engine(classic.table_bytes)}
    names = lab.choose(TEXT, KOSARAK, "drift")
    figure, grid = panels(2, len(names), 2.3, sharex=True, sharey=True)
    lines = []
    for name, column in zip(names, grid.T):
        truth = lab.truth(name)
        for (engine, options), axes in zip(engines.items(), column):
            run = lab.run(name, options, RANKS)
            lowers = _ratios(truth, run, lambda row: row.lower)
            uppers = _ratios(truth, run, lambda row: row.upper)
            _scatter(axes, lowers, "#009e73", "lower")
            _scatter(axes, uppers, "#aa3377", "upper")
            _mark_unlisted(axes, truth, lowers)
            title(axes, f"{name}, {engine}")
            exact = sum(lowers[rank] == uppers[rank] for rank in lowers)
            lines.append([f"{name}, {engine}", len(lowers), exact, _mean_error(lowers),
                          _mean_error(uppers), _peak(run)])
        column[-1].set_xlabel("true rank")
    for axes in grid[:, 0]:
        axes.set_ylabel("bound / true count")
    grid[0, 0].legend(markerscale=3, loc="upper left", fontsize=8)
    header = [f"of the top {RANKS:,}", "listed", "exact", "mean error, lower",
              "mean error, upper", "peak memory"]
    return Section(table(header, lines), figure, "Bounds divided by the true count, by rank")


def _mean_ratio(run: Run) -> float:
    return statistics.mean(row.lower / row.upper for row in run.rows) if run.rows else 0


def ratio_by_buckets(lab: Lab) -> Section:
    sizes = [Classic(1 << bits) for bits in range(6, 21, 2)]
    shared = [size for size in sizes if size.table_bytes >= LEAST_MEMORY]
    names = lab.choose("mushroom", "retail", "accidents or gcide", "flat")
    figure, grid = panels(1, len(names), sharey=True)
    for name, axes in zip(names, grid.flat):
        axes.plot([size.buckets for size in sizes],
                  [_mean_ratio(lab.run(name, size.options, 100)) for size in sizes],
                  "o-", color=CLASSIC, markersize=4, label="classic")
        axes.plot([size.buckets for size in shared],
                  [_mean_ratio(lab.run(name, default_engine(size.table_bytes), 100))
                   for size in shared], "s--", color=DEFAULT, fillstyle="none", label="default")
        axes.set_xscale("log", base=2)
        axes.set(xlabel="buckets, and MiB", ylim=(-0.03, 1.05))
        axes.set_xticks([size.buckets for size in sizes[1::2]],
                        [f"$2^{{{size.buckets.bit_length() - 1}}}$\n{size.table_bytes / MIB:.2g}"
                         for size in sizes[1::2]])
        title(axes, name)
    grid[0, 0].set_ylabel("mean lower / upper, top 100")
    grid[0, 0].legend(loc="lower right")
    return Section("", figure, "The ratio of the bounds against the number of buckets")


def _good_before_100_bad(rows: Sequence[Row]) -> int:
    bad = [place for place, row in enumerate(rows) if row.lower < 0.9 * row.upper][:100]
    return (bad[-1] + 1 if len(bad) == 100 else len(rows)) - len(bad)


def slots_at_equal_space(lab: Lab) -> Section:
    rows = 20_000
    shapes = [Classic(240_000 // slots, slots) for slots in (2, 4, 8, 12, 16, 24)]
    memory = min(shape.table_bytes for shape in shapes)
    names = lab.choose(KOSARAK, "retail", "accidents or gcide")
    figure, grid = panels(1, len(names))
    lines = []
    for name, axes in zip(names, grid.flat):
        *classic, default = (
            _good_before_100_bad(lab.run(name, options, rows).rows)
            for options in [*(shape.options for shape in shapes), default_engine(memory)])
        slots = [shape.slots for shape in shapes]
        axes.plot(slots, classic, "o-", color=CLASSIC, markersize=4, label="classic")
        axes.axhline(default, linestyle="--", color=DEFAULT, label="default")
        axes.set(xlabel="slots a bucket", xticks=slots, ylim=(0, 1.1 * max(*classic, default, 1)))
        title(axes, name)
        lines.append([name, *classic, default])
    grid[0, 0].set_ylabel("good rows before the 100th bad")
    grid[0, 0].legend()
    header = ["good rows", *(f"{shape.slots} slots" for shape in shapes),
              f"default, {memory / MIB:.1f} MiB"]
    return Section(table(header, lines), figure, "Good rows against the slots of a bucket")


def count_sketch(lab: Lab) -> Section:
    classic = Classic(50_000, repeats=11, count_sketch=True)
    single = Classic(classic.table_bytes // Classic(1).table_bytes)
    names = lab.choose(KOSARAK, "gcide")
    figure, grid = panels(len(names), 4, 2.3, sharex=True, sharey=True)
    lines = []
    for name, row_of_axes in zip(names, grid):
        truth = lab.truth(name)
        voted = lab.run(name, classic.options, EVERY_ROW)
        alone = lab.run(name, single.options, RANKS)
        default = lab.run(name, default_engine(classic.table_bytes), RANKS)
        shown = [("Count-Sketch", _ratios(truth, voted, lambda row: row.estimate), CLASSIC),
                 ("11 tables", _ratios(truth, voted, lambda row: row.upper), CLASSIC),
                 ("one table", _ratios(truth, alone, lambda row: row.upper), CLASSIC),
                 ("default", _ratios(truth, default, lambda row: row.upper), DEFAULT)]
        for (label, ratios, colour), axes in zip(shown, row_of_axes):
            _scatter(axes, ratios, colour)
            _mark_unlisted(axes, truth, ratios)
            title(axes, f"{name}, {label}")
            first_missing = next(rank for rank in itertools.count(1) if rank not in ratios)
            lines.append([f"{name}, {label}", len(ratios), first_missing - 1, _mean_error(ratios),
                          f"{statistics.mean(ratios.values()):.3f}" if ratios else "-"])
        row_of_axes[0].set_ylabel("estimate / true count")
    for axes in grid[-1]:
        axes.set_xlabel("true rank")
    header = [f"of the top {RANKS:,}, in {classic.table_bytes / MIB:.0f} MiB", "listed",
              "all listed to rank", "mean error", "mean ratio"]
    return Section(table(header, lines), figure, "Estimates divided by the true count, by rank")
