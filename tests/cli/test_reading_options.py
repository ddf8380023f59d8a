"""--where, --columns, --na, --names and the layouts of lines, and crop peek."""
import random

import pytest

from tables import EVERY_PAIR, answer_in, as_csv, commands_in, paste, plain_answer
from test_containers import check
from test_layouts import CONTAINERS, WORDS, baskets_in, draw, flags, long, padded

ORDERS = [["order", "item", "qty", "day"], [1, "a", 10, "2024-01-09"], [1, "b", 9, "2024-01-10"],
          [1, "c", -1, "2024-02-01"], [1, "NULL", 1, "2024-02-01"], [1, "d", "", "2024-03-01"]]


@pytest.mark.parametrize("container", ["excel", "json array", "sparse arff", "xlsx"])
def test_where_on_each_container(crop, container):
    for conditions, basket in [
            (["qty>0"], "a|b"), (["qty >= 10"], "a"), (["qty<9.5", "item!=c"], "b"),
            (["qty=9.0"], "b"), (["qty!=9"], "a|c|d"), (["qty="], "d"),
            (["day<=2024-01-31"], "a|b")]:
        options = [word for condition in conditions for word in ("--where", condition)]
        check(crop, CONTAINERS[container](ORDERS), basket, "--item-column", "item", *options)


def test_where_does_not_guess(crop):
    table = "order;item;price\n1;a;1,5\n1;b;1.200,50\n1;c;1,234\n1;d;$9\n"
    said = check(crop, table, "b|c|a", "--where", "price>1")
    assert "in:5: --where put 1 cell in order as text" in said
    assert "in:4: '1,234' can mean 1234 or 1.234" in crop.error("in", "--where", "price>2")
    assert "no row satisfies --where" in crop.run("in", "--where", "item=A").stderr


@pytest.mark.parametrize("layout", [padded, long, flags])
def test_the_fused_paths_for_csv_give_what_the_plain_one_does(crop, layout):
    dice = random.Random(layout.__name__)
    table, baskets = layout(dice, draw(dice, 3000, WORDS))
    options = {padded: ["--input", "baskets"], flags: ["--input", "onehot"],
               long: ["--basket-column", "1", "--item-column", "2"]}[layout]
    path = crop.write("in", as_csv(table))
    fused = crop.run(path, *options, *EVERY_PAIR)
    plain = crop.run(path, *options, *EVERY_PAIR, "--where", "1!=nothing")
    assert answer_in(fused.stdout) == plain_answer(baskets)
    assert (fused.stdout, fused.stderr) == (plain.stdout, plain.stderr)


@pytest.mark.parametrize("text, options, baskets, said", [
    ("a,b,c,d,e\n", "--columns 2-3,5", "b|c|e", ""),
    ("a,b,c,d,e\n", "--columns 2- --ignore-columns 3-4", "b|e", ""),
    ("1-2,x,y\n1,1,0\n0,1,1\n", "--ignore-columns 1-2", "x/x|y", ""),
    ("a,NaN,NA\nb,\\N\n", "", "a|NA/b", "dropped 2 cells"),
    ("a,NaN,NA\nb,\\N\n", "--na=", "a|NaN|NA/b|\\N", ""),
    ("a,NaN,-\nb\n", "--na=-,b", "a|NaN", "dropped 2 cells"),
    ("0 1 2\n0\n", "--na 0", "1|2", "dropped 2 cells"),
    ("k,v\n1,a|b\n2,c\n1,c|NULL\n", "--basket-column k --list-column v", "a|b|c/c", "dropped 1"),
    ("k,v\n1,a;b+c\n", "--list-column v --list-separator +", "a;b|c", ""),
    ("order,item,note\n1,oat,ok\n1,fig,late, but whole", "--basket-column order --item-column item",
     "oat|fig", "warning: in:3: read 1 row with more cells"),
    ("Ÿes, STRASSE Straße don’t 3.14 _a_b_ x-y e\u0301 é 猫がカメラ\n...\n", "--input text",
     "ÿes|strasse|don't|3.14|a_b|x|y|é|猫|が|カメラ", ""),
    ("\n\na b\r\n c \r\n\u00a0\r\n\r\nd", "--input blocks", "a b|c/d", ""),
], ids=repr)
def test_options(crop, text, options, baskets, said):
    assert said in check(crop, text, baskets, *options.split()).replace(f"{crop.folder}/", "")


@pytest.mark.parametrize("options", [
    "--input onehot --columns 1,3", "--input categories --columns 3-9",
    "--basket-column 3- --item-column 2"])
def test_a_column_beyond_the_table_is_an_error(crop, options):
    assert "there is no column '3'" in crop.error(*options.split(), stdin="a,b\n1,0\n")


@pytest.mark.parametrize("where", [[], ["--where", "order>0"]])
@pytest.mark.parametrize("text", [
    "order,item,note\n1,oat,ok\n1,nuts, salted,ok", "order,item,qty,note\n1,a,2,ok\n1,b,c,2,ok",
    "order,note,item,more\n1,ok,a,x\n1,late,whole,b,x"])
def test_a_surplus_that_may_shift_a_column_in_use_is_an_error(crop, text, where):
    options = ["--basket-column", "order", "--item-column", "item", *where]
    assert ":3: this row has" in crop.error(*options, stdin=text)


PRODUCTS = [["id", "name", "aisle"],
            [1, "oat milk", "dairy"], [2, "tea", "hot"], [3, "egg", "dairy"]]


@pytest.mark.parametrize("container", ["titled", "json lines", "arff", "xlsx"])
def test_names(crop, container):
    crop.write("names", CONTAINERS[container](PRODUCTS))
    said = check(crop, "1 2 9\n1 3\n", "oat milk|tea|9/oat milk|egg", "--names", "names")
    assert "note: " in said and "in:1: '9' has no name" in said
    check(crop, "order,item\n7,1\n7,3\n7,2\n8,3\n", "dairy|hot/dairy", "--names", "names",
          "--names-columns", "id,aisle")


def test_names_that_do_not_fit(crop):
    crop.write("names", "1 oat milk\n2 tea\n")
    check(crop, "1,2\n", "oat milk|tea", "--names", "names")
    assert "warning: " in check(crop, "a,b\n", "a|b", "--names", "names")
    assert "would replace" in crop.error("in", "--names", "names", "-o", "names", code=2)
    crop.write("names", "1,a\n1,b\n")
    assert "names:2: '1' is already named 'a'" in crop.error("in", "--names", "names")
    crop.write("names", "".join(f"{at},name {at}\n" for at in range(20_000)))
    assert "--memory" in crop.error("in", "--names", "names", "-m", "4M")


@pytest.mark.parametrize("options, reason", [
    ("--where qty", "--where takes"), ("--input text --where a=1", "is for tables"),
    ("--list-column a --item-column b", "--list-column"), ("--names-columns a,b", "--names"),
    ("--input onehot --list-column a", "is for --input list"), ("--names - -", "only once")])
def test_options_that_make_no_sense(crop, options, reason):
    assert reason in crop.error(*options.split(), code=2)


def test_peek_shows_the_reading_and_the_others(crop):
    crop.write("in", "order_id,item\n1,a\n2,\x1b[31m\n1,b\n")
    shown = crop.run("peek", "in").stdout
    for part in ("CSV with commas", "layout     long", "order_id", "\n  a, b\n", "\\x1b[31m"):
        assert part in shown
    [other] = commands_in(shown)
    assert answer_in(paste(crop, f"{other} {' '.join(EVERY_PAIR)}").stdout) == plain_answer(
        baskets_in("1/2/1"))
    told = crop.run("peek", "in", "--input", "categories").stdout
    assert "order_id=1, item=a" in told
    assert "crop in --basket-column order_id --item-column item" in commands_in(told)


def test_peek_lists_what_crop_would_ask(crop):
    crop.write("in", "post,tag\n1,7\n1,8\n2,7\n")
    asked = commands_in(crop.run("in", code=1).stderr)
    assert len(asked) > 1 and commands_in(crop.run("peek", "in").stdout) == asked


@pytest.mark.parametrize("source", ["yes a b", "(echo [; yes '[\"a\", \"b\"],')"])
def test_peek_reads_only_the_start(crop, source):
    done = paste(crop, f"crop peek < <({source})")
    assert done.returncode == 0 and done.stdout.count("\n  a, b") == 5
