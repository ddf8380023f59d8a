"""Questions whose reports may have millions of rows, and their true answers by plain_rows."""
import functools
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.answers import Check, WrongAnswer
from bench.cache import Cache
from bench.peers import PROGRAMS, Tools

EXPECTED_ROW = np.dtype([("item", "u4"), ("partner", "u4"), ("value", "f8"), ("score", "f8")])
PARTNERS = 10


@dataclass(frozen=True)
class Question:
    options: str  # how crop is asked; the other fields say what that means
    measure: str = "count"
    min_count: int = 0
    per_item: int = 0
    top: int = 0
    grouped: bool = False

    def arguments(self, path: Path) -> list[object]:
        return [*(["multiply"] if self.measure == "product" else []), path, *self.options.split()]


PARTNERS_BY_COUNT = Question(f"--per-item {PARTNERS} --grouped", per_item=PARTNERS, grouped=True)


@dataclass(frozen=True)
class Numbered:
    """An input with numbers for its items. Item n is called by line n of `names`, if it has any."""

    baskets: Path
    names: tuple[Path, ...] = ()

    @functools.cached_property
    def numbers(self) -> dict[str, str]:
        return {name: str(number) for file in self.names
                for number, name in enumerate(file.read_text().split())}

    def translated(self, text: str) -> str:
        if not self.names:
            return text
        return "".join(" ".join([self.numbers.get(word, word) for word in line.split()]) + "\n"
                       for line in text.splitlines())


def write_names(text: Path, names: Path) -> None:
    """In crop's order of items, for a text with no numbers in it."""
    with text.open("rb") as lines:
        words = {word for line in lines for word in line.split()}
    names.write_bytes(b"".join(word + b"\n" for word in sorted(words)))


class Truths:
    """Makes checks, from true answers that it keeps in the cache."""

    def __init__(self, tools: Tools, cache: Cache) -> None:
        self._tools = tools
        self._cache = cache
        self._checks: dict[Path, Check] = {}

    def numbered(self, path: Path) -> Numbered:
        with path.open("rb") as file:
            if path.suffix != ".dat" or file.readline().split()[0].isdigit():
                return Numbered(path)
        names = self._cache.file("names", [path], lambda made: write_names(path, made))
        return Numbered(self._cache.file(
            f"{path.stem}-numbered.dat", [path],
            lambda made: made.write_text(Numbered(path, (names,)).translated(path.read_text()))),
            (names,))

    def rows(self, path: Path, question: Question) -> NDArray[np.void]:
        return np.fromfile(self._counted(path, question, 1), EXPECTED_ROW)

    def check(self, path: Path, question: Question, copies: int = 1) -> Check:
        """For crop's report on that many copies of the file."""
        return self.check_against(self._counted(path, question, copies), question.measure,
                                  *self.numbered(path).names)

    def check_against(self, expected: Path, measure: str, *names: Path) -> Check:
        """Compares every cell of every row, in order. `names` is a file of them, if items have."""
        program = self._tools.program("compare_report")

        def compare(report: Path) -> None:
            compared = subprocess.run([program, expected, report, measure, *names],
                                      stdout=subprocess.PIPE, text=True, errors="replace")
            if compared.returncode:
                raise WrongAnswer(compared.stdout.strip())

        # The runner knows by a check's identity which bytes it has passed.
        return self._checks.setdefault(expected, compare)

    def _counted(self, path: Path, question: Question, copies: int) -> Path:
        asked = (self.numbered(path).baskets, copies, question.measure, question.min_count,
                 question.per_item, question.top, "grouped" if question.grouped else "ranked")

        def count(made: Path) -> None:
            with made.open("wb") as file:
                subprocess.run([self._tools.program("plain_rows", "-pthread"), *map(str, asked)],
                               stdout=file, check=True)

        return self._cache.file("rows", [PROGRAMS / "plain_rows.cpp", *asked], count)
