"""The HTML report in a real browser."""

import collections
import csv
import io
import itertools
import random
import re
from xml.etree import ElementTree

import pytest

from browser import Browser, find_chromium
from harness import ROOT
from hostile_names import CONTROLS, FORMULAS, NAMES, PARTNER, write_hostile_baskets

pytestmark = pytest.mark.skipif(not find_chromium(), reason="chromium is not on PATH")

SHOP = 5 * "Tea milk\n" + 4 * "Tea 10\n" + 3 * "9 milk\n" + 2 * "soymilk 100\n" + "milk\n"
LAPTOP, PHONE = (1280, 720), (360, 740)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def show(browser, crop, tmp_path):
    """Opens the page of a run. No page may raise an error or load anything."""
    page = tmp_path / "report.html"

    def show(*arguments, text="", screen=LAPTOP):
        assert not page.exists() or browser.events_of("Runtime.exceptionThrown") == []
        crop.run(*arguments, "-o", page, stdin=text)
        browser.resize(*screen)
        browser.open(page)

    yield show
    assert browser.events_of("Runtime.exceptionThrown", "Log.entryAdded") == []
    requests = browser.events_of("Network.requestWillBeSent")
    assert [event["request"]["url"] for event in requests] == [page.as_uri()]


def headings(browser):
    return browser.each("#rows th", "e.dataset.column")


def column(browser, name):
    return browser.each(f"#rows td:nth-child({headings(browser).index(name) + 1})")


def ranks(browser):
    return [int(rank.replace(",", "")) for rank in column(browser, "rank")]


def pairs(browser):
    return list(zip(column(browser, "item_a"), column(browser, "item_b")))


def boxes(browser, selector):
    return browser.each(selector, "e.getBoundingClientRect().toJSON()")


def spans(browser, selector):
    """Where each mark starts and ends, as shares of its track."""
    return browser.each(selector, "[e.offsetLeft, e.offsetLeft + e.offsetWidth]"
                                  ".map((x) => x / e.parentElement.offsetWidth)")


def near(*shares):
    return pytest.approx(shares, abs=0.02)


def test_a_click_sorts_and_another_reverses(browser, show):
    show("--measures", "lift", text=SHOP)
    assert browser.each("#verdict-word") == ["Exact"]
    assert column(browser, "count") == ["5", "4", "3", "2"]
    browser.click("[data-column=item_a]")
    assert column(browser, "item_a") == ["9", "10", "100", "Tea"]
    browser.click("[data-column=item_a]")
    assert column(browser, "item_a") == ["Tea", "100", "10", "9"]
    browser.click("[data-column=lift]")
    assert ranks(browser) == [4, 2, 3, 1]


def test_the_ranking_measure_comes_first_and_is_the_bar(browser, show):
    show("--rank-by", "lift", "--min-count", 1, "--measures", "support", text=SHOP)
    assert headings(browser) == ["rank", "item_a", "item_b", "lift", "count", "support"]
    assert column(browser, "lift") == ["7.50", "1.67", "1.67", "0.926"]
    assert spans(browser, ".bar") == [near(0, lift / 7.5) for lift in (7.5, 5 / 3, 5 / 3, 25 / 27)]
    assert browser.each(".range") == []
    assert browser.each("#reading") == [
        "100 and soymilk are together in 2 baskets, 7.50 times as often as by chance."]


def test_confidence_reads_in_the_direction_that_was_ranked(browser, show):
    show("--rank-by", "confidence", "--min-count", 1, text="a b\na b\nb\na\na\n")
    assert pairs(browser) == [("b", "a")]
    assert column(browser, "confidence") + column(browser, "confidence_reverse") == [
        "66.7%", "50.0%"]
    assert browser.each(".line") == ["b → a: 66.7%"]


@pytest.mark.parametrize("query, expected", [
    ("MILK", [1, 3, 4]), ('"milk"', [1, 3]), ("milk tea", [1]), ("10", [2]), (".*", [])])
def test_search(browser, show, query, expected):
    show(text=SHOP)
    browser.type("#search", query)
    assert ranks(browser) == expected
    assert browser.each("#empty", "e.hidden") == [bool(expected)]


def test_a_click_on_an_item_shows_its_partners(browser, show):
    show("--measures", "confidence", text=SHOP)
    browser.click("#network .name:nth-of-type(2)")
    assert browser.each("#partners-title") == ["Partners of milk"]
    assert pairs(browser) == [("milk", "Tea"), ("milk", "9")]
    assert column(browser, "confidence") == ["55.6%", "33.3%"]
    assert browser.each("#network .name") == ["milk", "Tea", "9"]
    browser.click("#back")
    assert ranks(browser) == [1, 2, 3, 4]


def test_the_keyboard_leads_to_partners_and_back(browser, show):
    show("--per-item", 1, text=SHOP)
    browser.type("#search", "tea")
    before = pairs(browser)
    for _ in range(len(headings(browser)) + 2):
        browser.press("Tab")
    browser.press("Enter")
    assert browser.each(":focus") == ["Partners of Tea"]
    assert pairs(browser) == [("Tea", "milk")]
    browser.press("Escape")
    assert pairs(browser) == before and browser.each(".name:focus") == ["Tea"]


@pytest.mark.parametrize("screen", [LAPTOP, PHONE])
def test_long_names_are_whole_and_nothing_overlaps(browser, show, screen):
    draw = random.Random(2)
    names = [f"Vintage enamel {'storage ' * (n % 4)}tin no. {n}" for n in range(14)] + ["x" * 70]
    text = "".join(",".join(draw.sample(names, 3)) + "\n" for _ in range(200))
    arguments = ["--input", "baskets", "--rank-by", "lift", "--measures", "all"]
    show(*arguments, text=text, screen=screen)
    assert browser.evaluate("document.documentElement.scrollWidth") <= screen[0]
    assert not any(browser.each(".name", "e.scrollWidth > e.clientWidth + 1"))
    [panel] = boxes(browser, "#rows-panel")
    assert all(bar["right"] <= panel["right"] for bar in boxes(browser, ".track"))

    [frame], labels = boxes(browser, "#picture-panel"), boxes(browser, "#network .name")
    assert len(labels) > 8
    assert all(frame["left"] < box["left"] and box["right"] < frame["right"] for box in labels)
    for a, b in itertools.combinations(labels, 2):
        assert (a["right"] < b["left"] or b["right"] < a["left"]
                or a["bottom"] < b["top"] or b["bottom"] < a["top"])
    browser.type("#search", " ")  # lays out the same rows again
    assert boxes(browser, "#network .name") == labels


def test_lift_and_both_confidences_of_a_shop_fit_a_laptop(browser, show):
    show(ROOT / "data" / "shop.csv", "--basket-column", "Order", "--item-column", "Product",
         "--rank-by", "lift", "--measures", "confidence")
    assert browser.each("#rows-panel .scroller", "e.scrollWidth - e.clientWidth") == [0]


def test_the_network_has_the_strongest_pairs(browser, show):
    text = "".join(f"a{n} b{n}\n" * n for n in range(1, 31))
    show("--per-item", 1, "--grouped", text=text)
    lines = dict(browser.each(".line", "[e.textContent, e.getBoundingClientRect().width]"))
    widths = [lines.pop(f"a{n}, b{n}: {n}") for n in range(30, 10, -1)]
    assert lines == {}
    assert all(wider > narrower for wider, narrower in zip(widths, widths[1:]))


def test_the_heat_map_shades_pairs_and_leads_to_them(browser, show):
    show(text=SHOP)
    browser.click("#map-tab")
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
    assert column(browser, "item_b") == spelled
    assert "<img src=x>.csv" in browser.each("#source")[0]
    browser.click("#map-tab")
    assert browser.each("#map [scope=row]")[:10] == [PARTNER, *spelled[:9]]
    for rank, name in enumerate(spelled, 1):
        browser.click(f"#rows tbody tr:nth-child({rank}) td:nth-child(3) .name")
        browser.click("#network-tab")
        assert ranks(browser) == [rank]
        assert browser.each("#partners bdi, #reading bdi, #network .name") == [
            name, name, PARTNER, name, PARTNER]
        browser.click("#map-tab")
        browser.press("Escape")
    assert browser.evaluate("[typeof harmed, document.images.length, document.scripts.length]") == [
        "undefined", 0, 2]


def test_bounds_are_shown_and_drawn_where_they_differ(browser, show, crop):
    draw = random.Random(1)
    text = "a b\n" * 300 + "".join(
        f"{draw.randrange(9)} {9 + draw.randrange(9)}\n" for _ in range(500))
    arguments = ["--classic", "--buckets", 8, "--slots", 2, "-k", 10, "--measures", "lift"]
    show(*arguments, text=text)
    assert browser.each("#verdict-word") == ["Bounded"]
    rows = crop.json(*arguments, stdin=text)["pairs"]
    bounds = [(row["lower"], row["upper"]) for row in rows]
    assert "Unlisted pairs have a count of at most" in browser.each("#verdict-text")[0]
    assert {lower == upper for lower, upper in bounds} == {True, False}
    assert column(browser, "count") == [
        f"{lower}" if lower == upper else f"{lower} to {upper}" for lower, upper in bounds]
    assert column(browser, "certain") == ["yes" if row["certain"] else "no" for row in rows]
    most = max(upper for _, upper in bounds)
    assert spans(browser, ".range") == [
        near(lower / most, upper / most) for lower, upper in bounds if lower != upper]
    for row, shown in zip(rows[1:], column(browser, "lift")[1:], strict=True):
        lower, upper = map(float, shown.split(" to "))
        assert lower <= row["lift_lower"] < 1.01 * lower and upper >= row["lift_upper"]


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
    assert column(browser, "item_a") == [str(item) for item in range(100)]


def test_a_signed_product(browser, show, tmp_path):
    source = tmp_path / "a.mtx"
    source.write_text("%%MatrixMarket matrix array integer skew-symmetric\n3 3\n2\n3\n5\n")
    show("multiply", source, source)
    assert headings(browser) == ["rank", "row", "column", "value"]
    assert browser.each("#map .filled", "e.title")[:3] == ["1, 1: -13", "1, 2: -15", "1, 3: 10"]
    browser.click("[data-column=value]")
    assert column(browser, "value") == ["10", "10", "-6", "-6", "-13", "-15", "-15", "-29", "-34"]
    assert spans(browser, ".bar")[::8] == [near(34 / 44, 1), near(0, 34 / 44)]
    browser.click("#map [scope=col] .name")
    assert browser.each("#partners-title") == ["Column 1"]
    assert column(browser, "row") == ["3", "1", "2"]


def test_directed_pairs_keep_their_order(browser, show):
    show("--window", 1, "--directed", text="home cart home cart pay\n")
    assert browser.each("#reading") == ["home is followed by cart 2 times."]
    assert "right after" in browser.each("#key dd")[0]
    assert browser.each(".line") == ["home → cart: 2", "cart → home: 1", "cart → pay: 1"]
    browser.click("#rows td:nth-child(3) .name")
    assert pairs(browser) == [("home", "cart"), ("cart", "home"), ("cart", "pay")]


def test_infinite_and_negative_measures(browser, show):
    text = "a b\na b\nb c\nc\nc\nb\n"
    show("--rank-by", "conviction", "--min-count", 1, text=text)
    assert column(browser, "conviction") == ["∞", "0.667"]
    assert len(browser.each(".endless")) == 1
    show("--rank-by", "llr", "--min-count", 1, text=text)
    assert column(browser, "llr") == ["2.09", "-3.82"]
    zero = 3.82 / (2.09 + 3.82)
    assert spans(browser, ".bar") == [near(zero, 1), near(0, zero)]
    assert browser.each(".line.negative") == ["b, c: -3.82"]


def test_signed_values_and_their_cosine(browser, show):
    show("--basket-column", "u", "--item-column", "film", "--value-column", "stars",
         "--rank-by", "cosine", text="u,film,stars\n1,x,3\n1,y,-2.5\n2,x,4\n2,z,1\n")
    assert headings(browser) == ["rank", "item_a", "item_b", "cosine", "value"]
    assert column(browser, "cosine") + column(browser, "value") == ["0.800", "-0.600", "4", "-7.5"]


def test_a_report_with_no_rows(browser, show):
    show(text="a\nb\n")
    assert browser.each("#empty:not([hidden])") == ["No pairs."]


def test_the_page_has_its_settings_and_no_folder(browser, show, crop, tmp_path):
    show(ROOT / "data" / "shop.csv", "--basket-column", "Order", "--item-column", "Product",
         "--where", "Quantity>0", "--where=Price<100", "--rank-by", "lift", "-k", 9, "-k", 7,
         "--exclude-file", crop.write("skip.txt", "Gift box\n"), "-m", "8M")
    assert sorted(browser.each(".setting")) == [
        "basket-column Order", "exclude-file skip.txt", "item-column Product", "min-count 5",
        "rank-by lift", "top 7", "where Price<100", "where Quantity>0"]
    assert browser.each("#source") == ["shop.csv (long)"]
    page = (tmp_path / "report.html").read_text()
    assert str(ROOT) not in page and str(tmp_path) not in page


def saved_rows(browser, folder):
    name, text = browser.download("#save-csv", folder)
    assert name == "pairs.csv" and text.startswith("\ufeff")
    return list(csv.DictReader(io.StringIO(text[1:], newline=""), strict=True))


def test_the_rows_shown_are_saved_as_csv(browser, show, tmp_path):
    show("--rank-by", "lift", "--min-count", 1, text=SHOP)
    browser.type("#search", "tea")
    browser.click("[data-column=count]")
    assert saved_rows(browser, tmp_path) == [
        {"rank": "4", "item_a": "Tea", "item_b": "milk", "lift": "0.925926", "count": "5"},
        {"rank": "2", "item_a": "10", "item_b": "Tea", "lift": "1.66667", "count": "4"}]
    show("--min-count", 1, text=" ".join(map(str, range(20))))
    assert len(saved_rows(browser, tmp_path)) == 190


def test_saved_names_stay_text(browser, show, tmp_path):
    show(*write_hostile_baskets(tmp_path / "hostile.csv"))
    for name, row in zip(NAMES, saved_rows(browser, tmp_path), strict=True):
        if name not in CONTROLS and "\u202e" not in name:
            assert row["item_b"] == "'" * (name in FORMULAS) + name
    browser.type("#search", "<")
    picture = ElementTree.fromstring(browser.download("#save-svg", tmp_path)[1])
    assert ["".join(text.itertext()) for text in picture.iterfind("{*}text")] == browser.each(
        "#network .name")
    assert {node.tag.partition("}")[2] for node in picture.iter()} == {
        "svg", "title", "desc", "rect", "path", "text", "tspan"}


def test_the_network_is_saved_as_svg(browser, show, tmp_path):
    show(text=SHOP)
    name, text = browser.download("#save-svg", tmp_path)
    picture = ElementTree.fromstring(text)
    assert name == "network.svg" and "var(" not in text
    assert [line[0].text for line in picture.iterfind("{*}path")] == browser.each(".line")
    labels, saved = boxes(browser, "#network .name"), picture.findall("{*}rect[@rx]")
    for axis in "xy":
        assert [float(box.get(axis)) - float(saved[0].get(axis)) for box in saved] == pytest.approx(
            [label[axis] - labels[0][axis] for label in labels])


# Of 1,500 baskets, a and b share their 700, and c and d have the others. c and e meet once.
SURE = 700 * "a b\n" + 797 * "c d\n" + "c e\n" + 2 * "e f\n"


def test_p_and_q_are_put_in_words_and_are_never_0(browser, show, tmp_path):
    arguments = ["--fdr", "100%", "--rank-by", "p"]
    show(*arguments, text=SURE)
    assert browser.each(".amount") == ["3.9e-449", "2.1e-446", "2.7e-6", "0.9"]
    assert browser.each("td.ranking .words") == [
        "under 1 in a trillion", "under 1 in a trillion", "1 in 370,000", "9 in 10"]
    assert browser.each("td.figure .words") == 3 * ["clearly not chance"] + ["could be chance"]
    assert "15 pairs tested" in browser.each("#facts")[0]
    assert [end for _, end in spans(browser, ".bar")] == near(1, 446 / 449, 6 / 449, 0)
    assert saved_rows(browser, tmp_path)[0]["p"].endswith("e-449")
    browser.click("[data-column=q]")
    assert ranks(browser) == [1, 2, 3, 4]
    browser.click("#map-tab")
    assert browser.each("#legend-low, #legend-high") == ["0.9", "3.9e-449"]


def test_pairs_that_avoid_each_other_are_drawn_apart(browser, show):
    show("--negative", text=10 * "a\n" + 10 * "b\n")
    assert browser.each("#title") == ["Pairs that avoid each other"]
    assert browser.each("#reading") == [
        "a and b are never together, where chance would give 5.00. "
        "The odds of so few by chance alone are 1 in 180,000. "
        "That does not allow for the number of pairs tried."]
    assert browser.each(".line.negative", "e.getAttribute('d').split('M').length > 3") == [True]
    assert "avoid each other" in browser.each("#network-note")[0]


def test_the_counts_of_items_turn_with_their_pair(browser, show):
    show("--measures", "counts", text="a b\na\na\n")
    assert column(browser, "count_a") + column(browser, "count_b") == ["3", "1"]
    browser.click("#rows td:nth-child(3) .name")
    assert column(browser, "count_a") + column(browser, "count_b") == ["1", "3"]


def test_the_reader_picks_a_group(browser, show, tmp_path):
    sales = ["<b>,1,tea", "N,1,tea", "N,1,jam", "N,2,tea", "N,2,jam", "N,2,egg", "S,1,tea",
             "S,1,egg"]
    show("--basket-column", "o", "--item-column", "i", "--by", "store",
         text="\n".join(["store,o,i", *sales]))
    assert browser.each("#group option") == ["<b> (1 basket)", "N (2 baskets)", "S (1 basket)"]
    assert browser.each("#facts") == ["4 pairs from 4 baskets in 3 groups"]
    assert pairs(browser) == [("jam", "tea"), ("egg", "jam"), ("egg", "tea")]
    browser.type("#search", "tea")
    browser.evaluate("document.getElementById('group').focus()")
    browser.press("ArrowDown")
    assert browser.each(".line") == ["egg, tea: 1"]
    assert saved_rows(browser, tmp_path) == [
        {"group": "S", "rank": "1", "item_a": "egg", "item_b": "tea", "count": "1"}]
    browser.evaluate("document.getElementById('group').focus()")
    browser.press("Home")
    assert browser.each("#empty:not([hidden])") == ["No pairs in this group."]
