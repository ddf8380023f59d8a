"""Usage: seeds.py FOLDER CROP. Writes the cases that each fuzz target starts from."""
import bz2
import gzip
import lzma
import pathlib
import subprocess
import sys

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "cli"))
from tables import as_xlsx, zipped  # noqa: E402

DATA = pathlib.Path(__file__).resolve().parents[2] / "data"
MM = "%%MatrixMarket matrix "
SHEET = ("<row r='1'><c t='s'><v>0</v></c><c r='C1' t='s'><v>1</v></c></row><row r='4'><c s='1'>"
         "<v>45000.5</v></c><c t='b'><v>1</v></c><c t='inlineStr'><is><t>x</t></is></c></row>"
         "<row><c><v>1.0</v></c><c t='e'><v>#REF!</v></c><c><f>A1</f></c></row>")
CELLS = ["2024-03-01T10:00:00.25Z\nt>=2024-03-01", "01/02/24 6:30 pm\nt<5pm\n%d/%m/%y",
         "Wed, 10 Jan 2024 09:00:00 +0100\nt<=1 day, 2:00:00", "1700000000.5\nt>1h30m\nms",
         '1,5\nt not in "a,""b",1.5,', "9h05 +01\nt>9:00\n%Hh%M %z"]


def head(name, lines=20):
    return "".join((DATA / name).read_text().splitlines(keepends=True)[:lines])


TEXTS = {
    "fimi": [
        head("cafe.txt"),
        "Sales export\n# note\n% note\n1 2 \r\n\n  2\t01\r7 4000000000 18446744073709551616\n",
        "@CONVERTED_FROM_TEXT\n@ITEM=1=thé vert\n@ITEM=2=fig\n1 -1 2 -1 -2\n1 2 3\n",
        "3 4\n1 2\n2 3\n3 4\n#ai @bob\n",
        "3 5 1:30:10 15 5\n5 3:8:3 5\n", "<0> 1(0.5) 2[4] -1 -2 SUtility:4\n", "7 31 4\n7 52 5\n",
    ],
    "baskets": [
        head("orders.csv"),
        'oat,fig,,\nfig, oat ,rye,\n"nuts, salted",thé\nbaker\'s yeast,"9"" tin","a\r\nb"\n',
        "sep=;\nday;item 1;item 2\n2024-01-02;a;b\n2024-01-03;b;NA\n",
        "a|b|c\nb|c\n", "a b\tc\nc\td\n", "o§i\n1§a b\n1§c\n2§a b\n",
        " o | i\n---+---\n 1 | a|b\n 2 |\n(2 rows)\n", "o  é\n-  ---\n1  é b\n",
        "┌───┬───┐\n│ o │ i │\n├───┼───┤\n│ 1 │ a │\n├───┴───┤\n│ 1 row │\n└───────┘\n",
    ],
    "long": [
        head("orders.csv"),
        "order_id,product\n1,a\n2,a\n1,b\n2,b\n,c\n3,\n",
        'Export\n\ncustomer;day;item;price\n7;1;"thé";1,50\n7;1;fig;2,00\n7;2;fig;2,00\n',
    ],
    "onehot": [
        "u,v,w\n1,1,0\n1,1,1\n",
        ',day,"thé, vert",fig\n0,mon,True,no\n1,tue,1.0,YES\n2,wed,,0\n',
    ],
    "categories": [
        "sky\twind\nd\td\n\tclass\nsun\tno\nrain\t?\nsun\tyes\n",
        "'oat milk',thé,rye\nt,t,'?'\nt,'it\\'s',t\n",
    ],
    "list": [
        'id,items\n1,"1× a, b x2"\n2,2 x a\n', 'id,items\n1,"WrappedArray(a, b)"\n',
        "1::North::sea|ice\n2::South::ice|sun\n", "items\n{a,b}\n[[a], (1, 2), c(3)]\n",
        "id,tags\n1,\"['thé', u'\\u00e9', None]\"\n2,\"['a' 'b']\"\n3,[]\n4,a;b\n",
    ],
    "blocks": ["a.c\nread me.md\n\n \nthé\r\na.c\r\n\r\n"],
    "text": ["猫がカメラ e\u0301 ΟΔΟΣ 3.14\n", "The cat’s _hat_, Straße; don't!\nA thé-dog.\n"],
    "json": [
        '[["a", 1, 2.50],\n ["b", null, ["c"]]]', '{"a": [{"x": 1}, {"x": true}], "b": {}}',
        "{'a': ['x', None], 'n': NaN, 'big': 123456789012345678901234}\n{'a': []}\n",
        '{"id": 1, "e": [{"a": "thé", "t": "x"}, {"a": "\\u00e9"}]}\n{"id": 2, "e": [{"a": 7}]}\n',
    ],
    "arff": [
        "@relation r\n@attribute a {0,1}\n@attribute b real\n@attribute c {y,n}\n@data\n"
        "{0 1, 1 2.5}\n{}\n{2 'n'}, {2}\n",
        "% note\n@RELATION r\n@ATTRIBUTE 'thé vert' { t} % x\n@attribute s string\n"
        "@attribute d date\n@attribute k {low, 'a b'}\n@DATA\nt,'x\\'y',?,low\n? z 1 'a b'\n",
    ],
    "sheet": [SHEET + "\v<si><r><t>a</t></r><rPh><t>x</t></rPh></si><si><t>b_x000D_é</t></si>\v"
              "<numFmt numFmtId='9' formatCode='[Red]d\"x\"'/><cellXfs><xf/><xf numFmtId='9'/>"
              "</cellXfs>\v<workbookPr date1904='1'/><sheet name='b' id='1' state='hidden'/>"],
    "bow": ["3\n4\n5\n1 1 2\n1 3 1\n2 2 1\n2 4 7\n3 1 1\n"],
    "mtx": [
        (DATA / "links.mtx").read_text(),
        MM + "coordinate integer symmetric\n% note\n2 2 3\n1 1 2\n2 1 3\n2 1 94906267\n",
        MM + "array integer skew-symmetric\n3 3\n2\n3\n5\n",
        MM + "array real general\n2 2\n.25\n+4\n\n2.5D+01\n-1e-300\n",
        MM + "coordinate pattern general\n3 3 3\n3 1\n1 2\n2 2\n",
    ],
    "arguments": ["1.5GiB", "14%", "1e-3", "3/8", "500ms", "lift, pmi",
                  'item_a\titem_b\na\\tb\tc\r\n"x,""y", z\nthé 2\n'],
}
SKETCHES = [["--window", "2", "--directed"],
            [], ["--shard", "2/3"], ["--item", "a", "--exclude", "b"], ["--seed", "7"]]


def saved_forms(text):
    """The ways a file may have been saved. The last line feed is the readers' choice of options."""
    plain = text.encode()
    zstd = subprocess.run(["zstd"], input=plain, stdout=subprocess.PIPE, check=True).stdout
    forms = [plain, text.encode("utf-8-sig"), text.encode("utf-16"),
             text.encode("cp1252", "replace"), zstd,
             2 * gzip.compress(plain, mtime=0), bz2.compress(plain, 1),
             lzma.compress(plain, preset=0)]
    return [form + b"\n" for form in forms]


def sketches(crop):
    for options in SKETCHES:
        for text in ("", "a b\na b c\n1 2 a\nthé 4000000000\n", head("cafe.txt", 8)):
            yield subprocess.run(
                [crop, "-q", "-m", "4M", "-o", "/dev/null", "--save", "/dev/stdout", *options],
                input=text.encode(), stdout=subprocess.PIPE, check=True).stdout


def main(folder, crop):
    cases = {target: [text.encode() + b"\n" for text in texts] + saved_forms(texts[-1])
             for target, texts in TEXTS.items()}
    cases["bow"].append((TEXTS["bow"][0] + "\foat\nfig\nthé\nrye\n").encode() + b"\x8a")
    cases["mtx"].append((TEXTS["mtx"][1] + "\f" + TEXTS["mtx"][3]).encode() + b"\x8a")
    cases["sheet"] = cases["sheet"][:1]
    cases["xlsx"] = [as_xlsx([["order_id", "item"], [1, "a"], [1, "b"]]) + b"\n",
                     zipped({"a": "a,b\nc\n"}) + b"\n"]
    cases["arguments"] = [text.encode() for text in TEXTS["arguments"]]
    cases["cells"] = [text.encode() for text in CELLS]
    cases["sketch"] = list(sketches(crop))
    for target, contents in cases.items():
        (folder / target).mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(contents):
            (folder / target / str(number)).write_bytes(content)


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]), sys.argv[2])
