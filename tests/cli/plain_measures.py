"""Measures and rankings by them, computed from a plain count."""
import collections
import decimal
import functools
import math

import numpy
import pytest

from harness import rows

MEASURES = ["support", "confidence", "lift", "jaccard", "cosine", "leverage", "pmi"]
LN_2 = decimal.Context(prec=40).ln(2)


def score_of(name, c, a, b, n):
    """A fraction that rises with the measure, rounded once: equal ones tie, on any processor."""
    return {
        "count": lambda: c, "support": lambda: c / n, "confidence": lambda: c / a,
        "lift": lambda: c * n / (a * b), "jaccard": lambda: c / (a + b - c),
        "cosine": lambda: c * c / (a * b), "leverage": lambda: (c * n - a * b) / (n * n),
        "pmi": lambda: c * n / (a * b)}[name]()


@functools.cache
def true_value(name, c, a, b, n):
    """The double nearest to a fraction; a root or a logarithm to 30 digits, by no libm."""
    if name not in ("cosine", "pmi"):
        return score_of(name, c, a, b, n)
    with decimal.localcontext(prec=40):
        score = score_of(name, *map(decimal.Decimal, (c, a, b, n)))
        value = score.sqrt() if name == "cosine" else score.ln() / LN_2
    return decimal.Context(prec=30).plus(value)  # so that log₂ 8 is 3


def check_measure(fields, name, value):
    if name + "_lower" in fields:
        lower, upper = (-math.inf if fields[name + side] is None else fields[name + side]
                        for side in ("_lower", "_upper"))
        assert lower <= value <= upper and fields[name] == fields[name + "_lower"], (name, fields)
    elif isinstance(value, float):
        assert fields[name] == value, (name, fields)
    else:  # the fraction is rounded first, and then its root or logarithm
        assert fields[name] == pytest.approx(float(value), rel=2**-51, abs=2**-52), (name, fields)


def plain_ranking(truth, name, min_count, k=None, per_item=None):
    keep = truth.counts >= min_count
    a, b, c = truth.a[keep], truth.b[keep], truth.counts[keep]
    if per_item:
        a, b, c = numpy.r_[a, b], numpy.r_[b, a], numpy.r_[c, c]
    score = score_of(name, c, truth.totals[a], truth.totals[b], truth.baskets)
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
    def totals(row):
        return [int(truth.totals[truth.index[item]]) for item in row[:2]]

    def score(row, count):
        directions = [totals(row)] if per_item else [totals(row), totals(row)[::-1]]
        return max(score_of(name, count, a, b, truth.baskets) for a, b in directions)

    def contest(row):
        return row[0] if per_item else None

    expected, listed = plain_ranking(truth, name, min_count, k, per_item), rows(report)
    winners = collections.defaultdict(list)
    for row in expected:
        winners[contest(row)].append(score(row, row[2]))
    for fields, row, count in zip(report["pairs"], listed, truth.counts_of(listed)):
        assert row[2] <= count <= row[3], (fields, count)
        for measure in MEASURES:
            value = true_value(measure, int(count), *totals(row), truth.baskets)
            check_measure(fields, measure, value)
        if fields["certain"]:
            assert count >= min_count and score(row, count) >= winners[contest(row)][-1], fields
    names = {frozenset(row[:2]) for row in listed}
    unlisted = [row[2] for row in truth.top(len(listed) + 1) if frozenset(row[:2]) not in names]
    assert max(unlisted, default=0) <= report["unlisted_upper"]
    assert not report["exact"] or listed == expected
