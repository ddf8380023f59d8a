"""The targets for words that stand near each other, against the counters of word embedding."""
from pathlib import Path
from typing import Sequence

import numpy as np
from numpy.typing import NDArray

from bench.answers import Check, WrongAnswer
from bench.peers import Peer
from bench.questions import EXPECTED_ROW, write_names
from bench.ratios import Ratios
from bench.results import Verdict
from bench.runner import Case, Runner

WINDOW = 5
TOP = 100
GLOVE_RECORD = np.dtype([("word", "i4"), ("context", "i4"), ("count", "f8")])


def _places(words: Path) -> dict[bytes, int]:
    return {word: place for place, word in enumerate(words.read_bytes().split())}


def _count(text: Path, words: Path) -> NDArray[np.void]:
    """Each two places of a line that are near and hold different words, in a report's order."""
    places = _places(words)
    lines = [line.split() for line in text.read_bytes().splitlines()]
    tokens = np.array([places[word] for line in lines for word in line])
    line_of = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    keys = []
    for distance in range(1, WINDOW + 1):
        a, b = tokens[:-distance], tokens[distance:]
        counted = (line_of[:-distance] == line_of[distance:]) & (a != b)
        keys.append((np.minimum(a, b) * len(places) + np.maximum(a, b))[counted])
    pairs, counts = np.unique(np.concatenate(keys), return_counts=True)
    rows = np.zeros(len(pairs), EXPECTED_ROW)
    rows["item"], rows["partner"] = np.divmod(pairs, len(places))
    rows["value"] = rows["score"] = counts
    return rows[np.argsort(-counts, kind="stable")]


def _truth(runner: Runner, text: Path) -> tuple[Path, Path]:
    """The files of its words, and of all its rows."""
    sources = [text, Path(__file__)]
    words = runner.cache.file("words", sources, lambda made: write_names(text, made))
    return words, runner.cache.file("rows", sources, lambda made: _count(text, words).tofile(made))


def is_the_top(runner: Runner, text: Path, copies: int = 1) -> Check:
    words, rows = _truth(runner, text)
    top = np.fromfile(rows, EXPECTED_ROW, TOP)
    top["value"] = top["score"] = top["value"] * copies
    return runner.truths.check_against(runner.cache.file("top", [rows, copies], top.tofile),
                                       "count", words)


def bounds_hold(runner: Runner, text: Path, copies: int = 1) -> Check:
    """For a top that need not be exact, but must be among a hundred times as many rows."""
    words, rows = _truth(runner, text)
    names = words.read_bytes().split()
    counts = {(names[item], names[partner]): count * copies
              for item, partner, count, _ in np.fromfile(rows, EXPECTED_ROW, 100 * TOP).tolist()}

    def check(report: Path) -> None:
        listed = [line.split(b"\t") for line in report.read_bytes().splitlines()[1:]]
        held = sum(int(lower) <= counts.get((a, b), -1) <= int(upper)
                   for _, a, b, lower, upper, _ in listed)
        if not held == len(listed) == TOP:
            raise WrongAnswer(f"the bounds hold in {held} of its {len(listed)} rows")
    return check


def _has_the_counts(expected: Path, words: Path, vocabulary: Path) -> Check:
    """For GloVe's records, which have each pair both ways round, and words with themselves."""
    def by_pair(a: NDArray[np.int64], b: NDArray[np.int64],
                counts: NDArray[np.float64]) -> NDArray[np.int64]:
        keys = a.astype(np.int64) << 32 | b
        order = np.argsort(keys)
        return np.stack([keys[order], counts[order].astype(np.int64)])

    def check(output: Path) -> dict[str, float]:
        places = _places(words)
        own = np.array([places[line.split()[0]] for line in vocabulary.read_bytes().splitlines()])
        records, rows = np.fromfile(output, GLOVE_RECORD), np.fromfile(expected, EXPECTED_ROW)
        a, b = own[records["word"] - 1], own[records["context"] - 1]
        if not np.array_equal(by_pair(a[a < b], b[a < b], records["count"][a < b]),
                              by_pair(rows["item"], rows["partner"], rows["value"])):
            raise WrongAnswer(f"its {np.sum(a < b)} pairs are not the {len(rows)} counted")
        return {"pairs": len(rows)}
    return check


def window(runner: Runner, texts: Sequence[Path], counters: Sequence[Peer]) -> list[Verdict]:
    runner.results.notes.append(
        f"In window, the peer has no top {TOP}. Its time for all pairs stands for that too.")
    for_all, for_top = Ratios(), Ratios()
    for text in texts:
        words, rows = _truth(runner, text)
        case = Case("window", text.name)
        arguments = [text, "--window", WINDOW]
        crop_all = runner.crop(case, [*arguments, "--min-count", 1],
                               runner.truths.check_against(rows, "count", words))
        crop_top = runner.crop(case, [*arguments, "-k", TOP],
                               is_the_top(runner, text), f"crop, top {TOP}")
        vocabulary = runner.scratch / "vocabulary"
        peer = runner.best_peer(case, counters,
                                {"input": text, "window": WINDOW, "vocabulary": vocabulary},
                                _has_the_counts(rows, words, vocabulary))
        for_all.add_peer(text.name, peer, crop_all)
        for_top.add_peer(text.name, peer, crop_top)
    return [for_all.least("window: peer's time / crop's for all pairs", 5),
            for_top.least(f"window: peer's time / crop's for the top {TOP}", 25)]
