"""Usage: seeds.py FOLDER CROP. Writes the cases that each fuzz target starts from."""
import bz2
import gzip
import lzma
import pathlib
import subprocess
import sys

DATA = pathlib.Path(__file__).resolve().parents[2] / "data"
MM = "%%MatrixMarket matrix "


def head(name, lines=20):
    return "".join((DATA / name).read_text().splitlines(keepends=True)[:lines])


TEXTS = {
    "fimi": [
        head("cafe.txt"),
        "Sales export\n# note\n% note\n1 2 \r\n\n  2\t01\r7 4000000000 18446744073709551616\n",
        "@CONVERTED_FROM_TEXT\n@ITEM=1=thé vert\n@ITEM=2=fig\n1 -1 2 -1 -2\n1 2 3\n",
        "3 4\n1 2\n2 3\n3 4\n#ai @bob\n",
    ],
    "baskets": [
        head("orders.csv"),
        'oat,fig,,\nfig, oat ,rye,\n"nuts, salted",thé\nbaker\'s yeast,"9"" tin","a\r\nb"\n',
        "sep=;\nday;item 1;item 2\n2024-01-02;a;b\n2024-01-03;b;NA\n",
        "a|b|c\nb|c\n", "a b\tc\nc\td\n",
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
SKETCHES = [[], ["--shard", "2/3"], ["--item", "a", "--exclude", "b"], ["--seed", "7"]]


def saved_forms(text):
    """The ways a file may have been saved. The last line feed is the readers' choice of options."""
    plain = text.encode()
    zstd = subprocess.run(["zstd"], input=plain, stdout=subprocess.PIPE, check=True).stdout
    forms = [plain, text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("cp1252"), zstd,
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
    cases["arguments"] = [text.encode() for text in TEXTS["arguments"]]
    cases["sketch"] = list(sketches(crop))
    for target, contents in cases.items():
        (folder / target).mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(contents):
            (folder / target / str(number)).write_bytes(content)


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]), sys.argv[2])
