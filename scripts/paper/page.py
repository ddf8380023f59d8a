"""Plots and tables, and their places in the page. The prose around them is left alone."""
import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Optional, Sequence

from matplotlib.figure import Figure

CLASSIC = "#0072b2"
DEFAULT = "#d55e00"
GREY = "#777777"


@dataclass(frozen=True)
class Section:
    text: str
    figure: Optional[Figure] = None
    caption: str = ""


def table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    """Whole numbers get commas, and every column but the first is set to the right."""
    cells = [[f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in line]
             for line in (header, ["---"] + ["--:"] * (len(header) - 1), *lines)]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def panels(rows: int, columns: int, height: float = 2.5, **sharing: Any) -> tuple[Figure, Any]:
    """A figure as wide as a page, and its grid of axes."""
    figure = Figure(figsize=(9.5, 0.4 + height * rows), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        axes.grid(color="#e8e8e8")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, grid


def title(axes: Any, text: str) -> None:
    axes.set_title(text, loc="left", fontsize=10)


def _save(figure: Figure, path: Path) -> None:
    from PIL import Image  # comes with Matplotlib

    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=90)
    path.parent.mkdir(exist_ok=True)
    Image.open(drawn).convert("RGB").quantize(64, Image.MAXCOVERAGE).save(path, optimize=True)


def _marks(name: str) -> "re.Pattern[str]":
    return re.compile(f"(?<=<!-- reproduce: {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)


class Page:
    def __init__(self, path: Path, names: Iterable[str]) -> None:
        self._path = path
        for name in names:
            if not _marks(name).search(path.read_text()):
                raise ValueError(f"{path} has no place for '{name}'")

    def replace(self, name: str, section: Section) -> None:
        parts = [section.text]
        if section.figure:
            plot = f"plots/paper-{name}.png"
            _save(section.figure, self._path.parent / plot)
            parts.insert(0, f"![{section.caption}]({plot})")
        block = "\n" + "\n\n".join(filter(None, parts)) + "\n\n"
        self._path.write_text(_marks(name).sub(lambda _: block, self._path.read_text(), count=1))
