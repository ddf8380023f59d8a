"""Measures and rankings by them, computed from a plain count."""
import collections

import numpy

from harness import rows

MEASURES = ["support", "confidence", "lift", "jaccard", "cosine", "leverage", "pmi"]


def measure_of(name, c, a, b, n):
    """Each is one rounding of an exact fraction, so that equal fractions tie."""
    return {
        "count": lambda: c, "support": lambda: c / n, "confidence": lambda: c / a,
        "lift": lambda: c * n / (a * b), "jaccard": lambda: c / (a + b - c),
        "cosine": lambda: numpy.sqrt(c * c / (a * b)),
        "leverage": lambda: (c * n - a * b) / (n * n),
        "pmi": lambda: numpy.log2(c * n / (a * b))}[name]()


def plain_ranking(truth, name, min_count, k=None, per_item=None):
    keep = truth.counts >= min_count
    a, b, c = truth.a[keep], truth.b[keep], truth.counts[keep]
    if per_item:
        a, b, c = numpy.r_[a, b], numpy.r_[b, a], numpy.r_[c, c]
    score = measure_of(name, c, truth.totals[a], truth.totals[b], truth.baskets)
    if name == "confidence" and not per_item:
        score = numpy.maximum(score, c / truth.totals[b])
    order = numpy.lexsort((b, a, -c, -score))
    if per_item:
        by_item = numpy.argsort(a[order], kind="stable")
        items = a[order][by_item]
        place = numpy.arange(len(items)) - numpy.searchsorted(items, items)
        order = order[numpy.sort(by_item[place < per_item])]
    return [(truth.items[a[i]], truth.items[b[i]], c[i], c[i]) for i in order[:k]]


def check_ranking(truth, report, name, min_count, k=None, per_item=None):
    """Asserts all that a report with --measures all claims, exact or not."""
    def measures(measure, row, count):
        a, b = (truth.totals[truth.index[item]] for item in row[:2])
        return [measure_of(measure, count, *totals, truth.baskets) for totals in ((a, b), (b, a))]

    def score(row, count):
        return max(measures(name, row, count)[:1 if per_item else 2])

    def contest(row):
        return row[0] if per_item else None

    expected, listed = plain_ranking(truth, name, min_count, k, per_item), rows(report)
    winners = collections.defaultdict(list)
    for row in expected:
        winners[contest(row)].append(score(row, row[2]))
    for fields, row, count in zip(report["pairs"], listed, truth.counts_of(listed)):
        assert row[2] <= count <= row[3], (fields, count)
        for measure in MEASURES:
            lower, upper = (fields.get(measure + side, fields[measure])
                            for side in ("_lower", "_upper"))
            value = measures(measure, row, count)[0]
            assert (lower is None or lower <= value) and value <= upper, fields
        if fields["certain"]:
            assert count >= min_count and score(row, count) >= winners[contest(row)][-1], fields
    names = {frozenset(row[:2]) for row in listed}
    unlisted = [row[2] for row in truth.top(len(listed) + 1) if frozenset(row[:2]) not in names]
    assert max(unlisted, default=0) <= report["unlisted_upper"]
    assert not report["exact"] or listed == expected
