"""Measures and rankings by them, computed from a plain count."""
import collections
import decimal
import functools
import math

import numpy
import pytest

from harness import rows

MEASURES = ["support", "confidence", "lift", "jaccard", "cosine", "leverage", "pmi",
            "dice", "npmi", "llr", "conviction"]
WITH_DIRECTION = ["confidence", "conviction"]


@functools.cache
def ln(whole):
    return decimal.Context(prec=60).ln(whole)


def npmi(c, a, b, n):
    return 1 if c == n else 0 if c * n == a * b else (
        ln(c) + ln(n) - ln(a) - ln(b)) / (ln(n) - ln(c))


def llr(c, a, b, n):
    def x_ln_x(*counts):
        return sum(x * ln(x) for x in counts if x)
    c = max(c, a + b - n)
    size = 2 * (x_ln_x(c, a - c, b - c, n - a - b + c, n) - x_ln_x(a, n - a, b, n - b))
    return size * ((c * n > a * b) - (c * n < a * b))


def score_of(name, c, a, b, n):
    """A number that rises with the measure, rounded once: equal ones tie, on any processor."""
    if name in ("npmi", "llr", "conviction"):
        return numpy.vectorize(lambda *counts: float(true_value(name, *map(int, counts))),
                               otypes=[float])(c, a, b, n)[()]
    return {
        "count": lambda: c, "support": lambda: c / n, "confidence": lambda: c / a,
        "lift": lambda: c * n / (a * b), "jaccard": lambda: c / (a + b - c),
        "cosine": lambda: c * c / (a * b), "leverage": lambda: (c * n - a * b) / (n * n),
        "pmi": lambda: c * n / (a * b), "dice": lambda: 2 * c / (a + b)}[name]()


@functools.cache
def true_value(name, c, a, b, n):
    """The double nearest to a fraction; a root or a logarithm to 30 digits, by no libm."""
    if name == "conviction":
        return math.inf if c == a else a * (n - b) / (n * (a - c))
    if name not in ("cosine", "pmi", "npmi", "llr"):
        return score_of(name, c, a, b, n)
    with decimal.localcontext(prec=60):
        value = {"cosine": lambda: c / decimal.Decimal(a * b).sqrt(),
                 "pmi": lambda: (ln(c * n) - ln(a * b)) / ln(2),
                 "npmi": lambda: npmi(c, a, b, n), "llr": lambda: llr(c, a, b, n)}[name]()
    return decimal.Context(prec=30).plus(value)  # so that log₂ 8 is 3


def check_measure(fields, name, value):
    def shown(field):
        return fields[field] if fields[field] is not None else (
            -math.inf if name == "pmi" else math.inf)

    if name + "_lower" in fields:
        assert shown(name + "_lower") <= value <= shown(name + "_upper"), (name, fields)
        assert fields[name] == fields[name + "_lower"], (name, fields)
    elif name in ("cosine", "pmi"):  # the fraction is rounded first, and then its root or logarithm
        assert fields[name] == pytest.approx(float(value), rel=2**-51, abs=2**-52), (name, fields)
    else:
        assert shown(name) == float(value), (name, fields)


def check_measures(fields, c, a, b, n):
    """For a row of a report with --measures all."""
    for name in MEASURES:
        check_measure(fields, name, true_value(name, c, a, b, n))
    for name in WITH_DIRECTION:
        check_measure(fields, name + "_reverse", true_value(name, c, b, a, n))


def meets(c, a, b, n, one_way, min_confidence=0, min_lift=0):
    """For whole numbers or arrays of them, and thresholds as Fractions."""
    given = a if one_way else numpy.minimum(a, b)
    return ((c * min_confidence.denominator >= given * min_confidence.numerator)
            & (c * n * min_lift.denominator >= a * b * min_lift.numerator))


def plain_ranking(truth, name, min_count, k=None, per_item=None, **thresholds):
    keep = truth.counts >= min_count
    a, b, c = truth.a[keep], truth.b[keep], truth.counts[keep]
    if per_item:
        a, b, c = numpy.r_[a, b], numpy.r_[b, a], numpy.r_[c, c]
    keep = meets(c, truth.totals[a], truth.totals[b], truth.baskets, per_item, **thresholds)
    a, b, c = a[keep], b[keep], c[keep]
    score = score_of(name, c, truth.totals[a], truth.totals[b], truth.baskets)
    if name in WITH_DIRECTION and not per_item:
        reverse = score_of(name, c, truth.totals[b], truth.totals[a], truth.baskets)
        score = numpy.maximum(score, reverse)
    order = numpy.lexsort((b, a, -c, -score))
    if per_item:
        by_item = numpy.argsort(a[order], kind="stable")
        items = a[order][by_item]
        place = numpy.arange(len(items)) - numpy.searchsorted(items, items)
        order = order[numpy.sort(by_item[place < per_item])]
    return [(truth.items[a[i]], truth.items[b[i]], c[i], c[i]) for i in order[:k]]


def check_ranking(truth, report, name, min_count, k=None, per_item=None, **thresholds):
    """Asserts all that a report with --measures all claims, exact or not."""
    def totals(row):
        return [int(truth.totals[truth.index[item]]) for item in row[:2]]

    def score(row, count):
        directions = [totals(row)] if per_item else [totals(row), totals(row)[::-1]]
        return max(score_of(name, count, a, b, truth.baskets) for a, b in directions)

    def contest(row):
        return row[0] if per_item else None

    expected = plain_ranking(truth, name, min_count, k, per_item, **thresholds)
    listed = rows(report)
    winners = collections.defaultdict(list)
    for row in expected:
        winners[contest(row)].append(score(row, row[2]))
    for fields, row, count in zip(report["pairs"], listed, truth.counts_of(listed)):
        assert row[2] <= count <= row[3], (fields, count)
        check_measures(fields, int(count), *totals(row), truth.baskets)
        if fields["certain"]:
            assert meets(count, *totals(row), truth.baskets, per_item, **thresholds), fields
            assert count >= min_count and score(row, count) >= winners[contest(row)][-1], fields
    names = {frozenset(row[:2]) for row in listed}
    unlisted = [row[2] for row in truth.top(len(listed) + 1) if frozenset(row[:2]) not in names]
    assert max(unlisted, default=0) <= report["unlisted_upper"]
    assert not report["exact"] or listed == expected
