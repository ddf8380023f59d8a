"""A plain count of pairs that shares nothing with crop, to hold its reports to."""
import copy
import functools

import numpy
import scipy.sparse

from harness import rows


def item_order(item):
    return (0, int(item), item.encode()) if item.isascii() and item.isdigit() else (
        1, 0, item.encode())


def as_text(baskets):
    return "".join(" ".join(map(str, basket)) + "\n" for basket in baskets)


class Truth:
    def __init__(self, baskets):
        baskets = [set(map(str, basket)) for basket in baskets if len(basket)]
        self.baskets = len(baskets)
        self.pairs_seen = sum(len(basket) * (len(basket) - 1) // 2 for basket in baskets)
        self.items = sorted(set().union(*baskets), key=item_order)
        self.index = {item: i for i, item in enumerate(self.items)}
        columns = [self.index[item] for basket in baskets for item in basket]
        starts = numpy.cumsum([0] + [len(basket) for basket in baskets])
        matrix = scipy.sparse.csr_matrix(
            (numpy.ones(len(columns), numpy.int64), columns, starts),
            shape=(len(baskets), len(self.items)))
        product = matrix.T @ matrix
        self.totals = product.diagonal()
        self.table = scipy.sparse.triu(product, 1, "csr")
        self.table.sort_indices()
        upper = self.table.tocoo()
        order = numpy.argsort(-upper.data, kind="stable")  # ties stay in the order of their items
        self.a, self.b, self.counts = upper.row[order], upper.col[order], upper.data[order]

    def top(self, k=None, min_count=1):
        """The rows of an exact report."""
        size = min(int((self.counts >= min_count).sum()), k or len(self.counts))
        return [(self.items[a], self.items[b], int(count), int(count))
                for a, b, count in zip(self.a[:size], self.b[:size], self.counts[:size])]

    def only(self, focus, excluded):
        """The same, with just the pairs that have an item in focus and no excluded one."""
        def having(items):
            ids = [self.index[item] for item in items]
            return numpy.isin(self.a, ids) | numpy.isin(self.b, ids)
        keep = having(focus) & ~having(excluded)
        part = copy.copy(self)
        part.a, part.b, part.counts = self.a[keep], self.b[keep], self.counts[keep]
        return part

    def counts_of(self, pairs):
        places = [sorted((self.index[pair[0]], self.index[pair[1]])) for pair in pairs]
        return self.table[tuple(zip(*places))].A1.tolist() if places else []

    def check(self, report, k=None, min_count=1):
        """Asserts all that a report by count claims, exact or not."""
        assert (report["baskets"], report["pairs_seen"]) == (self.baskets, self.pairs_seen)
        listed = rows(report)
        assert listed == sorted(listed, key=lambda row: (
            -row[2], -row[3], item_order(row[0]), item_order(row[1])))
        names = {row[:2] for row in listed}
        assert len(names) == len(listed)
        needed = max(min_count, self.counts[k - 1] if k and k <= len(self.counts) else 1)
        for row, count in zip(report["pairs"], self.counts_of(listed)):
            assert row["lower"] <= count <= row["upper"], (row, count)
            assert count >= needed or not row["certain"], (row, count)
        unlisted = [row[2] for row in self.top(len(listed) + 1) if row[:2] not in names]
        assert max(unlisted, default=0) <= report["unlisted_upper"]
        if report["exact"]:
            assert listed == self.top(k, min_count)
            assert all(row["certain"] for row in report["pairs"])


@functools.lru_cache(maxsize=2)
def truth_of(path, separator=None):
    return Truth([[cell.strip() for cell in line.split(separator)]
                  for line in path.read_text().splitlines()])
