"""--order-column and --where compare a column by its type, in every container."""
import datetime
import json
import random

import pytest

from harness import rows
from tables import (EVERY_PAIR, answer_in, as_csv, as_json_lines, as_records, as_xlsx, commands_in,
                    paste, plain_answer, workbook_members, zipped)

LONG = ("--basket-column", "o", "--item-column", "i")
IN_ORDER = (*LONG, "--directed", "--order-column", "t")
SAVED = {"csv": as_csv, "json": lambda table: as_json_lines(as_records(table)), "xlsx": as_xlsx}


def pairs_in(output):
    return {(a, b): count for a, b, count, _ in rows(json.loads(output))}


def quiet_pairs(crop, *options, **streams):
    done = crop.run(*options, *EVERY_PAIR, **streams)
    assert "warning" not in done.stderr
    return pairs_in(done.stdout)


@pytest.mark.parametrize("container", SAVED)
@pytest.mark.parametrize("earlier, later", [
    ("9.3.10 8:05", "13.3.10 10:30"),
    ("2024-10-27T02:50:00+02:00", "2024-10-27T02:10:00+01:00"),
    ("2024-03-01T10:00:00Z", "2024-03-01T10:00:00.250Z"),
    ("12/31/2023 9:00 PM", "1/1/2024 8:00 AM"), ("Jan 10, 2024", "Feb 1, 2024"),
    ("01/02/2024 9:00", "01/02/2024 10:00"), ("9:00", "10:00"), ("11:00 am", "1:00 pm"),
    ("9:59:00", "1 day, 0:00:00"), ("2 days", "10 days"), ("90s", "PT2M")])
def test_times_are_in_order_of_time(crop, container, earlier, later):
    crop.write("in", SAVED[container]([["o", "i", "t"], [1, "b", later], [1, "a", earlier]]))
    assert quiet_pairs(crop, "in", *IN_ORDER) == {("a", "b"): 1}


def kept(crop, cells, *options):
    """The places of the cells whose rows pass, and what was said."""
    table = [["o", "i", "t"]] + [[at, item, cell] for at, cell in enumerate(cells)
                                 for item in (at, "x")]
    crop.write("in", as_csv(table))
    done = crop.run("in", *LONG, *options, *EVERY_PAIR)
    return sorted(int(place) for place, _ in pairs_in(done.stdout)), done.stderr


@pytest.mark.parametrize("cells, condition, places", [
    (["9:00", "6:30 pm", "17:00:00"], "t>=17:00", [1, 2]),
    (["2024-03-01 9:00", "2024-03-02 18:00"], "t>=5pm", [1]),
    (["13/01/2024", "02/03/2024", "03/02/2024"], "t>=2024-03-01", [1]),
    (["01/13/2024", "02/03/2024", "03/02/2024"], "t>=03/01/2024", [2]),
    (["01/02/2024", "02/01/2025"], "t<2025-01-01", [0]),
    (["2024-03-01T23:30:00-05:00", "2024-03-02T00:30:00-05:00"], "t<2024-03-02", [0]),
    (["2024-03-01T23:30:00-05:00", "2024-03-02T00:30:00+01:00"], "t<2024-03-02T00:00:00Z", [1]),
    (["2024-03-01", "2024-02-29"], "t>=2024-03-01 00:00:00", [0]),
    (["2024-03-01", "2024-02-29"], "t>=2024-03", [0]),
    (["0:00:29", "0:01:00"], "t>30s", [1]),
    (["2,5", "1.250"], "t>100", [1]),
    (["9:00", "09:00", "01/02/2024"], "t=9:00", [0]),
    (["9:00", "09:00", "01/02/2024"], "t!=01/02/2024", [0, 1])])
def test_conditions_go_by_type(crop, cells, condition, places):
    found, said = kept(crop, cells, "--where", condition)
    assert found == places and "warning" not in said


def test_a_bare_date_is_its_midnight(crop):
    found, said = kept(crop, ["2025-05-31", "2025-05-31 14:00"], "--where", "t<=2025-05-31")
    assert found == [0] and "note: in:4: a bare date is its midnight" in said
    assert "bare" not in kept(crop, ["2025-05-31", "2025-06-01"], "--where", "t<=2025-05-31")[1]


@pytest.mark.parametrize("options, day_first, month_first", [
    (IN_ORDER, {("b", "a"): 1, ("a", "c"): 1, ("b", "c"): 1},
     {("a", "b"): 1, ("a", "c"): 1, ("b", "c"): 1}),
    ((*LONG, "--where", "t>=2024-01-15"), {("a", "c"): 1}, {("b", "c"): 1})])
def test_crop_asks_where_day_and_month_matter(crop, options, day_first, month_first):
    crop.write("in", "o,i,t\n1,a,01/02/2024\n1,b,02/01/2024\n1,c,05/05/2024\n")
    said = crop.run("in", *options, "--skip-bad", *EVERY_PAIR, code=1).stderr
    assert "in:2: '01/02/2024' is a date in more than one way" in said
    assert [pairs_in(paste(crop, command).stdout) for command in commands_in(said)] == [
        day_first, month_first]


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p"])
@pytest.mark.parametrize("source", ["file", "pipe", "files"])
def test_a_cell_far_below_the_sample_tells_the_order(crop, pattern, source):
    dice = random.Random(1)
    days = [dice.randint(1, 12) for _ in range(4000)] + [13]
    events = [(dice.randrange(1500), dice.choice("abcdef"),
               datetime.datetime(2024, dice.randint(1, 12), day, dice.randrange(24)))
              for day in days]
    table = [[order, item, time.strftime(pattern)] for order, item, time in events]
    true = [[order, item, int(time.strftime("%m%d%H"))] for order, item, time in events]
    header = [["o", "i", "t"]]
    crop.write("true", as_csv(header + true))
    parts = {"file": [table], "pipe": [], "files": [table[:9], table[9:]]}[source]
    paths = [crop.write(f"in{at}", as_csv(header + part)) for at, part in enumerate(parts)]
    assert quiet_pairs(crop, *paths, *IN_ORDER, "--where", "t>=2024-04-07", "--exact",
                       stdin="" if paths else as_csv(header + table)) == quiet_pairs(
        crop, "true", *IN_ORDER, "--where", "t>=40700")


def test_a_format_says_how_times_are_written(crop):
    assert kept(crop, ["31012024", "01022024"], "--where", "t>=01022024",
                "--time-format", "%d%m%Y")[0] == [1]
    crop.write("in", "o,i,t\n1,a,1709251199000\n1,b,1709251200000\n1,c,1709251200001\n")
    said = crop.error("in", *LONG, "--where", "t>=2024-03-01", *EVERY_PAIR)
    [command] = commands_in(said)
    assert command.endswith("--time-format ms")
    assert pairs_in(paste(crop, command).stdout) == {("b", "c"): 1}
    crop.write("in", "o,i,t\n1,b,10h00\n1,c,noon\n1,a,9h05\n")
    said = crop.error("in", *IN_ORDER, "--time-format", "%Hh%M", *EVERY_PAIR)
    assert "in:3: 'noon' is no time" in said
    assert pairs_in(paste(crop, *commands_in(said)).stdout) == {("a", "b"): 1}
    assert "--time-format" in crop.error("in", "--time-format", "iso", code=2)


def workbook(cells, after=""):
    """A row for each cell's XML, with its number as the order. Styles 1 and 2 are times."""
    def text(value):
        return f'<c t="inlineStr"><is><t>{value}</t></is></c>' if value else "<c/>"

    lines = [text("o") + text("i") + text("t")] + [
        "".join(cell if cell.startswith("<") else text(cell) for cell in row) for row in cells]
    members = workbook_members(
        {"Sheet1": "".join(f"<row>{line}</row>" for line in lines)},
        styles='<numFmt numFmtId="164" formatCode="[mm]:ss"/><cellXfs><xf/><xf numFmtId="22"/>'
               '<xf numFmtId="164"/></cellXfs>')
    members["xl/sheet0.xml"] = members["xl/sheet0.xml"].replace("</sheetData>",
                                                                "</sheetData>" + after)
    return zipped(members)


def test_a_sheet_keeps_its_times(crop):
    noon = 45352.5
    crop.write("in", workbook([["1", "b", f'<c s="1"><v>{noon + 0.4 / 86400!r}</v></c>'],
                               ["1", "a", f'<c s="1"><v>{noon}</v></c>']]))
    assert quiet_pairs(crop, "in", *IN_ORDER) == {("a", "b"): 1}
    crop.write("in", workbook([["1", '<c t="d"><v>2024-03-01T10:00:00</v></c>'],
                               ["1", f'<c s="2"><v>{1 + 90 / 86400!r}</v></c>']]))
    assert quiet_pairs(crop, "in", *LONG) == {("1 day, 0:01:30", "2024-03-01 10:00:00"): 1}


def test_a_sheet_gives_a_value_to_its_last_digit(crop):
    crop.write("in", workbook([["1", "a", "<c><v>0.30000000000000004</v></c>"],
                               ["1", "b", "<c><v>1</v></c>"]]))
    [row] = crop.json("in", *LONG, "--value-column", "t")["pairs"]
    assert row["value"] == 0.1 + 0.2


def test_each_row_has_the_value_of_a_merged_cell(crop):
    baskets = [[f"item {(order + at) % 7}" for at in range(3)] for order in range(4000)]
    cells = [[f"order {order}" if at == 0 else "", item, "paid" if at == 0 else ""]
             for order, basket in enumerate(baskets) for at, item in enumerate(basket)]
    merges = "".join(f'<mergeCell ref="{column}{3 * order + 2}:{column}{3 * order + 4}"/>'
                     for order in range(len(baskets)) for column in "CA")
    crop.write("in", workbook(cells, f"<mergeCells>{merges}</mergeCells>"))
    done = crop.run("in", *LONG, "--where", "t=paid", *EVERY_PAIR)
    assert answer_in(done.stdout) == plain_answer(baskets) and "warning" not in done.stderr


def test_the_evening_orders_of_a_restaurant(crop, shared):
    assert crop.json(shared / "tables" / "restaurant-orders.csv", "--basket-column", "order_id",
                     "--item-column", "item_id", "--where", "order_time>=17:00")["baskets"] == 2565
