"""Makes files of many shapes, each from its name alone, with the baskets that it holds.

A name is "shape/saving/baskets". tests/fixtures/release-1.1/readings.tsv lists those that are
tried, so a shape or a saving may be added, but none may change.
"""
import bz2
import codecs
import csv
import gzip
import io
import json
import random

from tables import as_arff, as_csv, as_json_lines, as_records, as_xlsx, zipped

WORDS = ("oat fig rye tea jam ham egg cod gin rum nut pea yam kale lime sage mint plum leek corn "
         "rice beet pear tofu").split()
PHRASES = ["oat milk", "sea salt", "crème fraîche", "green tea", "Brown bread", "rolls/buns", "jam",
           "dark chocolate 70%", "olive oil", "baker's yeast", "eggs", "sour cream", "red wine",
           "müsli", "soap", "ice cream", "root beer", "cat food"]
PRODUCTS = [*PHRASES, "Tent, 2-person", 'Pan 9"', "Socks (pair)", "Mug & saucer"]
CODES = [f"{letters}-{number}" for letters in ("AC", "QX", "MB") for number in range(101, 113)]
PAGES = ["/", "/cart", "/help", "/search", "/login", *(f"/p/{number}" for number in range(1, 20))]
NUMBERS = list(range(11, 90))
FOREIGN = {
    "cp1251": "молоко хлеб масло сыр чай сахар яблоки рыба мясо картофель печенье кофе".split(),
    "gbk": "牛奶 面包 黄油 蔬菜 绿茶 白糖 苹果 鸡蛋 猪肉 土豆 饼干 咖啡".split(),
    "shift_jis": "牛乳 食パン バター チーズ お茶 さとう りんご たまご ぶた肉 じゃがいも".split(),
    "euc_kr": "우유 식빵 버터 치즈 녹차 설탕 사과 달걀 돼지고기 감자 과자 커피".split(),
}


def draw(dice, count, *stocks, least=2, most=6):
    items = dice.choice(stocks)
    weights = [1 / (rank + 2) for rank in range(len(items))]
    return [list(dict.fromkeys(dice.choices(items, weights, k=dice.randint(least, most))))
            for _ in range(count)]


def day(at):
    return f"2024-{1 + at // 28 % 12:02}-{1 + at % 28:02}"


def each_item(baskets):
    return [(at, item) for at, basket in enumerate(baskets) for item in basket]


# Tables. Each gives its rows, the header first, and its baskets.

def long(dice, count):
    baskets = draw(dice, count, WORDS, PRODUCTS, CODES, NUMBERS)
    names = dice.choice([["order_id", "product"], ["Transaction", "Item"], ["user", "film"],
                         ["post", "tag"], ["Bestellung", "Artikel"], ["session", "page"]])
    return [names] + [[at + 100, item] for at, item in each_item(baskets)], baskets


def long_shuffled(dice, count):
    (names, *rows), baskets = long(dice, count)
    dice.shuffle(rows)
    return [names, *rows], baskets


def long_numbered(dice, count):
    (names, *rows), baskets = long(dice, count)
    return [["id", *names]] + [[at, *row] for at, row in enumerate(rows, 1)], baskets


def long_with_odd_names(dice, count):
    baskets = draw(dice, count, WORDS, CODES)
    return [["k", "v", "w"]] + [[f"K{at:04}", item, dice.randint(1, 5)]
                                for at, item in each_item(baskets)], baskets


def invoices(dice, count):
    baskets = draw(dice, count, PRODUCTS)
    return [["InvoiceNo", "Description", "Quantity", "InvoiceDate", "UnitPrice", "Country"]] + [
        [536365 + at, item, dice.randint(1, 12), f"{day(at // 3)} 09:{at % 60:02}",
         f"{1 + PRODUCTS.index(item) * 0.35:.2f}", ["France", "Spain", "Norway"][at % 3]]
        for at, item in each_item(baskets)], baskets


def visits(dice, count):
    baskets = draw(dice, count, PHRASES)
    members = max(2, count // 3)
    return [["Member_number", "Date", "itemDescription"]] + [
        [1000 + at % members, day(at // members), item] for at, item in each_item(baskets)], baskets


def sorted_by_item(dice, count):
    baskets = draw(dice, count, CODES)
    return [["gene", "chromosome", "position", "kind", "depth", "sample"]] + sorted(
        [item, CODES.index(item) % 22 + 1, dice.randint(10**5, 10**8),
         dice.choice(["missense", "silent"]), dice.randint(20, 400), f"S-{2800 + at}"]
        for at, item in each_item(baskets)), baskets


def events(dice, count):
    steps = ["Order created", "Credit checked", "Goods packed", "Goods sent", "Invoice sent",
             "Reminder sent", "Payment received", "Order closed"]
    baskets = [sorted(basket, key=steps.index) for basket in draw(dice, count, steps, least=3)]
    return [["case", "activity", "customer", "product", "time"]] + [
        [f"C{at + 1}", step, f"Firm {at % 7}", WORDS[at % 5],
         f"{day(at)} {8 + steps.index(step):02}:{dice.randrange(60):02}:00"]
        for at, step in each_item(baskets)], baskets


def clicks(dice, count):
    baskets = draw(dice, count, PAGES)
    sessions = [f"{dice.getrandbits(48):012x}" for _ in baskets]
    return [["timestamp", "session_id", "url"]] + [
        [1700000000 + 7 * row, sessions[at], page]
        for row, (at, page) in enumerate(each_item(baskets))], baskets


def rated(dice, count):
    baskets = draw(dice, count, NUMBERS)
    return [["userId", "movieId", "rating", "timestamp"]] + [
        [at + 1, item, dice.choice(["2.5", "3.0", "4.0", "4.5"]), 964980000 + dice.randrange(10**6)]
        for at, item in each_item(baskets)], baskets


def shop_export(dice, count):
    """What is said of a whole order stands only in its first row."""
    baskets = draw(dice, count, PRODUCTS)
    rows = [["Name", "Email", "Financial Status", "Total", "Lineitem quantity", "Lineitem name",
             "Lineitem price", "Billing City", *(f"Tax {at} Value" for at in range(1, 9))]]
    for at, basket in enumerate(baskets):
        for item in basket:
            first = item == basket[0]
            rows.append([f"#{1001 + at}", f"c{at % 40}@example.org", "paid" * first,
                         f"{dice.uniform(5, 90):.2f}" * first, dice.randint(1, 3), item,
                         f"{2 + PRODUCTS.index(item)}.50", "Oslo" * first, *[""] * 8])
    return rows, baskets


def filled(baskets, gap=""):
    width = max(map(len, baskets))
    return [[*basket, *[gap] * (width - len(basket))] for basket in baskets]


def item_columns(dice, count):
    baskets = draw(dice, count, WORDS, PRODUCTS)
    rows = filled(baskets, dice.choice(["", "", "NaN", "NULL"]))
    return [[f"Item {at + 1}" for at in range(len(rows[0]))], *rows], baskets


def with_ids(shape, name):
    def make(dice, count):
        (names, *rows), baskets = shape(dice, count)
        prefix = dice.choice(["", "s"])
        return [[name, *names]] + [[f"s{at}" if prefix else at, *row]
                                   for at, row in enumerate(rows, 1)], baskets
    return make


def signs_and_versions(dice, count):
    baskets = draw(dice, count, PHRASES, most=5)
    rows = [[900 + at, *(cell for item in basket[first:first + 2] for cell in (item, "23.1"))]
            for at, basket in enumerate(baskets) for first in range(0, len(basket), 2)]
    return filled([["ID", "SIGN1", "VER1", "SIGN2", "VER2"], *rows]), baskets


def tracker(dice, count):
    baskets = draw(dice, count, WORDS, most=3)
    rows = filled(baskets)
    return [["Key", "Summary", "Status", *["Labels"] * len(rows[0])]] + [
        [f"BUG-{at}", f"It fails at step {at * 7}", dice.choice(["Open", "Done"]), *row]
        for at, row in enumerate(rows, 1)], baskets


def flags(dice, count, cells=None):
    baskets = draw(dice, count, WORDS, PHRASES)
    items = sorted({item for basket in baskets for item in basket})
    yes, no = cells or dice.choice([([1], 0), (["y"], "n"), (["t"], "?"), (["x"], ""),
                                    (["True"], "False"), ([1], ""), (["Yes"], "No")])
    return [items] + [[dice.choice(yes) if item in basket else no for item in items]
                      for basket in baskets], baskets


def quantities(dice, count):
    return flags(dice, count, ([1, 1, 2, 3, 12], dice.choice([0, ""])))


def sites(dice, count):
    (names, *rows), baskets = flags(dice, count, ([1, 2, 5, 31, 140], 0))
    return [["site", "depth", "temperature", *names]] + [
        [f"St{at}", dice.randint(150, 480), f"{dice.uniform(0.5, 6):.2f}", *row]
        for at, row in enumerate(rows)], baskets


def two_headers(dice, count):
    (names, *rows), baskets = flags(dice, count, ([1], 0))
    return [names, [f"Did you buy {name} this week?" for name in names], *rows], baskets


def categories(dice, count):
    columns = dice.sample([("sky", "sun rain fog"), ("wind", "yes no"), ("size", "low high"),
                           ("price", "low mid high"), ("sex", "f m"), ("cap", "x b k")],
                          dice.randint(3, 6))
    rows = [[dice.choice(values.split()) for _, values in columns] for _ in range(count)]
    names = [name for name, _ in columns]
    return [names, *rows], [[f"{name}={cell}" for name, cell in zip(names, row)] for row in rows]


def lists_joined(*joins):
    def make(dice, count):
        baskets = draw(dice, count, WORDS, PHRASES[:9])
        join = dice.choice(joins)
        return [["id", "title", dice.choice(["tags", "genres", "stuff"])]] + [
            [at + 1, f"The {dice.choice(WORDS)} story, part {at}", join(basket)]
            for at, basket in enumerate(baskets)], baskets
    return make


def edges(dice, count):
    names, items = dice.choice([(["source", "target"], WORDS), (["from", "to"], NUMBERS),
                                (["u", "v"], NUMBERS[:12])])
    baskets = [dice.sample(items, 2) for _ in range(count)]
    return [names, *baskets], baskets


TABLES = {shape.__name__: shape for shape in [
    long, long_shuffled, long_numbered, long_with_odd_names, invoices, visits, sorted_by_item,
    events, clicks, rated, shop_export, item_columns, signs_and_versions, tracker, flags,
    quantities, sites, two_headers, categories, edges]} | {
    "item_columns_with_ids": with_ids(item_columns, "id"),
    "flags_with_ids": with_ids(flags, "shop"),
    "quantities_with_ids": with_ids(quantities, "sample"),
    "categories_with_ids": with_ids(categories, "id"),
    "lists": lists_joined("|".join, ";".join, ", ".join),
    "lists_in_brackets": lists_joined(repr, json.dumps, lambda items: "{" + ",".join(
        f'"{item}"' if " " in item else item for item in items) + "}"),
    "lists_with_marks": lists_joined(
        lambda items: ", ".join(f"{1 + len(item) % 3}× {item}" for item in items),
        lambda items: f"WrappedArray({', '.join(items)})"),
}


def in_dialect(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue()


def unquoted(rows, mark):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def with_empty_rows(rows):
    middle = len(rows) // 2 + 1
    return as_csv([*rows[:middle], [""] * len(rows[0]), *rows[middle:], [], []])


def printed(rows, boxed):
    """As a database's shell shows it."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows)]
    head, *body = ["|".join(f" {cell!s:{width}} " for cell, width in zip(row, widths))
                   for row in rows]
    rule = "+".join("-" * (width + 2) for width in widths)
    if not boxed:
        return "\n".join([head, rule, *body, f"({len(body)} rows)", "", ""])
    return "\n".join([f"+{rule}+", f"|{head}|", f"+{rule}+", *(f"|{line}|" for line in body),
                      f"+{rule}+", ""])


TABLE_SAVINGS = {
    "commas": as_csv,
    "excel": lambda rows: codecs.BOM_UTF8 + as_csv(rows, ";", "\r\n").encode(),
    "tabs": lambda rows: unquoted(rows, "\t"),
    "bars": lambda rows: as_csv(rows, "|"),
    "all_quoted": lambda rows: in_dialect(rows, quoting=csv.QUOTE_ALL),
    "backslashes": lambda rows: in_dialect(rows, quoting=csv.QUOTE_NONNUMERIC, doublequote=False,
                                           escapechar="\\"),
    "dollars": lambda rows: unquoted(rows, "$"),
    "carets": lambda rows: unquoted(rows, "^"),
    "windows": lambda rows: ("sep=;\r\n" + as_csv(rows, ";", "\r\n")).encode("cp1252"),
    "titled": lambda rows: ("Sales report\n\n" + as_csv(rows, "\t") + "\n").encode("utf-16"),
    "remarks": lambda rows: "# exported 2024-05-01\n# by the till\n" + as_csv(rows),
    "empty_rows": with_empty_rows,
    "psql": lambda rows: printed(rows, boxed=False),
    "boxed": lambda rows: printed(rows, boxed=True),
    "zip": lambda rows: zipped({"export.csv": as_csv(rows)}),
    "xlsx": as_xlsx,
    "json_lines": lambda rows: as_json_lines(as_records(rows)),
    "json_array": lambda rows: json.dumps(as_records(rows), indent=1),
    "arff": as_arff,
    "sparse_arff": lambda rows: as_arff(rows, sparse=True),
}


# Files with no header. Each gives its text and its baskets.

def lines_of(mark, *stocks, width=0):
    def make(dice, count):
        items = dice.choice(stocks)
        baskets = ([dice.sample(items, width) for _ in range(count)] if width
                   else draw(dice, count, items, least=1, most=9))
        if dice.random() < 0.5:
            baskets = list(map(sorted, baskets))
        return as_csv(baskets, mark), baskets
    return make


def dense(dice, count):
    """Each place has its own few numbers, as in FIMI's chess and mushroom."""
    baskets = [[3 * place + dice.choice([1, 1, 1, 2, 3]) for place in range(12)]
               for _ in range(count)]
    return "".join(" ".join(map(str, basket)) + " \n" for basket in baskets), baskets


def padded(dice, count):
    baskets = draw(dice, count, WORDS, PRODUCTS)
    return as_csv(filled(baskets, dice.choice(["", "NaN", "NA"]))), baskets


def numbered_lines(dice, count):
    baskets = draw(dice, count, WORDS, PHRASES)
    return as_csv([at, *basket] for at, basket in enumerate(baskets, 1)), baskets


def bare_long(dice, count):
    (_, *rows), baskets = long(dice, count)
    return as_csv(rows, dice.choice(",\t")), baskets


def bare_ratings(dice, count):
    (_, *rows), baskets = rated(dice, count)
    width = dice.choice([3, 4])
    return unquoted([row[:width] for row in rows], dice.choice(["\t", " ", ",", "::"])), baskets


def each_basket(spell, *stocks, head=""):
    def make(dice, count):
        baskets = draw(dice, count, *stocks)
        return head + "".join(spell(list(map(str, basket))) + "\n" for basket in baskets), baskets
    return make


def named_numbers(dice, count):
    baskets = draw(dice, count, PHRASES)
    names = "".join(f"@ITEM={at}={name}\n" for at, name in enumerate(PHRASES, 1))
    return "@CONVERTED_FROM_TEXT\n" + names + unquoted(
        [[PHRASES.index(item) + 1 for item in basket] for basket in baskets], " "), baskets


def bag_of_words(dice, count):
    baskets = draw(dice, count, NUMBERS)
    rows = sorted([at + 1, item, dice.randint(1, 4)] for at, item in each_item(baskets))
    return unquoted([[count], [max(NUMBERS)], [len(rows)], *rows], " "), baskets


def prose(dice, count):
    baskets = draw(dice, count, WORDS)
    return "".join(f"The {', '.join(basket)} and so on.\n" for basket in baskets), [
        ["the", "and", "so", "on", *basket] for basket in baskets]


def nested(dice, count):
    baskets = draw(dice, count, NUMBERS, CODES)
    return as_json_lines(
        {"session": at, "events": [{"aid": item, "ts": 1659304800025 + at} for item in basket]}
        for at, basket in enumerate(baskets)), baskets


TEXTS = {shape.__name__: shape for shape in [
    dense, padded, numbered_lines, bare_long, bare_ratings, named_numbers, bag_of_words, prose,
    nested]} | {
    "numbers": lines_of(" ", NUMBERS, range(5000)),
    "two_numbers": lines_of(" ", NUMBERS, range(5000), width=2),
    "four_numbers": lines_of(" ", NUMBERS, range(5000), width=4),
    "words": lines_of(" ", WORDS, CODES, PAGES),
    "three_words": lines_of(" ", WORDS, CODES, width=3),
    "numbers_with_commas": lines_of(",", NUMBERS, range(5000)),
    "names_with_commas": lines_of(",", WORDS, PRODUCTS),
    "three_names": lines_of(",", WORDS, PHRASES, width=3),
    "names_with_semicolons": lines_of(";", PRODUCTS),
    "names_with_tabs": lines_of("\t", PHRASES, CODES),
    "arrays": each_basket(json.dumps, PRODUCTS, NUMBERS),
    "python_lists": each_basket(repr, WORDS, PHRASES),
    "blocks": each_basket(lambda items: "\n".join(items) + "\n", PAGES, WORDS),
    "commented": each_basket(" ".join, NUMBERS, head="# made by a till\n% in May\n"),
    "sequences": each_basket(lambda items: " -1 ".join(items) + " -1 -2", NUMBERS),
    "utilities": each_basket(
        lambda items: f"{' '.join(items)}:{3 * len(items)}:{' '.join('3' * len(items))}", NUMBERS),
}
TEXT_SAVINGS = {
    "plain": lambda text: text,
    "gzip": lambda text: gzip.compress(text.encode()),
    "notepad": lambda text: codecs.BOM_UTF8 + text.rstrip("\n").replace("\n", "\r\n").encode(),
    "utf16": lambda text: text.encode("utf-16"),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


def foreign(dice, count, encoding):
    words = FOREIGN[encoding]
    baskets = draw(dice, count, words)
    rows = [["id", "goods"]] + [[at + 1, item] for at, item in each_item(baskets)]
    return as_csv(dice.choice([rows, baskets])).encode(encoding), baskets


def make(name):
    """The content of the file, as text or bytes, and its baskets."""
    shape, saving, count = name.split("/")
    dice = random.Random(name)
    if shape == "foreign":
        return foreign(dice, int(count), saving)
    shapes, savings = (TABLES, TABLE_SAVINGS) if shape in TABLES else (TEXTS, TEXT_SAVINGS)
    content, baskets = shapes[shape](dice, int(count))
    return savings[saving](content), baskets


def can_hold(saving, shape):
    """Records have each name once, and a sparse or typed column has no second header."""
    return not (shape in ("tracker", "two_headers") and saving.startswith(("json", "arff", "spar")))


def names():
    """Each shape at each size, and in a draw of the savings. The largest outgrow the sample."""
    for shape in TABLES:
        dice = random.Random(shape)
        savings = dice.sample([saving for saving in TABLE_SAVINGS if can_hold(saving, shape)], 11)
        yield from (f"{shape}/commas/{count}" for count in (8, 900))
        yield from (f"{shape}/{saving}/{dice.choice([12, 40, 40, 150])}" for saving in savings)
    for shape in TEXTS:
        yield from (f"{shape}/plain/{count}" for count in (6, 40, 2500))
        yield from (f"{shape}/{saving}/150"
                    for saving in random.Random(shape).sample(list(TEXT_SAVINGS)[1:], 2))
    yield from (f"foreign/{encoding}/{count}" for encoding in FOREIGN for count in (12, 40, 150))
