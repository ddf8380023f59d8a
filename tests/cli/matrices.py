"""Random matrices, and their products in exact arithmetic."""
import collections
import functools
import random
from fractions import Fraction

BANNER = "%%MatrixMarket matrix "
SCALE = 1000  # real values have three decimals, which no double holds exactly


def entries(report):
    return {(entry["row"], entry["column"]): entry for entry in report["entries"]}


def random_cells(seed, rows, columns, count):
    """Signed and skewed, with a few heavy cells. No coordinate repeats."""
    rng = random.Random(seed)
    return {(int(rows * rng.random() ** 2) + 1, rng.randint(1, columns)):
            rng.choice((-1, 1)) * int(20 * rng.paretovariate(1.5) - 19) for _ in range(count)}


def as_text(cells, rows, columns, field):
    lines = [f"{row} {column} {value if field == 'integer' else f'{value}e-3'}\n"
             for (row, column), value in cells.items()]
    return f"{BANNER}coordinate {field} general\n{rows} {columns} {len(cells)}\n" + "".join(lines)


class Product:
    """A·B for two random matrices: `a` and `b` as text, and `true` entries in units of `unit`."""

    def __init__(self, seed, field, size, inner, count):
        a = random_cells(seed, size, inner, count)
        b = {(row, column): value
             for (column, row), value in random_cells(seed + 1, size, inner, count).items()}
        self.a, self.b = as_text(a, size, inner, field), as_text(b, inner, size, field)
        self.unit = Fraction(1, 1 if field == "integer" else SCALE**2)
        rows_of_b = collections.defaultdict(list)
        for (row, column), value in b.items():
            rows_of_b[row].append((column, value))
        sums = collections.Counter()
        for (row, inner_index), left in a.items():
            for column, right in rows_of_b[inner_index]:
                sums[row, column] += left * right
        self.true = {entry: value for entry, value in sums.items() if value}
        self.ranked = sorted(sorted(self.true), key=lambda entry: -abs(self.true[entry]))

    def magnitude(self, entry):
        return abs(self.true.get(entry, 0)) * self.unit

    def check_bounds(self, report):
        listed = entries(report)
        assert len(listed) == len(report["entries"])
        for entry, row in listed.items():
            assert row["lower"] <= self.true.get(entry, 0) * self.unit <= row["upper"], row
        unlisted = next((entry for entry in self.ranked if entry not in listed), None)
        assert self.magnitude(unlisted) <= report["unlisted_upper"]

    def check_top(self, report, k):
        self.check_bounds(report)
        least = self.magnitude(self.ranked[k - 1])
        for entry, row in entries(report).items():
            assert not row["certain"] or self.magnitude(entry) >= least, row
        if report["exact"] and self.unit == 1:
            assert list(entries(report)) == self.ranked[:k]
        elif report["exact"]:  # rounding may order equal entries either way
            assert (sorted(map(self.magnitude, entries(report)), reverse=True)
                    == list(map(self.magnitude, self.ranked[:k])))


@functools.cache
def large_product(field):
    """Its entries, and its factors' too, are several times what 4 MiB holds."""
    return Product(1, field, size=3000, inner=4000, count=45_000)
