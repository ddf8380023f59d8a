"""Questions whose reports may have millions of rows, and their true answers by plain_rows."""
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import numpy as np
from numpy.typing import NDArray

from bench.answers import Check, WrongAnswer
from bench.peers import Tools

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


class Truths:
    """Makes checks. Only the latest true answer is kept, as one may take a gigabyte."""

    def __init__(self, tools: Tools, scratch: Path) -> None:
        self._tools = tools
        self._file = scratch / "expected"
        self._held: Optional[tuple[Path, Question, int]] = None
        self._checks: dict[tuple[Path, Question, int], Check] = {}

    def rows(self, path: Path, question: Question) -> NDArray[np.void]:
        return np.fromfile(self._counted(path, question, 1), EXPECTED_ROW)

    def check(self, path: Path, question: Question, copies: int = 1) -> Check:
        """For crop's report on that many copies of the file: every cell of every row, in order."""
        def compare(report: Path) -> None:
            compared = subprocess.run(
                [self._tools.program("compare_report"), self._counted(path, question, copies),
                 report, question.measure], stdout=subprocess.PIPE, text=True, errors="replace")
            if compared.returncode:
                raise WrongAnswer(compared.stdout.strip())

        # The runner knows by a check's identity which bytes it has passed.
        return self._checks.setdefault((path, question, copies), compare)

    def _counted(self, path: Path, question: Question, copies: int) -> Path:
        if self._held != (path, question, copies):
            words = (self._tools.program("plain_rows", "-pthread"), path, copies, question.measure,
                     question.min_count, question.per_item, question.top,
                     "grouped" if question.grouped else "ranked")
            self._file.unlink(missing_ok=True)
            with self._file.open("wb") as file:
                subprocess.run([str(word) for word in words], stdout=file, check=True)
            self._held = path, question, copies
        return self._file
