"""Fisher's test and Benjamini and Hochberg's procedure in exact fractions, over every pair."""
import collections
import functools
import itertools
import json
from decimal import Decimal
from fractions import Fraction
from math import comb

from plain import item_order

Pair = collections.namedtuple("Pair", "first second count a b p q", defaults=[None])


@functools.cache
def fisher(c, a, b, n, negative=False):
    counts = range(c + 1) if negative else range(c, min(a, b) + 1)
    return Fraction(sum(comb(a, k) * comb(n - a, b - k) for k in counts), comb(n, b))


def with_q(pairs):
    pairs = sorted(pairs, key=lambda pair: -pair.p)
    adjusted = (pair.p * len(pairs) / (len(pairs) - place) for place, pair in enumerate(pairs))
    return [pair._replace(q=q) for pair, q in zip(pairs, itertools.accumulate(adjusted, min))]


def pairs_of(baskets, negative=False, population=None, focus=(), across=False):
    """For `across`, an item is (column, name). It returns those that may be rows, and the tests."""
    baskets = [set(basket) for basket in baskets if basket]
    n = population or len(baskets)
    totals = collections.Counter(item for basket in baskets for item in basket)
    name = (lambda item: item[1]) if across else (lambda item: item)
    items = sorted(totals, key=(lambda item: (item[0], item_order(item[1]))) if across
                   else item_order)
    counts = collections.Counter(
        pair for basket in baskets for pair in itertools.permutations(basket, 2))
    pairs = with_q(
        Pair(name(x), name(y), counts[x, y], totals[x], totals[y],
             fisher(counts[x, y], totals[x], totals[y], n, negative))
        for x, y in itertools.combinations(items, 2)
        if (not across or x[0] != y[0]) and (not focus or {name(x), name(y)} & set(focus)))
    is_row = (lambda pair: pair.count * n < pair.a * pair.b) if negative else (
        lambda pair: pair.count > 0)
    return list(filter(is_row, pairs)), len(pairs)


def in_order(pairs, score, top=None, per_item=None, lists=lambda item: True, both_ways=True):
    def key(pair):
        return score(pair), -pair.count, item_order(pair.first), item_order(pair.second)

    if per_item:
        back = [pair._replace(first=pair.second, second=pair.first, a=pair.b, b=pair.a)
                for pair in pairs if both_ways]
        partners = collections.defaultdict(list)
        for pair in sorted(pairs + back, key=key):
            partners[pair.first].append(pair)
        pairs = [pair for item in filter(lists, partners) for pair in partners[item][:per_item]]
    return sorted(pairs, key=key)[:top]


def exact_json(done):
    """A double would make 0 of the least p."""
    return json.loads(done.stdout, parse_float=lambda text: Fraction(Decimal(text)))


def check_rows(report, expected):
    assert report["exact"] and all(row["certain"] for row in report["pairs"])
    assert [(row["item_a"], row["item_b"], row["lower"]) for row in report["pairs"]] == [
        pair[:3] for pair in expected]
    for row, pair in zip(report["pairs"], expected):
        for name in {"p", "q"} & set(row):
            assert abs(row[name] / getattr(pair, name) - 1) < 1e-10, (row, name)
