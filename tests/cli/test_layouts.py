"""With no options, a file is read rightly, asks or warns, and the advice leads to the answer."""
import codecs
import collections
import csv
import io
import json
import os
import random

import pytest

from tables import (EVERY_PAIR, answer_in, as_arff, as_csv, as_json_lines, as_records, as_xlsx,
                    commands_in, outcome, paste, plain_answer)


def baskets_in(text):
    """From "a|b/c"."""
    return [basket.split("|") for basket in text.split("/")]


FLAGS = "oat milk|fig/oat milk|fig|rye/rye"
TAGS = "sea|ice/sea|sun|ice/sun"
RATINGS = [(7, 31, 4), (7, 52, 5), (8, 31, 2), (8, 52, 3), (8, 64, 1), (9, 64, 4)]
RATED = "31|52/31|52|64/64"
INDEXED = "oat|fig/fig|oat|rye/rye"
# The text, its baskets, and what crop does with it.
SMALL_CASES = [
    ("party,tax,road,park\nred,y,y,n\nblue,y,y,?\nred,n,y,y\nblue,y,n,n",
     "tax|road/tax|road/road|park/tax", "right"),
    ("'oat milk',fig,rye\nt,t,'?'\nt,t,t\n'?','?',t", FLAGS, "right"),
    *((f"oat milk,fig,rye\n{y},{y},{n}\n{y},{y},{y}\n{n},{n},{y}", FLAGS, "right")
      for y, n in [(1, "?"), (1, "NA"), ("x", ""), ("#", "?"), ("ja", "nein"), (2, "")]),
    ("oat milk,fig,rye\noat milk,fig,0\noat milk,fig,rye\n0,0,rye", FLAGS, "right"),
    ("shop,oat,fig,rye\ns1,2,5,0\ns2,1,3,0\ns3,0,4,7", "oat|fig/oat|fig/fig|rye", "right"),
    ("sky,wind,play\nsun,no,yes\nrain,yes,no\nsun,no,yes\nsun,yes,no",
     "sky=sun|wind=no|play=yes/sky=rain|wind=yes|play=no/"
     "sky=sun|wind=no|play=yes/sky=sun|wind=yes|play=no", "asks"),
    *((f'id,title,tags\n1,North,"sea{mark}ice"\n2,South,"sea{mark}sun{mark}ice"\n3,East,sun', TAGS,
       "right") for mark in "|;,"),
    ("id,title,tags\n1,North,sea|ice\n2,South,sea|sun|ice\n3,East,sun", TAGS, "right"),
    ("id,title,tags\n1,North,sea,ice\n2,South,sea,sun,ice\n3,East,sun", TAGS, "right"),
    ("""id,tags\n1,"['sea', 'ice']"\n2,"['ice', 'sea', 'sun']"\n3,[]""", "sea|ice/sea|ice|sun",
     "right"),
    ("1,['sea', 'ice']\n2,['ice', 'sea', 'sun']\n3,['sun']", TAGS, "right"),
    ("id,tags\n1,sea ice\n2,ice sun sea\n3,sun", TAGS, "asks"),
    ('"sea,ice"\n"sea,sun,ice"\n"sun"', TAGS, "right"),
    ("items\n{sea,ice}\n{sea,sun,ice}\n{sun}", TAGS, "right"),
    ("['sea', 'ice']\n['sea', 'sun', 'ice']\n['sun']", TAGS, "right"),
    *(("".join(mark.join(map(str, row)) + "\n" for row in RATINGS), RATED, "asks")
      for mark in ["\t", " ", ",", "::"]),
    *(("".join(mark.join(map(str, [*row, 978300760 + row[1]])) + "\n" for row in RATINGS), RATED,
       "right") for mark in ["\t", " ", ",", "::"]),
    ("post,tag\n1,7\n1,8\n2,7\n2,8\n3,8", "7|8/7|8/8", "asks"),
    ("post,tag\n1,7\n1,8\n2,7\n2,8\n3,8", "1|2/1|2|3", "asks"),
    ("source,target,weight\noat,fig,5\nfig,rye,2\noat,rye,2", "oat|fig/fig|rye/oat|rye", "right"),
    (",items\n1,oat,fig\n2,fig,oat,rye\n3,rye", INDEXED, "right"),
    ("items\n1,oat,fig\n2,fig,oat,rye\n3,rye", INDEXED, "right"),
    ("a,b,c\n1,oat,fig,\n2,fig,oat,rye\n3,rye,,", INDEXED, "right"),
    ('"oat" "fig" "rye"\n"1" 1 1 0\n"2" 1 1 1\n"3" 0 0 1', INDEXED, "right"),
    ("sky\twind\nd\td\n\tclass\n" + "sun\tweak\nrain\tweak\n" * 2,
     "/".join(["sky=sun|wind=weak", "sky=rain|wind=weak"] * 2), "asks"),
    ("oat,fig,NaN,NaN\nfig,oat,rye,NaN\nrye,NaN,NaN,NaN", INDEXED, "right"),
    ("oat,fig,NA,NA\nfig,oat,rye,NA\nrye,NA,NA,NA", INDEXED, "right"),
    ("oat fig NA NA\nfig oat rye NA\nrye NA NA NA", INDEXED, "warns"),
    ("oat,fig\nfig,None,oat,rye\nrye", INDEXED, "warns"),
    ("7,8,0,0\n8,7,9,0\n9,0,0,0", "7|8/7|8|9/9", "asks"),
    ("order_id,item\n1,oat\n1,fig\nNULL,oat\nNULL,rye\n2,NULL\n2,oat", "oat|fig/oat", "right"),
    ("order_id,item\n#1001,oat\n#1001,fig\n#1002,oat", "oat|fig/oat", "right"),
    ("1,oat,fig\n2,fig,oat,rye\n3,rye", INDEXED, "warns"),
    ("T1: oat fig\nT2: fig oat rye\nT3: rye", INDEXED, "warns"),
    ("1 2 3|6\n1 2|7", "1|2|3/1|2", "right"),
    ("1(0.5) 2(0.4)\n2(0.9) 1(0.1)", "1|2/1|2", "right"),
    ("3 5 1:30:10 15 5\n5 3:8:3 5", "3|5|1/3|5", "right"),
    ("3 5 1:-2:-10 3 5\n5 3:8:3 5", "3|5|1/3|5", "right"),
    ("<0> 3 5 -1 <2> 1 -1 -2\n<0> 5 -1 <1> 3 -1 -2", "3|5|1/3|5", "right"),
    ("3[2] 5[1] -1 1[4] -1 -2 SUtility:7\n5[1] -1 3[1] -1 -2 SUtility:2", "3|5|1/3|5", "right"),
    ("+1 3:0.5 5:1 1:2\n-1 3:1 4:0 5:1", "3|5|1/3|5", "warns"),
    ("a.c\na.h\n\na.h\nread me.md\na.c", "a.c|a.h/a.h|read me.md|a.c", "warns"),
    ("The cat, the DOG.\nA dog; a cat!", "the|cat|dog/a|dog|cat", "warns"),
    ("oat:fig\nfig:oat:rye\nrye", INDEXED, "right"),
    ("order:item\n1:oat\n1:fig\n2:rye", "oat|fig/rye", "right"),
    ("oat milk:fig\noat milk:fig:rye\nrye:fig:oat milk\nrye", FLAGS + "/oat milk|fig|rye", "right"),
    ("size:s cap:x\nsize:s\ncap:b", "size:s|cap:x/size:s/cap:b", "right"),
    ("09:30\n10:15", "09:30/10:15", "right"),
    ("a,b;c\nd;e,f", "a|b;c/d;e|f", "warns"),
    ("# note\na b", "a|b", "warns"),
    ("3 4\n1 2\n2 3 4\n1", "1|2/2|3|4/1", "warns"),
    ("1,a\n2,a\n1,b\n2,b", "a|b/a|b", "asks"),
    ("member,date,item\n1,2024-01-02,a\n1,2024-01-02,b\n1,2024-01-03,c", "a|b/c", "asks"),
    ('{"shop": "x", "orders": [["a", "b"], ["c"]]}', "a|b/c", "asks"),
    ('{"t1": ["a", "b"], "t2": ["c"]}', "a|b/c", "asks"),
    ("Austria;Vienna;838\nBelgium;Brussels;305\nChad;Moundou;128",
     "Austria|Vienna/Belgium|Brussels/Chad|Moundou", "warns"),
    ("1st,adult,male\n2nd,child,male\n" * 10,
     "/".join(["1st|adult|male", "2nd|child|male"] * 10), "right"),
    ("oat,fig,rye,\n2,5,0,1\n1,3,4,2\n0,0,7,3", INDEXED, "right"),
    ('// export\n{"tags": ["a", "b"]}\n{"tags": ["c"]}', "a|b/c", "asks"),
    ("Export\n@attribute a {t}\n@attribute b {t}\n@data\nt,t\nt,?", "a|b/a", "asks"),
    ("a,b,f\na,b,f", "a|b|f/a|b|f", "right"),
    *((text, text.replace(",", "|").replace("\n", "/"), "right") for text in [
        "2,3,5\n0,2,5\n2,3,5\n2,3,5", "2,4,5\n0,1,3", "\n".join(["0,1,2,3"] * 30),
        "2,3,5\n5,2,3\n3,5,4\n3,1,4",
        "a,b,b,a,c\na,b,b,a,a\na,b,a,b,b\na,a,c,a,b", "\n".join(["0,1,2", "0,1,3"] * 15),
        "1,2\n0,0\n0,2\n0,0\n0,1\n0,2\n0,2\n0,1\n0,1\n1,1",
        "\n".join(["oat,oat,fig,rye", "oat,fig,fig,rye", "oat,fig,rye,rye"] * 4)]),
    ("0,4,8\n0,8,8\n0,2,4\n0,0,4\n4,4,4", "0|4|8/0|8/0|2|4/0|4/4", "asks"),
    ("7,8,9\n1,1,0\n0,1,1", "7|8/8|9", "right"),
    ("m,r\nd,d\np,p\nz,o\nz,j", "m|r/d/p/z|o/z|j", "right"),
    ("sky,wind\nd,d\n,\n" + "sun,weak\nrain,weak\n" * 2,
     "/".join(["sky=sun|wind=weak", "sky=rain|wind=weak"] * 2), "asks"),
    ("d,b\na,f\nf,a", "d|b/a|f/f|a", "right"),
    ("3\n3\n9\n1 2 3\n", "3/3/9/1|2|3", "asks"),
    ("a,b,c\n" + "1,0,1\n" * 500 + "1,maybe,1\n", "/".join(["a|c"] * 501), "asks"),
    ("oat,fig,rye\nt,t,\"'?'\"\nt,t,t\n\"'?'\",\"'?'\",t", INDEXED, "right"),
    ("oat::fig::rye\nfig::rye::tea", "oat|fig|rye/fig|rye|tea", "right"),
    ("nuts, salted;tea\nnuts, raw;jam\nfig;tea", "nuts, salted|tea/nuts, raw|jam/fig|tea", "right"),
    ("home,away\n" + "rye,oat\noat,fig\n" * 20, "/".join(["rye|oat/oat|fig"] * 20), "warns"),
    ("p,q,r\n1,4,7\n2,5,7\n1,5,8", "1|4|7/2|5|7/1|5|8", "right"),
    ("order_id,day,Item 1,Item 2\n1,Mon,oat,fig\n2,Tue,fig,", "oat|fig/fig", "right"),
    ("order_id,item1,item2\n1,oat,fig\n1,rye,\n2,fig,", "oat|fig|rye/fig", "asks"),
    ("2024-05-01,\n2024-05-02,\n2024-05-03,", "2024-05-01/2024-05-02/2024-05-03", "right"),
    ("node1,node2\n1,2\n2,3\n1,3", "1|2/2|3/1|3", "right"),
    ("order_id,tags\n1,sea|ice\n1,ice|sun\n2,sun|sea", "sea|ice|sun/sun|sea", "asks"),
    ("user,tags,n\n1,sea|ice,4\n1,ice|sun,5\n2,sun|sea,4", "sea|ice/ice|sun/sun|sea", "right"),
    ("oat,fig,rye\n" + "oat,fig,\n,fig,rye\n" * 6, "/".join(["oat|fig/fig|rye"] * 6), "warns"),
    *(("\n".join(rows * 10), "/".join("|".join(f"{at}={cell}" for at, cell in enumerate(
        row.split(","), 1)) for row in rows * 10), expected) for rows, expected in [
            (["1,2,1,5", "3,3,4,2", "5,1,4,4"], "asks"),
            (["A11,2,A34,2", "A12,1,A32,1", "A11,4,A34,1"], "asks")]),
    (b"\xf7\xe0\xe9 x\n", "чай|x", "warns"),
]


@pytest.mark.parametrize("text, baskets, expected", SMALL_CASES,
                         ids=[repr(case[0][:40]) for case in SMALL_CASES])
def test_small_files(crop, text, baskets, expected):
    crop.write("it's here.txt", text)
    truth = plain_answer(baskets_in(baskets))
    assert outcome(crop, "it's here.txt", truth.__eq__) == expected


def test_advice_replaces_only_the_options_that_it_must(crop):
    crop.write("-t.csv", "order,sku,item\n1,a,x\n1,b,x\n")
    done = crop.run("stats", "--input=long", "-q", "--where", "sku!=c", "--", "-t.csv", code=1)
    assert commands_in(done.stderr) == [
        f"crop stats -q --where 'sku!=c' --basket-column order --item-column {item} -- -t.csv"
        for item in ("sku", "item")]


def test_the_way_in_for_parquet_works(crop):
    message = crop.error(crop.write("t.parquet", b"PAR1\x15\x04"))
    assert "Parquet" in message and len(commands_in(message)) == 1
    write = ("python3 -c \"import pyarrow as pa, pyarrow.parquet as pq; pq.write_table(pa.table("
             "{'tags': [['a', 'b'], ['b', 'c']]}), 't.parquet')\"")
    if paste(crop, write).returncode != 0:
        pytest.skip("python3 has no pyarrow")
    assert outcome(crop, "t.parquet", plain_answer(baskets_in("a|b/b|c")).__eq__) == "asks"


# Random baskets. Each layout gives a table with a header, and the baskets that it holds.

WORDS = ("oat fig rye tea jam ham egg cod gin rum nut pea yam kale lime sage mint plum leek corn "
         "rice beet pear tofu").split() + ["oat milk", "sea salt", "crème"]


def draw(dice, count, items):
    weights = [1 / (rank + 2) for rank in range(len(items))]
    return [list(dict.fromkeys(dice.choices(items, weights, k=dice.randint(2, 6))))
            for _ in range(count)]


def padded(dice, baskets):
    width = max(map(len, baskets))
    gap = dice.choice(["", "NaN", "NULL"])
    return [["id", *(f"Item {at + 1}" for at in range(width))]] + [
        [at + 1, *basket, *[gap] * (width - len(basket))] for at, basket in enumerate(baskets)
    ], baskets


def long(dice, baskets):
    names = dice.choice([("order_id", "product"), ("post", "tag"), ("wer", "was"),
                         ("InvoiceNo", "sku", "qty"), ("user", "film", "stars"), ("k", "v", "w")])
    table = [[at + 100, item, dice.randint(1, 5)][:len(names)]
             for at, basket in enumerate(baskets) for item in basket]
    if dice.random() < 0.5:
        dice.shuffle(table)
    return [list(names)] + table, baskets


def flags(dice, baskets, cells=None):
    items = sorted({item for basket in baskets for item in basket})
    yes, no = cells or dice.choice([([1], 0), (["y"], "n"), (["t"], "?"), (["x"], ""),
                                    (["TRUE"], "FALSE"), ([1], "")])
    table = [items] + [[dice.choice(yes) if item in basket else no for item in items]
                       for basket in baskets]
    if dice.random() < 0.5:
        table = [[f"s{at}" if at else "shop", *row] for at, row in enumerate(table)]
    return table, baskets


def quantities(dice, baskets):
    return flags(dice, baskets, ([1, 1, 2, 3, 12], dice.choice([0, ""])))


def categories(dice, baskets):
    columns = dice.sample([("sky", "sun rain"), ("wind", "yes no"), ("size", "low high"),
                           ("price", "low high"), ("sex", "f m"), ("cap", "x b")],
                          dice.randint(3, 6))
    table = [[dice.choice(values.split()) for _, values in columns] for _ in baskets]
    names = [name for name, _ in columns]
    return [names] + table, [[f"{name}={cell}" for name, cell in zip(names, row)] for row in table]


def lists(dice, baskets):
    join = dice.choice(["|".join, ";".join, ", ".join, repr, json.dumps])
    return [["id", "note", dice.choice(["tags", "stuff"])]] + [
        [at + 1, f"row {at}", join(basket)] for at, basket in enumerate(baskets)], baskets


CONTAINERS = {
    "commas": as_csv,
    "excel": lambda table: codecs.BOM_UTF8 + as_csv(table, ";", "\r\n").encode(),
    "titled": lambda table: ("Sales report\n\n" + as_csv(table, "\t") + "\n").encode("utf-16"),
    "json lines": lambda table: as_json_lines(as_records(table)),
    "json array": lambda table: json.dumps(as_records(table), indent=1),
    "arff": as_arff,
    "sparse arff": lambda table: as_arff(table, sparse=True),
    "xlsx": as_xlsx,
}


def ratings(dice, baskets):
    mark = dice.choice(["\t", " ", ",", "::"])
    time = dice.random() < 0.5
    numbered = [[WORDS.index(item) + 11 for item in basket] for basket in baskets]
    return "".join(
        mark.join(map(str, [at + 1, item, dice.randint(1, 5), *[978300760 + at] * time])) + "\n"
        for at, basket in enumerate(numbered) for item in basket), numbered


def prose(dice, baskets):
    return "".join(f"The {', '.join(basket)} and so on.\n" for basket in baskets), [
        ["the", "and", "so", "on", *" ".join(basket).split()] for basket in baskets]


def utilities(dice, baskets):
    numbered = [[WORDS.index(item) for item in basket] for basket in baskets]
    return "".join(f"{' '.join(map(str, basket))}:9:{' '.join(['3'] * len(basket))}\n"
                   for basket in numbered), numbered


WHOLE_FILES = {
    "baskets": lambda dice, baskets: (as_csv(baskets, dice.choice(",;\t")), baskets),
    "arrays": lambda dice, baskets: (dice.choice([json.dumps, as_json_lines])(baskets), baskets),
    "sheet": lambda dice, baskets: (as_xlsx(baskets), baskets),
    "nested": lambda dice, baskets: (as_json_lines(
        {"session": at, "events": [{"aid": item, "ts": 1659304800025 + at} for item in basket]}
        for at, basket in enumerate(baskets)), baskets),
    "blocks": lambda dice, baskets: ("\n".join("\n".join(b) + "\n" for b in baskets), baskets),
    "ratings": ratings, "prose": prose, "utilities": utilities,
}
SEEDS = range(*map(int, os.environ.get("CROP_LAYOUT_SEEDS", "0:1").split(":")))


def check_random_files(crop, name, write):
    outcomes = collections.Counter()
    for seed in SEEDS:
        for count in (4, 25, 900):
            dice = random.Random(f"{name} {seed} {count}")
            content, baskets = write(dice, draw(dice, count, WORDS))
            crop.write("random", content)
            result = outcome(crop, "random", plain_answer(baskets).__eq__)
            assert result != "wrong", (seed, count, content[:400])
            outcomes[result] += 1
    print(dict(outcomes))


@pytest.mark.slow
@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("layout", [padded, long, flags, quantities, categories, lists])
def test_no_random_table_is_misread_in_silence(crop, layout, container):
    def write(dice, baskets):
        table, held = layout(dice, baskets)
        return CONTAINERS[container](table), held

    check_random_files(crop, layout.__name__ + container, write)


@pytest.mark.parametrize("kind", WHOLE_FILES)
def test_no_random_file_is_misread_in_silence(crop, kind):
    check_random_files(crop, kind, WHOLE_FILES[kind])


@pytest.mark.parametrize("delimiter", [" ", ","])
@pytest.mark.parametrize("width", [0, 2, 3, 5])
def test_plain_baskets_get_no_warning(crop, delimiter, width):
    for seed in SEEDS:
        for count in (4, 25, 300):
            dice = random.Random(f"{seed} {count} {width}")
            for items in (WORDS[:24], list("abcdefg"), range(40), range(5000)):
                baskets = [dice.sample(items, width or dice.randint(1, 7)) for _ in range(count)]
                if dice.random() < 0.5:
                    baskets = list(map(sorted, baskets))
                done = crop.run(*EVERY_PAIR, stdin=as_csv(baskets, delimiter))
                assert answer_in(done.stdout) == plain_answer(baskets)
                assert "warning" not in done.stderr, baskets[:9]


# Each with its baskets, its top pair and that pair's count.
REAL_TABLES = {
    "votes-yn.csv": (434, "adoption-of-the-budget-resolution|aid-to-nicaraguan-contras", 215),
    "supermarket-tq.csv": (4384, "baking needs|bread and cake", 2191),
    "doubs-abundance.csv": (29, "CHE|LOC", 21),
    "mushrooms.csv": (8124, "veil_color=w|veil_type=p", 7924),
    "orange-titanic.tab": (2201, "age=adult|sex=male", 1667),
    "cell-comma-semicolon.csv": (14963, "other vegetables|whole milk", 222),
    "cell-quoted-list.csv": (9835, "other vegetables|whole milk", 736),
    "link-student-course.csv": (1645, "AC104|QA812", 68),
    "ratings-filmtrust.txt": (459, "7|207", 233),
    "nan-padded.csv": (22, "Milk|Wine", 14),
    "r-rownames-small.csv": (199, "brown bread|other vegetables", 2),
    "supermarket.arff": (4627, "bread and cake|milk-cream", 2337),
    "corel5k-sparse.arff": (500, "Cluster499|water", 116),
    "otto.jsonl": (20, "107068|303479", 2),
    "coco.json": (5000, "bench|person", 1604),
    "groceries-long.xlsx": (199, "brown bread|other vegetables", 2),
    "restaurant-orders.csv": (5343, "Edamame|Hamburger", 78),
    "faers-reac.txt": (1523, "Nausea|Vomiting", 40),
    "vaers-1991.csv": (9936, "Agitation|Pyrexia", 638),
    "laml.maf.gz": (193, "DNMT3A|FLT3", 18),
    "goods-gbk.csv": (9835, "全脂牛奶|其他蔬菜", 736),
    "fish-env.csv": (89, "Ga_mo|Hi_pl", 86),
    "finches.csv": (13, "Fernandina|Isabella", 10),
    "events-mdy.csv": (1338, "Missing documents requested|Order created", 799),
    "events-epoch-ms.csv": (121, "108854|119592", 6),
}


def resaved(text):
    """The same table in another encoding, with other separators, a title and empty rows."""
    delimiter = max(",;\t $", key=text.partition("\n")[0].count)
    table = list(csv.reader(io.StringIO(text), delimiter=delimiter))
    table.insert(len(table) // 2, [])
    return ("Monthly export\r\n\r\n" + as_csv(table, "|", "\r\n") + "\r\n").encode("utf-16")


@pytest.mark.no_sanitizer
@pytest.mark.parametrize("name", REAL_TABLES)
def test_real_tables(crop, shared, name):
    baskets, pair, count = REAL_TABLES[name]

    def is_right(answer):
        return answer[0] == baskets and count == answer[1].get(frozenset(pair.split("|"))) == max(
            answer[1].values())

    path = shared / "tables" / name
    options = ["--names", str(path.with_name("restaurant-menu.csv"))] * ("restaurant" in name)
    options += ["-k", "500"]
    assert outcome(crop, path, is_right, *options) in ("right", "asks")
    # A title above plain baskets is a basket, and single quotes are no part of CSV.
    if name.endswith((".csv", ".txt")) and not name.startswith(("nan-", "supermarket", "cell-q")):
        crop.write("resaved", resaved(path.read_text("gbk" if "gbk" in name else "utf-8-sig")))
        assert outcome(crop, "resaved", is_right, *options) in ("right", "asks")
