"""The options that shape baskets: several columns, --transpose, --fill-down, quotes, lists of
values, names to fold, keep or leave out, --max-basket and --skip-bad."""
import json
import random

import pytest

from harness import rows
from tables import (EVERY_PAIR, answer_in, as_arff, as_csv, as_json_lines, as_records, as_xlsx,
                    commands_in, paste, plain_answer)

LONG = ("--basket-column", "o", "--item-column", "i")
SAVED = {"csv": as_csv, "json": lambda table: as_json_lines(as_records(table)), "xlsx": as_xlsx,
         "arff": as_arff}


def read(crop, content, *options):
    """The answer from a file, which a pipe must give too, and what was said of the file."""
    done = crop.run(crop.write("in", content).name, *options, *EVERY_PAIR)
    piped = crop.run(*options, *EVERY_PAIR, "--exact", stdin=content)
    assert answer_in(piped.stdout) == answer_in(done.stdout)
    return answer_in(done.stdout), done.stderr


def check(crop, content, baskets, *options):
    answer, said = read(crop, content, *options)
    assert answer == plain_answer(baskets)
    return said


def random_baskets(count, items):
    dice = random.Random(count)
    return [dice.choices(items, k=dice.randint(1, 7)) for _ in range(count)]


@pytest.mark.parametrize("container", SAVED)
def test_the_items_of_several_columns_share_the_basket(crop, container):
    signs = [["id", "s1", "v1", "s2"], [1, "Chills", 23, "Cough"], [1, "Fever", 23, ""],
             [2, "Chills", 23, "Fever"], [3, "", 23, "Rash"]]
    said = check(crop, SAVED[container](signs), [["Chills", "Cough", "Fever"], ["Chills", "Fever"],
                                                 ["Rash"]],
                 "--basket-column", "id", "--item-columns", "s1,s2")
    assert "warning" not in said
    drugs = [["id", "drugs", "events"], [1, "D1|D2", "rash;dry, sore eyes"],
             [2, "D1", "rash;cough"]]
    check(crop, SAVED[container](drugs), [["D1", "D2", "rash", "dry, sore eyes"],
                                          ["D1", "rash", "cough"]],
          "--list-columns", "drugs,events")


def test_a_name_means_all_the_columns_that_have_it(crop):
    table = "key,Labels,Labels,state,Labels\n1,bug,ui,open,\n1,bug,,done,slow\n"
    check(crop, table, [["bug", "ui"], ["bug", "slow"]], "--columns", "Labels")
    check(crop, table, [["bug", "ui", "slow"]], "--basket-column", "key",
          "--item-columns", "labels")
    assert "several columns are named" in crop.error("in", "--columns", "2", "--input", "baskets",
                                                     "--where", "Labels=bug")


def test_the_last_item_column_wins_with_a_note(crop):
    said = check(crop, "o,j,i\n1,x,a\n1,y,b\n", ["ab"], "--item-column", "j", *LONG)
    assert "note: --item-column is given more than once" in said and "--item-columns" in said
    assert "not both" in crop.error("in", *LONG, "--item-columns", "j", code=2)


@pytest.mark.parametrize("container", SAVED)
def test_a_transposed_table_has_a_basket_in_each_column(crop, container):
    dice = random.Random(1)
    table = [[f"bird {row}", dice.choice(["rare", "common"]),
              *(dice.choice([0] * 60 + [1, 7]) for _ in range(40))] for row in range(900)]
    header = ["species", "kind", *(f"site {at}" for at in range(40))]
    check(crop, SAVED[container]([header, *table]),
          [[row[0] for row in table if row[at] and row[1] == "rare"] for at in range(2, 42)],
          "--transpose", "--where", "kind=rare")
    said = crop.error("in", "--transpose", *EVERY_PAIR)
    assert answer_in(paste(crop, *commands_in(said)).stdout) == plain_answer(
        [[row[0] for row in table if row[at]] for at in range(2, 42)])


def test_the_names_of_a_transposed_table_may_stand_after_its_flags(crop):
    check(crop, "s1,s2,bird\n1,1,wren\n1,0,robin\n0,1,owl\n", [["wren", "robin"], ["wren", "owl"]],
          "--transpose")


@pytest.mark.parametrize("container", SAVED)
def test_an_empty_cell_takes_the_value_above_it(crop, container):
    baskets = random_baskets(3000, "abcdefgh") + [["a", "b"] * 9000]
    table = [["o", "status", "i"]] + [
        [order, "void" if order % 3 else "paid", item] if at == 0 else ["", "", item]
        for order, basket in enumerate(baskets) for at, item in enumerate(basket)]
    said = check(crop, SAVED[container](table), baskets[::3], *LONG, "--fill-down", "o,status",
                 "--where", "status=paid")
    assert "warning" not in said


def test_a_list_that_is_filled_down_gives_far_more_items_than_the_text_has(crop):
    items = [str(item) for item in range(40)]
    crop.write("in", f"id,tags\n0,{'|'.join(items)}\n" + "1,\n" * 30_000)
    report = crop.json("in", "--list-column", "tags", "--fill-down", "tags", "-k", "1")
    assert rows(report) == [("0", "1", 30_001, 30_001)]


def test_a_long_table_keeps_every_kind_of_item(crop):
    items = ["0", "00", "07", "7", "9999999", "10000000", "-1", "1:", "/", "é", "x" * 127,
             "x" * 128, "y" * 65535]
    check(crop, as_csv([["o", "i"], *([1, item] for item in items)]), [items], *LONG)


@pytest.mark.parametrize("delimiter, encoding", [("$", "utf-8"), ("\x01", "utf-8"), ("§", "utf-8"),
                                                 ("§", "cp1252"), ("│", "utf-16")])
def test_any_character_can_stand_between_cells(crop, delimiter, encoding):
    baskets = random_baskets(9000, ["façade", "ç\"", "two\nlines", f"a{delimiter}b", "tea"])
    table = [["o", "i", "n"]] + [[order, item, 1] for order, basket in enumerate(baskets)
                                 for item in basket]
    check(crop, as_csv(table, delimiter).encode(encoding), baskets, *LONG, "--delimiter", delimiter)


def test_quotes(crop):
    check(crop, "~a,b~,\"c\n~it~~s~,d\n", [["a,b", '"c'], ["it~s", "d"]], "--quote", "~",
          "--input", "baskets")
    table = ('o\tname\ti\n' + '1\tMug\tM\n1\tTea\tT\n' * 5000
             + '2\t"Big mug\tM\n2\tTea\tT\n3\tPan 9"\tP\n')
    said = crop.run(crop.write("in", table), *LONG, *EVERY_PAIR).stderr
    assert "in:10002: a quoted cell takes in lines" in said
    assert answer_in(paste(crop, *commands_in(said)).stdout) == plain_answer(["MT", "MT", "P"])


@pytest.mark.parametrize("last_rows, basket, advice", [
    ('2\t"Big mug\n2\ttea\n', ['"Big mug', "tea"], "--quote none"),
    ('2,"The \\"Sea\\", again"\n2,tea\n', ['The "Sea", again', "tea"], "sed "),
    ('2,"fig"\n2,"jam\n2,tea\n', ["fig", "tea"], "--skip-bad")])
def test_a_late_quote_that_cannot_be_read_leads_to_a_command(crop, last_rows, basket, advice):
    crop.write("in", ("o,i\n" + "1,a\n" * 20000).replace(",", last_rows[1]) + last_rows)
    [command] = commands_in(crop.error("in", *LONG, *EVERY_PAIR))
    assert advice in command
    assert answer_in(paste(crop, command).stdout) == plain_answer([["a"], basket])


@pytest.mark.parametrize("condition, items", [
    ("pt in Rash,Pain in arm", "ab"), ("pt not in Rash, Pain in arm", "cde"),
    ('pt in "sore, dry",,"a=""b"""', "cde"), ("n in 1,3.0,05", "ace"), ("Made in Peru=yes", "ac"),
    ("Made in Peru in no,perhaps", "bde"), ("3 not in 1", "bcde")])
def test_one_of_several_values(crop, condition, items):
    table = [["i", "pt", "n", "Made in Peru", "o"], ["a", "Rash", 1, "yes", 1],
             ["b", "Pain in arm", 2, "no", 1], ["c", "sore, dry", 3, "yes", 1],
             ["d", "", 4, "no", 1], ["e", 'a="b"', 5, "perhaps", 1]]
    check(crop, as_csv(table), [items], *LONG, "--where", condition)


def test_a_condition_picks_elements_where_each_cell_is_an_item(crop):
    record = '{"e": [{"sku": "a", "n": 1}, {"sku": "b", "n": 0}, {"sku": "c", "n": 2}]}'
    check(crop, record, ["ac"], "--input", "baskets", "--columns", "e[].sku", "--where", "e[].n>0")


def in_layout(layout, baskets):
    """The text, and its options."""
    if layout == "long":
        table = [[order, item] for order, basket in enumerate(baskets) for item in basket]
        return as_csv([["o", "i"], *table]), LONG
    between, after = {"fimi": (" ", "\n"), "text": (" ", ".\n"), "baskets": (",", "\n"),
                      "blocks": ("\n", "\n\n")}[layout]
    return "".join(between.join(basket) + after for basket in baskets), ("--input", layout)


LAYOUTS = ["fimi", "text", "baskets", "blocks", "long"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_case_is_folded_in_the_items_and_in_the_names_given(crop, layout):
    baskets = random_baskets(300, ["Tea", "tea", "TEA", "Éclair", "éclair", "Jam", "fig", "7"])
    text, options = in_layout(layout, baskets)
    crop.write("stop", "JAM\n")
    counted, pairs = plain_answer([[item.lower() for item in basket] for basket in baskets])
    answer, said = read(crop, text, *options, "--fold-case", "--exclude-file", "stop",
                        "--item", "Tea")
    assert answer == (counted, {pair: count for pair, count in pairs.items()
                                if "tea" in pair and "jam" not in pair})
    assert "no item is named" not in said


def test_a_name_to_exclude_from_prose_is_read_as_prose_is(crop):
    check(crop, "The cat\nthe cat sat", [["cat"], ["cat", "sat"]], "--input", "text",
          "--exclude", "The")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_name_that_matches_nothing_gets_a_note(crop, layout):
    text, options = in_layout(layout, [["1", "2", "3"]] * 9000 + [["4", "1"]])
    assert "no item is named" not in read(crop, text, *options, "--exclude", "4")[1]
    said = read(crop, text, *options, "--exclude", "4", "--exclude", "8196")[1]
    assert "note: in: no item is named '8196'" in said
    assert "no item is named '5'" in read(crop, text, *options, "--item", "4", "--item", "5")[1]


@pytest.mark.parametrize("pairing", [(), ("--window", "2"), ("--directed",), ("--one-pass",),
                                     ("--per-item", "2", "--measures", "lift")])
@pytest.mark.parametrize("layout", ["fimi", "long"])
def test_only_some_names_is_the_same_as_excluding_the_rest(crop, layout, pairing):
    text, options = in_layout(layout, random_baskets(500, ["1", "2", "3", "oat", "fig", "rye"]))
    crop.write("in", text)
    crop.write("keep", "\ufeff1\r\n oat \r\n\r\n3\r\nnone such")
    crop.write("drop", "2\nfig\n")
    kept = crop.json("in", *options, *pairing, "--only-file", "keep")
    assert rows(kept)
    dropped = crop.json("in", *options, *pairing, "--exclude-file", "drop", "--exclude", "rye")
    for field in ("pairs", "baskets", "pairs_seen"):
        assert kept[field] == dropped[field]


def test_a_sketch_records_the_file_as_exclude(crop):
    crop.write("in", "a b c d\n")
    done = paste(crop, "crop in --exclude-file <(echo c; echo a) --save saved")
    assert done.returncode == 0, done.stderr
    report = crop.json("merge", "saved")
    assert report["sketch_filter"]["exclude"] == ["a", "c"] and rows(report) == [("b", "d", 1, 1)]
    crop.write("drop", "d")
    assert rows(crop.json("merge", "saved", "--exclude-file", "drop")) == []
    assert "also an input" in crop.error("in", "--only-file", "drop", "-o", "drop", code=2)
    assert "nowhere: No such file" in crop.error("in", "--exclude-file", "nowhere")


@pytest.mark.parametrize("option, top", [("--exclude-file", "ab"), ("--only-file", "12")])
def test_names_that_outgrow_the_memory_lead_to_more(crop, option, top):
    crop.write("in", "1 2 a b\n")
    crop.write("names", "".join(f"{number}\n" for number in range(9000)))
    [command] = commands_in(crop.error("in", option, "names", "-m", "4M", *EVERY_PAIR))
    assert answer_in(paste(crop, command).stdout) == plain_answer([top])


def test_names_that_keep_nothing_lead_to_the_items(crop):
    crop.write("keep", "A\n")
    said = crop.run(crop.write("in", "a b\n").name, "--only-file", "keep").stderr
    assert "names none of its items" in said and said.count("warning") == 1
    assert "a, b" in paste(crop, *commands_in(said)).stdout


def test_stats_and_peek_leave_the_names_out(crop):
    crop.write("in", "a b c\nb c\n")
    crop.write("drop", "b\n")
    assert crop.json("stats", "in", "--exclude-file", "drop")["items"] == 2
    assert "  a, c\n  c\n" in crop.run("peek", "in", "--exclude-file", "drop").stdout
    assert "  b\n  b\n" in crop.run("peek", "in", "--only-file", "drop", "--window", "1").stdout


@pytest.mark.parametrize("layout", LAYOUTS)
def test_large_baskets_are_skipped_and_counted(crop, layout):
    baskets = random_baskets(9000, list("abcdefgh")) + [[str(item) for item in range(90_000)]]
    text, options = in_layout(layout, baskets)
    small = [basket for basket in baskets if len(set(basket)) <= 4]
    said = check(crop, text, small, *options, "--max-basket", "4", "-m", "4M")
    assert f"note: in: skipped {len(baskets) - len(small)} baskets with more items" in said
    crop.write("small", in_layout(layout, [basket for basket in baskets if len(basket) <= 4])[0])
    assert crop.json("in", *options, "--max-basket", "4", "--window", "2") == crop.json(
        "small", *options, "--window", "2")


@pytest.mark.parametrize("good, bad, options", [
    (b"1,a\n", b"1,x,y\n", LONG), (b"1,a\n", b'1,"x\n', LONG), (b"1,a\n", b"1,x\0\n", LONG),
    (b"1,a\n", b"1,\x81\n", LONG), (b"1,0\n", b"1,perhaps\n", ("--input", "onehot")),
    (b"a,1\n", b"x,2.5\n", ("--input", "baskets", "--weight-column", "2")),
    (b'{"o": 1, "i": "a"}\n', b'{"o": 1, "i": "x\n', LONG),
    (b'{"o": 1, "i": "a"}\n', b'{"o": 1, "i": [\n', LONG),
    (b'{"o": 1, "i": "a"}\n', b"out of memory\n", LONG)])
def test_bad_rows_are_skipped_and_counted(crop, good, bad, options):
    header = b"" if good.startswith(b"{") else b"o,i\n"
    crop.write("clean", header + good * 40_000)
    crop.write("in", header + good * 20_000 + bad + good * 20_000 + bad)
    first = f"in:{20_001 + header.count(10)}: "
    said = crop.error("in", *options)
    assert first[:-2] in said and (said.endswith("--skip-bad\n") or b"\0" in bad
                                   or "--encoding" in said or "--ignore-columns" in said)
    done = crop.run("in", *options, "--skip-bad", *EVERY_PAIR)
    assert f"warning: {first}skipped 2 rows that cannot be read" in done.stderr
    clean = crop.json("clean", *options, "--skip-bad", "--min-count", "1")
    assert clean["skipped"] == 0 and json.loads(done.stdout) == {**clean, "skipped": 2}
    assert "skipped" not in crop.json("clean", *options)


def test_a_fractional_weight_leads_to_a_command_that_works(crop):
    crop.write("in", "from,to,n\na,b,2\nb,c,2.5\nc,d,1.5\n")
    said = crop.error("in", "--weight-column", "n", *EVERY_PAIR)
    assert "in:3: the weight '2.5' is not a whole number" in said and "--value-column" in said
    assert rows(json.loads(paste(crop, *commands_in(said)).stdout)) == [("a", "b", 2, 2)]


def test_weights_that_disagree_lead_to_a_command(crop):
    crop.write("in", "o,i,n\n1,a,1\n1,b,2\n")
    said = crop.error("in", *LONG, "--weight-column", "n", *EVERY_PAIR)
    assert answer_in(paste(crop, *commands_in(said)).stdout) == plain_answer(["ab"])


def test_a_long_table_on_a_pipe_says_why_its_reports_are_empty(crop):
    process = crop.start(*LONG, "--every", "10ms", *EVERY_PAIR)
    process.stdin.write(b"o,i\n1,a\n1,b\n")
    said = process.stderr.readline().decode()
    assert "warning: standard input: nothing can be reported before the input ends" in said
    [command] = commands_in(said)
    done = paste(crop, "printf 'o,i\\n1,a\\n1,b\\n' | " + command)
    assert answer_in(done.stdout) == plain_answer(["ab"]) and "warning" not in done.stderr


def test_a_table_too_wide_for_the_memory_is_refused_at_a_stated_limit(crop):
    crop.write("in", ("1,1" + ",0" * 40_000 + "\n") * 2)
    said = crop.error("in", "--input", "onehot", "-m", "4M", *EVERY_PAIR)
    assert "more than 32768 cells" in said
    assert answer_in(paste(crop, *commands_in(said)).stdout) == plain_answer(["12", "12"])


def test_real_tables_that_need_these_options(crop, shared):
    report = crop.json(shared / "tables" / "vaers-1991.csv", "--basket-column", "VAERS_ID",
                       "--item-columns", ",".join(f"SYMPTOM{at}" for at in range(1, 6)))
    assert (report["baskets"], rows(report)[0][:3]) == (9936, ("Agitation", "Pyrexia", 638))
    assert crop.json(shared / "tables" / "finches.csv", "--transpose")["baskets"] == 17
