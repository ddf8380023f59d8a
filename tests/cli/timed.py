"""Seeded logs with times, and a plain count of them that shares nothing with crop."""
import collections
import datetime
import itertools
import random
from typing import NamedTuple

from harness import rows
from plain import item_order

COLUMNS = ["--basket-column", "user", "--item-column", "page", "--time-column", "time"]
# Half an hour before the clocks of Berlin go back.
START = datetime.datetime(2024, 10, 27, 0, 30, tzinfo=datetime.timezone.utc)


class Row(NamedTuple):
    user: str
    time: int  # seconds after START
    page: str
    weight: int = 1


def make_log(seed, size, users, pages, seconds):
    """In order of time. Users come in bursts, with repeats and equal times."""
    rng = random.Random(seed)
    log = []
    while len(log) < size:
        user, time = rng.randrange(users), rng.randrange(seconds)
        for _ in range(rng.choice([1, 2, 3, 5, 12])):
            time += rng.choice([0, 0, 1, 2, 5, 10, 11])
            page = int(pages ** rng.random())
            log.append(Row(f"u{user}", time, f"p{page}" if page % 3 else str(page), 1 + user % 3))
    return sorted(log, key=lambda row: row.time)


def in_berlin(time):
    zone = datetime.timezone(datetime.timedelta(hours=2 if time < 1800 else 1))
    return (START + datetime.timedelta(seconds=time)).astimezone(zone).isoformat()


def seconds_of(report):
    return (datetime.datetime.fromisoformat(report["time"]) - START).total_seconds()


def as_csv(log):
    spelled = {time: in_berlin(time) for time in {row.time for row in log}}
    return "user,time,page,weight\n" + "".join(
        f"{row.user},{spelled[row.time]},{row.page},{row.weight}\n" for row in log)


def cut(basket, gap):
    sessions = [[]]
    for row in sorted(basket, key=lambda row: row.time):
        if sessions[-1] and gap and row.time - sessions[-1][-1].time > gap:
            sessions.append([])
        sessions[-1].append(row)
    return sessions


def baskets_of(log, gap=None):
    by_user = collections.defaultdict(list)
    for row in log:
        by_user[row.user].append(row)
    return [session for basket in by_user.values() for session in cut(basket, gap)]


def pairs_of(basket, within=None, window=None, directed=False):
    found = [
        (a.page, b.page) if directed or item_order(a.page) < item_order(b.page)
        else (b.page, a.page)
        for (i, a), (j, b) in itertools.combinations(enumerate(basket), 2)
        if a.page != b.page and (not window or j - i <= window)
        and (not within or directed <= b.time - a.time <= within)]
    return found if window else set(found)


class Count:
    def __init__(self, baskets, weighted=False, **pairing):
        self.pairs = collections.Counter()
        self.items = collections.Counter()
        self.baskets = 0
        for basket in baskets:
            weight = basket[0].weight if weighted else 1
            self.baskets += weight
            for pair in pairs_of(basket, **pairing):
                self.pairs[pair] += weight
            for page in {row.page for row in basket}:
                self.items[page] += weight

    def top(self, k):
        best = sorted(self.pairs.items(), key=lambda one: (-one[1], *map(item_order, one[0])))
        return [(*pair, count, count) for pair, count in best[:k]]

    def check(self, report, k=100, exact=False):
        """Asserts all that a report by count claims."""
        assert (report["baskets"], report["pairs_seen"]) == (self.baskets, self.pairs.total())
        counts = [count for _, count in self.pairs.most_common(k)]
        for row in report["pairs"]:
            count = self.pairs[row["item_a"], row["item_b"]]
            assert row["lower"] <= count <= row["upper"], (row, count)
            assert not row["certain"] or count >= counts[-1], (row, count)
        listed = {row[:2] for row in rows(report)}
        for pair, count in self.pairs.most_common(len(listed) + 1):
            assert pair in listed or count <= report["unlisted_upper"], (pair, count)
        assert report["exact"] or not exact
        assert not report["exact"] or rows(report) == self.top(k)


def options_for(gap=None, within=None, window=None, directed=False, weighted=False):
    return [*["--session-gap", f"{gap}s"] * bool(gap), *["--within", f"{within}s"] * bool(within),
            *["--window", window] * bool(window), *["--directed"] * directed,
            *["--weight-column", "weight"] * weighted]
