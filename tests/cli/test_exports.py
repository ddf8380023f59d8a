"""Tables as programs export and print them: each is read rightly, or leads to the right reading."""
import shlex

import pytest

import shapes
from tables import EVERY_PAIR, answer_in, as_csv, commands_in, outcome, paste, plain_answer
from test_layouts import baskets_in

EVENTS = "case$event\n1$Dry mouth\n1$Rash\n2$Dry mouth\n2$Rash\n3$Pain in arm"
ARRAYS = "oat milk|jam/jam|fig/fig"
ORDERS = "oat milk|jam/jam"
UNQUOTED = 'order\tname\tsku\n1\tMug\tM\n1\tTea\tT\n2\t"Big mug\tM\n2\tTea\tT\n3\tPan 9"\tP'
NOTE = "It broke, and so we sent it back.\n" * 2100

# The text, its baskets, and what crop does with it.
EXPORTS = {
    **{f"between {mark!r}": (EVENTS.replace("$", mark), "Dry mouth|Rash/Dry mouth|Rash/Pain in arm",
                             "right") for mark in "$^~§\x01"},
    "edges": ("u,v\n0,1\n0,2\n1,2\n0,1\n0,3", "0|1/0|2/1|2/0|1/0|3", "right"),
    "nothing quoted": (UNQUOTED, "M|T/M|T/P", "right"),
    "backslashes": ('id,title,tags\n1,"The \\"Sea\\", again",sea|ice\n2,South,sea|ice',
                    "sea|ice/sea|ice", "right"),
    "quantities": ('Order,Products\n1,"1× Tea, 2× Jam"\n2,"2× Tea, 1× Jam"\n3,"1× Tea, 1× Jam"',
                   "Tea|Jam/Tea|Jam/Tea|Jam", "right"),
    "Spark": ('id,items\n1,"WrappedArray(oat, fig)"\n2,WrappedArray(fig)', "oat|fig/fig", "right"),
    "psql": (' id |      items\n----+------------------\n  1 | {"oat milk",jam}\n  2 | {jam,fig}\n'
             "  3 | {fig}\n(3 rows)\n\n", ARRAYS, "right"),
    "psql, one column": ('      items\n------------------\n {"oat milk",jam}\n {jam,fig}\n {fig}\n'
                         "(3 rows)\n", ARRAYS, "right"),
    "psql, bars in cells": (" id | tags\n----+-----\n  1 | a|b\n  2 | b|c\n  3 |\n", "a|b/b|c",
                            "right"),
    "sqlite3": ("order_id  item\n--------  --------\n1         oat milk\n1         jam\n"
                "2         jam\n", ORDERS, "right"),
    "MySQL": ("+-------+----------+\n| order | item     |\n+-------+----------+\n"
              "|     1 | oat milk |\n|     1 | jam      |\n|     2 | jam      |\n"
              "+-------+----------+\n3 rows in set (0.00 sec)\n", ORDERS, "right"),
    "Markdown": ("| order | item |\n|---|---|\n| 1 | oat milk |\n| 1 | jam |\n| 2 | jam |\n",
                 ORDERS, "right"),
    "DuckDB": ("┌───────┬─────────────────┐\n│  id   │      items      │\n"
               "│ int32 │    varchar[]    │\n├───────┼─────────────────┤\n"
               "│     1 │ [oat milk, jam] │\n│     2 │ [jam, fig]      │\n"
               "│     3 │ [fig]           │\n├───────┴─────────────────┤\n"
               "│ 3 rows        2 columns │\n└─────────────────────────┘\n", ARRAYS, "right"),
    "several item columns": (
        "ID,SIGN1,VER1,SIGN2,VER2\n1,Chills,23.1,Cough,23.1\n1,Fever,23.1,,\n"
        "2,Chills,23.1,Fever,23.1\n3,Rash,23.1,,", "Chills|Cough|Fever/Chills|Fever/Rash", "right"),
    "tracker": ("Summary,Issue key,Status,Labels,Labels,Labels\nIt fails,B-1,Open,ui,db,\n"
                "It is slow,B-2,Done,db,net,ui\nNo help,B-3,Open,doc,,", "ui|db/db|net|ui/doc",
                "right"),
    "second header": ("id,tea,jam,fig\nResponse,Any tea?,Any jam?,Any fig?\n1,1,1,0\n2,0,1,1",
                      "tea|jam/jam|fig", "right"),
    "options in a second header": ("Respondent ID,Which fruit?,,\n,fig,pear,plum\n11,fig,pear,\n"
                                   "12,,pear,plum\n13,fig,,", "fig|pear/pear|plum/fig", "right"),
    "headings over the header": ("Order,,Goods,\nid,day,Item 1,Item 2\n1,Mon,a,b\n2,Tue,b,",
                                 "a|b/b", "right"),
    "units": ("site,cod,ling\n,-,-\nA,0,31\nB,9,5\nC,4,0", "ling/cod|ling/cod", "right"),
    "total": ("site,cod,ling\nA,0,1\nB,1,1\nC,1,0\nTotal,2,2", "ling/cod|ling/cod", "warns"),
    "a species that is everywhere": ("site,cod,hake,ling\nA,0,900,3\nB,2,700,1\nC,1,40,0",
                                     "hake|ling/cod|hake|ling/cod|hake", "right"),
    "short rows": ("Submission ID,Common Name,Count,Date,Notes\n" + "".join(
        f"S{at // 2},{bird},{at % 3 + 1},2024-05-{1 + at // 2:02}{',seen' * (at % 4 == 0)}\n"
        for at, bird in enumerate(["wren", "owl", "owl", "tit"] * 5)),
        "/".join(["wren|owl/owl|tit"] * 5), "asks"),
    "sorted by its item": ("Submission ID,Common Name,Count\nS1,owl,2\nS2,owl,1\nS1,tit,1\n"
                           "S3,tit,4\nS2,wren,2\nS3,wren,1", "owl|tit/owl|wren/tit|wren", "asks"),
    "a name for each row": ("".join(f"{a}{b},gin,{'lime' if a == b else 'soda,ice'}\n"
                                    for a in "abcdefg" for b in "abcdefg"),
                            "/".join(["gin|lime"] * 7 + ["gin|soda|ice"] * 42), "warns"),
    "a name and the same with a number": (
        "id,ISBN,ISBN13,tags\n1,a1,b1,sea|ice\n2,a2,b2,ice|sun", "sea|ice/ice|sun", "right"),
    "measures": ("site,depth,temperature,cod,ling,hake\nA,30,3.5,0,31,2\nB,38,4.1,9,0,1\n"
                 "C,29,3.9,5,4,0", "ling|hake/cod|hake/cod|ling", "asks"),
    "access log": ("".join(
        f'10.0.0.{host} - - [01/May/2024:10:00:0{host} +0000] "GET {page}?x=1 HTTP/1.1" 200 5 "-" '
        '"Mozilla/5.0 (X11; Linux) (KHTML, like Gecko)"\n'
        for host, page in [(1, "tea"), (2, "tea"), (1, "jam")]), "tea|jam/tea", "warns"),
    "long note": (f'order,item,note\n1,a,"{NOTE}"\n1,b,\n2,a,ok', "a|b/a", "right"),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_with_no_option(crop, name):
    text, baskets, expected = EXPORTS[name]
    crop.write("in", text)
    assert outcome(crop, "in", plain_answer(baskets_in(baskets)).__eq__) == expected


def answer_to(crop, command):
    done = paste(crop, f"{command} {' '.join(EVERY_PAIR)}")
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    return answer_in(done.stdout)


def test_a_table_that_was_printed_in_part_is_refused(crop):
    crop.write("in", EXPORTS["DuckDB"][0].replace("3 rows        ", "9 rows (3 shown) "))
    assert "only some of the table's rows" in crop.run("in", code=1).stderr


def test_the_columns_of_a_box_count_from_the_empty_one_before_its_first_bar(crop):
    crop.write("in", EXPORTS["MySQL"][0])
    assert answer_to(crop, "crop in --basket-column 2 --item-column 3") == plain_answer(
        baskets_in(ORDERS))


def test_the_general_form_leads_to_any_reading(crop):
    crop.write("in", "order,sku,item,aisle\n1,a,x,N\n1,b,y,S\n2,a,x,S")
    question = crop.run("in", code=1).stderr
    assert "4 'aisle' holds 'N', 'S'" in question
    [form] = [line[line.index("crop "):] for line in question.splitlines() if "BASKET" in line]
    assert answer_to(crop, form.replace("BASKET", "aisle").replace("ITEMS", "2,3")) == plain_answer(
        baskets_in("a|x/b|y|a|x"))


def test_a_log_of_events_offers_its_time_where_order_counts(crop):
    crop.write("in", shapes.make("events/commas/40")[0])
    assert ("crop in --directed --basket-column case --item-column activity --order-column time"
            in commands_in(crop.run("in", "--directed", code=1).stderr))


def test_a_wide_export_of_a_shop(crop):
    names = ["Name", "Status", "Accepts Marketing", "Lineitem name", "Lineitem taxable",
             *(f"Field {at}{letter}" for at in range(13) for letter in "abcde")]
    orders = [("#1001", "paid", "tea|jam"), ("#1002", "void", "tea|fig"),
              ("#1003", "paid", "jam|fig")]
    crop.write("in", as_csv([names] + [
        [name, status * (at == 0), "no" * (at == 0), item, "true",
         *["0" * (at == 0)] * 5, *[""] * 60]
        for name, status, items in orders for at, item in enumerate(items.split("|"))]))
    truth = plain_answer(baskets_in("tea|jam/tea|fig/jam|fig"))
    assert outcome(crop, "in", truth.__eq__) in ("right", "asks")
    said = crop.run("in", "--basket-column", "Name", "--item-column", "Lineitem name", "--where",
                    "Status=paid").stderr
    [command] = [one for one in commands_in(said) if "--fill-down Status" in one]
    assert answer_to(crop, command) == plain_answer(baskets_in("tea|jam/jam|fig"))


@pytest.mark.parametrize("named", [[], ["--basket-column", "order", "--item-column", "item"]])
def test_baskets_that_have_run_together(crop, named):
    crop.write("in", "order;item\n5,76461E+17;a\n5,76461E+17;b\n5,76462E+17;a\n")
    said = crop.run("in", *named).stderr
    assert "run together" in said and "5,76461E+17" in paste(crop, commands_in(said)[0]).stdout
    crop.write("in", "order,item\n1,a\n1,b\n2,a\n3,c\n" + "(not set),d\n(not set),e\n" * 9)
    said = crop.run("in", *named).stderr
    assert "run together" in said
    assert answer_to(crop, *commands_in(said)) == plain_answer(baskets_in("a|b/a/c"))


def test_item_columns_need_no_column_of_baskets(crop):
    crop.write("in", "sex,drug,event\nf,D1,rash\nf,D2,cough")
    assert answer_to(crop, "crop in --item-columns drug,event") == plain_answer(
        baskets_in("D1|rash/D2|cough"))


def test_names_down_the_first_column_get_a_note(crop):
    crop.write("in", "species,s1,s2,s3\nwren,1,1,1\nrobin,1,1,0\nowl,0,0,1")
    said = crop.run("in").stderr
    assert "--transpose" in said and "warning" not in said
    [command] = [one for one in commands_in(crop.run("peek", "in").stdout) if "--transpose" in one]
    assert answer_to(crop, command) == plain_answer(baskets_in("wren|robin/wren|robin/wren|owl"))


@pytest.mark.parametrize("encoding", shapes.FOREIGN)
@pytest.mark.parametrize("lead", [0, 400])
def test_another_script_gets_its_encoding(crop, encoding, lead):
    words = shapes.FOREIGN[encoding]
    baskets = [["x", "y"]] * lead + [words[at:at + 3] for at in range(9)]
    crop.write("in", as_csv(baskets).encode(encoding))
    assert answer_to(crop, commands_in(paste(crop, "crop in").stderr)[0]) == plain_answer(baskets)


@pytest.mark.parametrize("name", ["€€€", "pääöljy", "•••", "ÅÄÖ", "àéîõü", "………"])
def test_western_text_with_many_accents_stays_western(crop, name):
    baskets = [[name, "tea"], ["jam", name]] * 4
    crop.write("in", as_csv(baskets).encode("cp1252"))
    assert outcome(crop, "in", plain_answer(baskets).__eq__) == "right"


@pytest.mark.parametrize("encoding", shapes.FOREIGN)
def test_a_question_shows_readable_names(crop, encoding):
    words = shapes.FOREIGN[encoding]
    crop.write("in", as_csv([words[:2], *([at // 2, word] for at, word in enumerate(words[2:]))])
               .encode(encoding))
    assert f"--basket-column {shlex.quote(words[0])}" in crop.run("in", code=1).stderr


def test_a_file_takes_no_layout_from_one_that_is_unlike_it(crop):
    crop.write("a", "1 1 1\n1 1 1")
    crop.write("b", "10 20 30\n10 20 40\n20 30 50")
    assert answer_to(crop, "crop a b") == answer_to(crop, "crop b a") == plain_answer(
        baskets_in("1|2|3/1|2|3/10|20|30/10|20|40/20|30|50"))


@pytest.mark.parametrize("separator, options", [(" ", "--input fimi"), (" ", ""), (",", "")])
def test_a_first_basket_with_an_odd_item_is_no_title(crop, separator, options):
    baskets = [[*range(1, 10), "x7"], [1, 2], [3, 4]]
    crop.write("in", as_csv(baskets, separator))
    assert answer_to(crop, f"crop in {options}") == plain_answer(baskets)
