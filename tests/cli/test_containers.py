"""Workbooks, JSON and ARFF, by their specifications, and what is refused in each."""
import gzip
import json
import os
import struct
import zlib

import pytest

from tables import (EVERY_PAIR, answer_in, as_json_lines, as_xlsx, commands_in, paste,
                    plain_answer, workbook_members, zipped)
from test_layouts import baskets_in


def check(crop, content, baskets, *options):
    """From a file and from a pipe. Returns what was said of the file."""
    truth = plain_answer(baskets_in(baskets))
    done = crop.run(crop.write("in", content), *options, *EVERY_PAIR)
    assert answer_in(done.stdout) == truth
    assert answer_in(crop.run(*options, *EVERY_PAIR, stdin=content).stdout) == truth
    return done.stderr


def refusal(crop, content, *options):
    crop.write("in", content)
    return crop.error("in", *options)


def row(*cells, number=""):
    return f"<row {number and f'r={str(number)!r}'}>{''.join(cells)}</row>"


def text_cell(text):
    return f'<c t="inlineStr"><is><t>{text}</t></is></c>'


def workbook(rows, **parts):
    return zipped(workbook_members({"Sheet1": rows}, **parts))


AS_BASKETS = ("--input", "baskets", "--no-header")
DATES = ('<numFmts><numFmt numFmtId="164" formatCode="[$-409]d\\ mmm"/><numFmt numFmtId="165" '
         'formatCode="0.0&quot; days&quot;"/></numFmts><cellStyleXfs><xf numFmtId="14"/>'
         '</cellStyleXfs><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/>'
         "</cellXfs>")


def test_the_cells_of_a_sheet(crop):
    strings = ("<si><r><t>o</t></r><r><t>at</t></r><rPh><t>reading</t></rPh></si>"
               "<si><t xml:space='preserve'> a &amp; b_x000D_&#10;c_x005F_x0041_ </t></si>")
    cells = row('<c t="s"><v>0</v></c><c r="AA1" t="s"><v>1</v></c>') + row(
        "<c><v>1042.0</v></c><c><v>0.10000000000000001</v></c><c><v>1.5E+3</v></c>",
        '<c t="b"><v>1</v></c><c t="e"><v>#REF!</v></c><c t="str"><f>A1</f><v>made</v></c>',
        number=900_000) + row(
        '<c s="1"><v>45322</v></c><c s="2"><v>59.75</v></c><c s="3"><v>7</v></c>',
        '<x:c t="d" xmlns:x="u"><x:v>2024-02-01</x:v></x:c>')
    said = check(crop, workbook(cells, strings=strings, styles=DATES),
                 "oat|a & b\nc_x0041_/1042|0.1|1500|TRUE|made/"
                 "2024-01-31|1900-02-28 18:00:00|7|2024-02-01", *AS_BASKETS)
    assert "in:900000: dropped 1 cell" in said and "(baskets, xlsx)" in said
    late = workbook(row('<c s="1"><v>1</v></c>', text_cell("x"), "<c><f>B1</f></c>"), styles=DATES,
                    settings='<workbookPr date1904="1"/>')
    assert "no saved result" in check(crop, gzip.compress(late), "1904-01-02|x", *AS_BASKETS)


def test_sheets_and_the_files_of_an_archive_are_picked_by_name(crop):
    sheets = zipped(workbook_members({name: row(text_cell(name), text_cell("x"))
                                      for name in ("May", "June sales")}))
    said = check(crop, sheets, "May|x")
    assert "June sales" in paste(crop, commands_in(said)[0]).stdout
    check(crop, sheets, "June sales|x", "--sheet", "june Sales")
    assert len(commands_in(crop.run("in", "--sheet", "July", code=1).stderr)) == 2
    assert "(baskets, zip)" in check(crop, zipped({"a.csv": "a,b", "__MACOSX/a": ""}), "a|b")
    check(crop, zipped({"a.csv": "a,b", "c.csv": "c,d"}), "c|d", "--sheet", "c.csv")


def zip64(members, method):
    """With every size and offset in the wide fields, as streaming writers put them."""
    files = directory = b""
    full = 2**32 - 1
    for name, text in members.items():
        data = text.encode()
        packed = zlib.compress(data)[2:-4] if method else data
        head = struct.pack("<3H4L2H", 45, 0, method, 0, zlib.crc32(data), full, full, len(name), 32)
        rest = name.encode() + struct.pack("<4H3Q", 7, 0, 1, 24, len(data), len(packed), len(files))
        directory += b"PK\1\2-\0" + head + struct.pack("<3H2L", 0, 0, 0, 0, full) + rest
        files += b"PK\3\4" + head + rest + packed
    return files + directory + struct.pack(
        "<4sQ2H2L4Q4sLQL4s4H2LH", b"PK\6\6", 44, 45, 45, 0, 0, len(members), len(members),
        len(directory), len(files), b"PK\6\7", 0, len(files + directory), 1,
        b"PK\5\6", 0, 0, 0xFFFF, 0xFFFF, full, full, 4) + b"note"


@pytest.mark.parametrize("method", [0, 8], ids=["stored", "deflated"])
def test_zip64_is_read(crop, method):
    baskets = [[f"a{at * 7919 % 10007}", f"b{at % 3}"] for at in range(40_000)]
    check(crop, zip64({"__MACOSX/a": "", "a": "\n".join(map(" ".join, baskets))}, method),
          "/".join(map("|".join, baskets)))
    sheet = workbook_members({"Sheet1": row(text_cell("a"), text_cell("b"))})
    check(crop, zip64(sheet, method), "a|b", *AS_BASKETS)


@pytest.mark.slow
@pytest.mark.parametrize("method", [0, 8], ids=["stored", "deflated"])
def test_no_changed_byte_of_a_zip_archive_changes_the_answer(crop, method):
    whole = zip64({"a": "tea jam\ntea jam fig\n"}, method)
    right = crop.run(stdin=whole).stdout
    for at in range(4, len(whole)):
        crop.write("in", whole[:at] + bytes([whole[at] ^ 0x13]) + whole[at + 1:])
        done = paste(crop, "crop in")
        assert (done.returncode, done.stdout) in [(0, right), (1, "")], at


def test_shared_strings_may_outgrow_the_memory(crop):
    baskets = [[f"{'long name ' * 9}{at}", f"item {at % 7}", f"item {at % 5}"]
               for at in range(6000)]
    path = crop.write("in", as_xlsx(baskets))
    done = crop.run(path, "-m", "4M", *AS_BASKETS, *EVERY_PAIR)
    assert answer_in(done.stdout) == plain_answer(baskets)
    no_room = {**os.environ, "TMPDIR": str(crop.folder / "absent")}
    assert "TMPDIR" in crop.error(path, "-m", "4M", env=no_room)


def with_sheet(xml):
    return zipped({**workbook_members({"a": ""}), "xl/sheet0.xml": xml})


BAD_WORKBOOKS = {
    "damaged or cut off": lambda: as_xlsx([["a", "b"]])[:-30],
    "its XML is damaged": lambda: workbook("<row>"),
    "has a DOCTYPE": lambda: with_sheet('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'),
    "nested more than 64 deep": lambda: workbook("<a>" * 100),
    "has tags of more than": lambda: workbook(f"<row a='{'x' * 3_000_000}'/>"),
    "more than 200 times its size": lambda: workbook(" " * 60_000_000),
    "refers to text '5'": lambda: workbook(row('<c t="s"><v>5</v></c>')),
    "row 2 is out of order": lambda: workbook(row(number=3) + row(number=2)),
    "beyond column XFD": lambda: workbook(row('<c r="XFE1"/>')),
    "save it as xlsx or CSV": lambda: zipped({"mimetype": "opendocument", "content.xml": ""}),
}


@pytest.mark.parametrize("cause", BAD_WORKBOOKS)
def test_a_bad_workbook_is_refused(crop, cause):
    message = refusal(crop, BAD_WORKBOOKS[cause]())
    assert "in: " in message and cause in message


SESSIONS = as_json_lines([
    {"user": {"id": 1},
     "events": [{"aid": 5, "type": "buy"}, {"aid": 6}, {"aid": 7.0, "type": "buy"}]},
    {"user": {"id": 1}, "events": []}, {"events": [{"type": "buy", "aid": 8}], "user": {"id": 2}}])


@pytest.mark.parametrize("text, baskets, options", [
    ('["a", "\\u00e9\\ud83c\\udf75", 1.50, 1e2, true, null]\r\n\r\n[["b"], " c\\u00a0"]',
     "a|é🍵|1.5|100|true/b|c", ""),
    ('[\n  ["a]", "b\\"[{"],\n  ["c"]\n]\n', 'a]|b"[{/c', ""),
    ('{\n "tags": ["a", "b"]\n}\n{\n "tags": "c"\n}', "a|b/c", ""),
    ('\x1e{"tags": ["a", "b"]}\n\x1e{"tags": ["c"]}\n', "a|b/c", ""),
    ("{'tags': ['it\\'s', None, 123456789012345678901234], 'x': NaN}\n{'tags': []}",
     "it's|123456789012345678901234", ""),
    ('[{"sku": 1}, {"sku": 2}]\n[{"sku": 3}]', "1|2/3", ""),
    (SESSIONS, "5|6|7/8", ""),
    (SESSIONS, "5|7/8", "--list-column events[].aid --where events[].type=buy"),
    (SESSIONS, "5|6|7/8", "--basket-column user.id --list-column events[].aid"),
    ('{"a": 1, "b": 1, "c": 0}\n' * 2000 + '{"b": 1, "late": true}', "a|b/" * 2000 + "b|late", ""),
    ("[CLS] a\n[2024] b\n", "[CLS]|a/[2024]|b", ""),
], ids=lambda value: repr(value[:30]))
def test_json(crop, text, baskets, options):
    check(crop, text, baskets, *options.split())
    check(crop, text.encode("utf-16"), baskets, *options.split())


@pytest.mark.parametrize("odd", ['"a\\u0000"', '"\\ud83c"', '"\\udf75\\ud83c x"', "1e999",
                                 "[-1E+999]", '{"\\u0000": 1}'])
def test_what_no_item_may_hold_is_harmless_in_an_unused_field(crop, odd):
    record = f'{{"note": {odd}, "tags": ["\\ud83c\\udf75", "\\\\ud83c"]}}\n'
    check(crop, record, "🍵|\\ud83c", "--list-column", "tags")
    check(crop, '{"tags": ["a"]}\n' * 3000 + record, "a/" * 3000 + "🍵|\\ud83c",
          "--list-column=tags")


EVENTS = as_json_lines([{"id": 1, "ev": [
    {"type": "view", "at": 3, "skus": ["a", "b"], "tags": ["x", "y"]},
    {"type": "buy", "at": 2, "skus": ["c", "d"], "tags": ["z"]},
    {"type": "buy", "at": 0, "skus": []},
    {"at": 1, "skus": ["e"], "tags": ["y"]}]}])
ORDERS = as_json_lines([{"o": [
    {"paid": 1, "lines": [{"skus": ["a", "b"], "n": 1}, {"skus": ["c"]}]},
    {"paid": 0, "lines": [{"skus": ["d"], "n": 0}, {"skus": ["e", "f"], "n": 2}]}]}])


@pytest.mark.parametrize("text, column, condition, baskets", [
    (EVENTS, "ev[].skus", "ev[].type=buy", "c|d"),
    (EVENTS, "ev[].skus", "ev[].type!=buy", "a|b|e"),
    (EVENTS, "ev[].skus", "ev[].tags=y", "a|b|e"),
    (EVENTS, "ev[].at", "ev[].skus!=a", "2|0|1"),
    (ORDERS, "o[].lines[].skus", "o[].paid=1", "a|b|c"),
    (ORDERS, "o[].lines[].skus", "o[].lines[].n>0", "a|b|e|f"),
], ids=lambda value: value[:20])
def test_a_condition_picks_whole_elements_of_a_list(crop, text, column, condition, baskets):
    check(crop, text, baskets, "--list-column", column, "--where", condition)


def test_an_elements_order_goes_with_each_of_its_items(crop):
    report = crop.json("--basket-column=id", "--item-column=ev[].skus", "--order-column=ev[].at",
                       "--window=1", "--directed", stdin=EVENTS)
    assert {pair["item_a"] + pair["item_b"] for pair in report["pairs"]} == {"ec", "cd", "da", "ab"}


def test_a_json_array_may_outgrow_the_memory(crop):
    baskets = [[at % 11, at % 7 + 20, "x" * 60] for at in range(80_000)]
    path = crop.write("in", json.dumps([{"items": basket} for basket in baskets]))
    assert path.stat().st_size > 4 << 20
    assert answer_in(crop.run(path, "-m", "4M", *EVERY_PAIR).stdout) == plain_answer(baskets)


@pytest.mark.parametrize("text, cause", [
    ('["a"]\n["b" "c"]', "in:2: '[\"b\" \"c\"]' is not valid JSON"),
    ('[["a"],\n["b"], ["c",, 1]]', "in:2: record 3: "),
    ('["a"]\n["b\n["c"]', "in:2: a JSON string in this line is never closed"),
    ('[["a"],\n["b"]', "in:2: the JSON ends too soon"),
    ('[["a"] ["b"]]', "a comma is missing"),
    ('["a"]\n7', "in:2: expected a JSON object or array"),
    ('["a\\u0000"]', "NUL"),
    ('{"tags": ["a", "b"]}\n{"tags": ["\\ud83c"]}', "in:2: a string holds a NUL character, or"),
    ('{"tags": ["a"]}\n["b"]', "in:2: this record lists plain values"),
    ("[" * 100_000, "nested more than 64 deep"),
    ('["a"]\n[' + "1," * 200_000 + "1]", "in:2: a JSON record is longer than 262144 bytes"),
], ids=lambda value: repr(value[:30]))
def test_bad_json_is_refused(crop, text, cause):
    assert cause in refusal(crop, text, "-m", "4M")


ARFF = """% A remark, with a comma.
@RELATION 'shop'

@attribute 'oat milk' { t} % bought
@ATTRIBUTE\tfig\t{no, yes}
@attribute "it's"{0,1}
@attribute rye REAL
@attribute size {small,'very big'}
@Data
"""


@pytest.mark.parametrize("rows, baskets, options", [
    ("t, yes,1,2.5,'very big' % remark\n% remark\n?\tno\t0\t0\tsmall",
     "oat milk|fig|it's|rye|size=very big/size=small", "--input onehot"),
    # What a sparse row leaves out is the first value of its attribute.
    ("{1 yes, 4 'very big'}\n{0 ?,3 1}\n{}",
     "oat milk|fig|size=very big/rye|size=small/oat milk|size=small", "--input onehot"),
    ("{0 ?}\nt,yes,?,1,?", "fig=no|size=small/fig=yes", "--input categories --columns fig,5"),
])
def test_arff(crop, rows, baskets, options):
    check(crop, ARFF + rows, baskets, *options.split())
    check(crop, "% filler\n" * 9000 + ARFF + rows, baskets, *options.split())


@pytest.mark.parametrize("kinds, rows, baskets", [
    (("{x,y}", "{p,q}"), "x,p% note\ny q%", "a=x|b=p/a=y|b=q"),
    (("{x,y}", "{p,q}"), "{0 y 1 q}\n{0,y}\n{ 1 'q'\t}% note", "a=y|b=q/a=y|b=p/a=x|b=q"),
    (("numeric", "real"), "1,0.5\n1.0,.50\n{0 1e0,1 +5E-1}\n-0,0", "a=1|b=0.5/" * 3 + "a=0|b=0"),
    (("string", "string"), "oat milk,5%\n5%,it's\n{0 oat milk,1 p}",
     "a=oat milk|b=5%/a=5%|b=it's/a=oat milk|b=p"),
    (("{x,y}", "{5%,9%}"), "x,5% % note", "a=x|b=5%"),
], ids=["comment", "sparse", "numbers", "no quotes", "declared per cent"])
def test_arff_is_read_as_weka_reads_it_or_else_by_its_commas(crop, kinds, rows, baskets):
    header = "@relation r\n@attribute a {}\n@attribute b {}\n@data\n".format(*kinds)
    check(crop, header + rows, baskets, "--input", "categories")


def test_a_wide_sparse_arff_fits_a_small_memory(crop):
    header = "".join(f"@attribute column{at} {{off,on}}\n" for at in range(2000))
    path = crop.write("in", f"@relation r\n{header}@data\n" + "{}\n" * 999 + "{0 on}, {3}\n")
    done = crop.run("stats", path, "--input", "categories", "-m", "4M", "--parse-only")
    assert f"1,000 baskets and {1000 * 1999 * 1000:,} pairs" in done.stderr
    assert "in:3002: this row has a weight" in done.stderr


@pytest.mark.parametrize("text, cause", [
    (ARFF + "t,yes", "in:10: this row has 2 values, but the header declares 5"),
    (ARFF + "{5 1}", "in:10: expected an index from 0 to 4"),
    (ARFF + "{1 yes", "in:10: this sparse row has no closing brace"),
    (ARFF + "t,yes,1,1,'very", "in:10: a quote in this line is never closed"),
    (ARFF[:-6], "ends before its @data"),
    ("@relation r\n@attribute bag relational\n", "in:2: attribute 'bag' has the type 'relational'"),
], ids=lambda value: repr(value[-20:]))
def test_bad_arff_is_refused(crop, text, cause):
    assert cause in refusal(crop, text)
