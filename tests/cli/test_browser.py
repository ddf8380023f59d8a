"""The HTML report in a real browser."""

import collections
import itertools
import random
import re

import pytest

from browser import Browser, find_chromium
from hostile_names import NAMES, PARTNER, write_hostile_baskets

pytestmark = pytest.mark.skipif(not find_chromium(), reason="chromium is not on PATH")

SHOP = 5 * "Tea milk\n" + 4 * "Tea 10\n" + 3 * "9 milk\n" + 2 * "soymilk 100\n" + "milk\n"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def show(browser, crop, tmp_path):
    """Opens the page of a run. No page may raise an error or load anything."""
    page = tmp_path / "report.html"

    def show(*arguments, text=""):
        crop.run(*arguments, "-o", page, stdin=text)
        browser.open(page)

    yield show
    assert browser.events_of("Runtime.exceptionThrown", "Log.entryAdded") == []
    requests = browser.events_of("Network.requestWillBeSent")
    assert [event["request"]["url"] for event in requests] == [page.as_uri()]


def column(browser, place):
    return browser.each(f"#rows td:nth-child({place})")


def ranks(browser):
    return [int(rank.replace(",", "")) for rank in column(browser, 1)]


def test_a_click_sorts_and_another_reverses(browser, show):
    show("--measures", "lift", text=SHOP)
    assert browser.each("#verdict-word") == ["Exact"]
    assert column(browser, 4) == ["5", "4", "3", "2"]
    browser.click("[data-column=item_a]")
    assert column(browser, 2) == ["9", "10", "100", "Tea"]
    browser.click("[data-column=item_a]")
    assert column(browser, 2) == ["Tea", "100", "10", "9"]
    browser.click("[data-column=lift]")
    assert ranks(browser) == [4, 2, 3, 1]


@pytest.mark.parametrize("query, expected", [
    ("MILK", [1, 3, 4]), ('"milk"', [1, 3]), ("milk tea", [1]), ("10", [2]), (".*", [])])
def test_search(browser, show, query, expected):
    show(text=SHOP)
    browser.type("#search", query)
    assert ranks(browser) == expected
    assert browser.each("#empty", "e.hidden") == [bool(expected)]


def test_the_heat_map_shades_pairs_and_leads_to_them(browser, show):
    show(text=SHOP)
    cells = dict(browser.each("#map .filled", "[e.title, getComputedStyle(e).backgroundColor]"))
    assert len(cells) == 8
    assert cells["Tea, milk: 5"] == cells["milk, Tea: 5"]
    assert len(set(cells.values())) == 4
    browser.click('#map [title="9, milk: 3"]')
    assert ranks(browser) == [3]


def test_names_stay_text(browser, show, tmp_path):
    show(*write_hostile_baskets(tmp_path / "<img src=x>.csv"))
    spelled = [re.sub("[\0-\x1f\x7f-\x9f\u2028\u202e]", lambda m: f"\\u{ord(m[0]):04x}", name)
               for name in NAMES]
    assert column(browser, 3) == spelled
    assert browser.each("#map [scope=row]")[:10] == [PARTNER, *spelled[:9]]
    assert "<img src=x>.csv" in browser.each("#source")[0]
    for rank in range(1, len(NAMES) + 1):
        browser.click(f"#rows tbody tr:nth-child({rank}) td:nth-child(3) .name")
        assert ranks(browser) == [rank]
        browser.type("#search", PARTNER)
    assert browser.evaluate("[typeof harmed, document.images.length, document.scripts.length]") == [
        "undefined", 0, 2]


def test_bounds_are_drawn_to_scale(browser, show):
    draw = random.Random(1)
    text = "".join(f"{draw.randrange(9)} {9 + draw.randrange(9)}\n" for _ in range(500))
    show("--classic", "--buckets", "8", "--slots", "2", "-k", "10", text=text)
    assert browser.each("#verdict-word") == ["Bounded"]
    lowers, uppers = ([int(cell) for cell in column(browser, place)] for place in (4, 5))
    assert lowers != uppers
    drawn = browser.each(
        ".range", "[e.offsetLeft, e.offsetLeft + e.offsetWidth, e.parentElement.offsetWidth]")
    for lower, upper, (left, right, width) in zip(lowers, uppers, drawn, strict=True):
        assert [left, right] == pytest.approx(
            [width * lower / max(uppers), width * upper / max(uppers)], abs=4)


def test_a_hundred_thousand_rows(browser, show):
    baskets = [range(450), range(440, 450)]
    counts = collections.Counter(pair for b in baskets for pair in itertools.combinations(b, 2))
    show("--min-count", "1", text="".join(" ".join(map(str, b)) + "\n" for b in baskets))
    assert browser.each("#shown") == [f"1–100 of {len(counts):,}"]
    browser.click("#next")
    assert ranks(browser) == list(range(101, 201))
    browser.click("#last")
    assert ranks(browser)[-1] == len(counts)
    browser.type("#search", "449")
    browser.click("[data-column=item_a]")
    assert browser.each("#shown") == ["1–100 of 449"]
    assert column(browser, 2) == [str(item) for item in range(100)]


def test_a_signed_product(browser, show, tmp_path):
    source = tmp_path / "a.mtx"
    source.write_text("%%MatrixMarket matrix array integer skew-symmetric\n3 3\n2\n3\n5\n")
    show("multiply", source, source)
    assert browser.each("#rows th button")[1:3] == ["row", "column"]
    assert browser.each("#map .filled", "e.title")[:3] == ["1, 1: -13", "1, 2: -15", "1, 3: 10"]
    browser.click("[data-column=value]")
    assert column(browser, 8) == ["10", "10", "-6", "-6", "-13", "-15", "-15", "-29", "-34"]


def test_a_report_with_no_rows(browser, show):
    show(text="a\nb\n")
    assert browser.each("#empty:not([hidden])") == ["No pairs."]
