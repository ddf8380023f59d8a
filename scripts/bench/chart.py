"""A chart of the times of crop and its peers: a line for each case, on a logarithmic scale."""
import itertools
from pathlib import Path

from matplotlib.figure import Figure

from bench.results import Results

TITLES = {"miners": "Exact top k of a file", "pipe": "Top 1,000 of a pipe in 32 MiB",
          "classic": "--classic", "multiply": "Top 100 of a matrix product"}
CROP_STYLE = ("o", "#d55e00")
PEER_STYLES = (("s", "#0072b2"), ("^", "#56b4e9"), ("v", "#009e73"), ("D", "#332288"),
               ("P", "#555555"), ("X", "#cc79a7"), ("*", "#e69f00"), ("p", "#999933"))


def draw(results: Results, path: Path) -> None:
    # crop's runs with other seeds are for its recall, and are no peers.
    shown = [taken for taken in results.measurements
             if taken.job in TITLES and (taken.program == "crop" or taken.is_of_peer)]
    if not shown:
        raise ValueError(f"the chart needs one of the jobs {', '.join(TITLES)}")
    cases = {job: list(dict.fromkeys(taken.case for taken in shown if taken.job == job))
             for job in dict.fromkeys(taken.job for taken in shown)}
    peers = dict.fromkeys(taken.program for taken in shown if taken.program != "crop")
    styles = {"crop": CROP_STYLE, **dict(zip(peers, itertools.cycle(PEER_STYLES)))}

    heights = [len(names) + 0.5 for names in cases.values()]
    figure = Figure(figsize=(8.5, 1 + 0.24 * sum(heights) + 0.4 * len(cases)), layout="constrained")
    panels = dict(zip(cases, figure.subplots(len(cases), squeeze=False, sharex=True,
                                             height_ratios=heights)[:, 0]))
    for job, panel in panels.items():
        panel.set_title(TITLES[job], loc="left", fontsize=10, fontweight="bold")
        panel.set(xscale="log", ylim=(len(cases[job]) - 0.25, -0.75), axisbelow=True)
        panel.set_yticks(range(len(cases[job])), cases[job])
        panel.xaxis.set_major_formatter("{x:g}")
        panel.grid(color="#e4e4e4")
    for taken in shown:
        if seconds := taken.seconds or taken.stopped_at:
            marker, colour = styles[taken.program]
            panels[taken.job].plot(seconds, cases[taken.job].index(taken.case), marker=marker,
                                   color=colour, fillstyle="full" if taken.seconds else "none")
    bottom = list(panels.values())[-1]
    bottom.set_xlabel("seconds (a hollow mark: stopped there, unfinished)")
    keys = [bottom.plot([], [], marker, color=colour)[0] for marker, colour in styles.values()]
    next(iter(panels.values())).legend(keys, styles, loc="upper left", bbox_to_anchor=(1, 1),
                                       frameon=False)
    figure.savefig(path, dpi=130)
