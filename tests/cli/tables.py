"""Writes rows in each container, and follows the commands that crop suggests."""
import collections
import csv
import io
import itertools
import json
import re
import shlex
import subprocess
import zipfile
from xml.sax.saxutils import escape

from harness import PATIENCE, rows

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
EVERY_PAIR = ("--min-count", "1", "--format", "json")


def as_csv(table, delimiter=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(table)
    return text.getvalue()


def as_records(table):
    return [{name: cell for name, cell in zip(table[0], row) if cell != ""} for row in table[1:]]


def as_json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def as_arff(table, sparse=False):
    def quoted(cell):
        return "?" if cell == "" else cell if isinstance(cell, int) else repr(cell)

    lines = ["% made for a test", "@RELATION test"]
    zeros = []
    for name, *cells in zip(*table):
        values = sorted({cell for cell in cells if cell != ""})
        is_numeric = all(isinstance(value, int) for value in values)
        kind = "numeric" if is_numeric else "{" + ", ".join(map(quoted, values)) + "}"
        lines.append(f"@attribute {name!r} {kind}")
        zeros.append(0 if is_numeric else values[0])
    lines.append("@data")
    for row in table[1:]:
        stated = (f"{at} {quoted(cell)}" for at, cell in enumerate(row) if cell != zeros[at])
        lines.append("{" + ", ".join(stated) + "}" if sparse
                     else ",".join(str(quoted(cell)) for cell in row))
    return "\n".join(lines) + "\n"


def zipped(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in members.items():
            writer.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def relations(*kinds_and_targets):
    return "<Relationships>" + "".join(
        f'<Relationship Id="r{at}" Type="{RELATIONS}/{kind}" Target="{target}"/>'
        for at, (kind, target) in enumerate(kinds_and_targets)) + "</Relationships>"


def workbook_members(sheets, strings="", styles="", settings=""):
    """`sheets` has the XML of each sheet's rows by its name."""
    listed = "".join(f'<sheet name="{name}" r:id="r{at}"/>' for at, name in enumerate(sheets))
    return {
        "_rels/.rels": relations(("officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": relations(
            *(("worksheet", f"sheet{at}.xml") for at in range(len(sheets))),
            ("sharedStrings", "/xl/strings.xml"), ("styles", "styles.xml")),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">{settings}'
                           f"<sheets>{listed}</sheets></workbook>",
        "xl/strings.xml": f"<sst>{strings}</sst>",
        "xl/styles.xml": f"<styleSheet>{styles}</styleSheet>",
        **{f"xl/sheet{at}.xml": f"<worksheet><sheetData>{xml}</sheetData></worksheet>"
           for at, xml in enumerate(sheets.values())},
    }


def as_xlsx(table):
    numbers = {}

    def cell_xml(row, column, cell):
        place = f'r="{"A" * (column // 26)}{chr(ord("A") + column % 26)}{row}"'
        if isinstance(cell, str):
            return f'<c {place} t="s"><v>{numbers.setdefault(cell, len(numbers))}</v></c>'
        return f"<c {place}><v>{float(cell)}</v></c>"

    sheet = "".join(
        f'<row r="{number}">'
        + "".join(cell_xml(number, at, cell) for at, cell in enumerate(row) if cell != "")
        + "</row>" for number, row in enumerate(table, 1))
    strings = "".join(f"<si><t>{escape(text)}</t></si>" for text in numbers)
    return zipped(workbook_members({"Sheet1": sheet}, strings))


def plain_answer(baskets):
    """The number of baskets, and the count of every pair."""
    sets = [{str(item) for item in basket} for basket in baskets if basket]
    return len(sets), dict(collections.Counter(
        frozenset(pair) for basket in sets for pair in itertools.combinations(basket, 2)))


def answer_in(output):
    report = json.loads(output)
    assert report["exact"]
    return report["baskets"], {frozenset((a, b)): count for a, b, count, _ in rows(report)}


def commands_in(message):
    """Each stands on a line of its own, or ends its line after a colon."""
    return re.findall(r"(?:^    |: )((?:crop|sed|python3|sh|tar|zstd|iconv) .*)$", message, re.M)


def paste(crop, command):
    script = f'crop() {{ {shlex.join(crop.command)} "$@"; }}; {command}'
    return subprocess.run(["bash", "-o", "pipefail", "-c", script], cwd=crop.folder, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE)


def outcome(crop, name, is_right, *options):
    """What crop does with the file: "right", "asks", "warns" or "wrong".

    Every command that it suggests must run, and unless it was right one must give the right answer.
    """
    done = paste(crop, shlex.join(["crop", str(name), *options, *EVERY_PAIR]))
    assert done.returncode in (0, 1), done.stderr
    followed = [paste(crop, command) for command in commands_in(done.stderr)]
    assert [run.stderr for run in followed if run.returncode != 0] == [], done.stderr
    if done.returncode == 0 and is_right(answer_in(done.stdout)):
        return "right"
    if done.returncode == 0 and "warning:" not in done.stderr:
        return "wrong"
    assert any(is_right(answer_in(run.stdout)) for run in followed), done.stderr
    return "asks" if done.returncode == 1 else "warns"
