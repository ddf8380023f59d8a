"""The refusals and warnings that are not about a layout give a command too, and it works."""
import io
import subprocess
import tarfile

import pytest

from tables import EVERY_PAIR, answer_in, commands_in, paste, plain_answer
from test_layouts import baskets_in


def tarred(text):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w:gz") as writer:
        member = tarfile.TarInfo("baskets.txt")
        member.size = len(text)
        writer.addfile(member, io.BytesIO(text))
    return archive.getvalue()


# A part of the message, the file, its options, and the baskets that the command must give.
CASES = [
    ("unpack it", tarred(b"a b\nb c\n"), "", "a|b/b|c"),
    ("is longer than", "a b " * 300_000, "-m 4M", "a|b"),
    ("JSON record is longer", '["a", "b"' + ', "a"' * 60_000 + "]", "--memory=4M", "a|b"),
    ("not valid UTF-8", b"\xef\xbb\xbfa b\xff\n", "", "a|b"),
    ("neither UTF-8", b"m\x81sli tea\n", "", "müsli|tea"),
    ("comes after document", "2\n3\n4\n2 1 1\n1 1 1\n2 3 1\n1 2 1\n", "", "1|2/1|3"),
    ("is named after", "@ITEM=1=a\n1 2\n@ITEM=2=b\n", "", "a|b"),
    ("names so far", "1 2\n" * 9000 + "@ITEM=1=a\n", "", "/".join(["a|2"] * 9000)),
    ("--sheet does nothing", "a b\n", "--sheet June", "a|b"),
    ("incomplete row", "order,item\n1,a\n,c\n1,b\n", "", "a|b"),
    ("incomplete row", "order,item\n1,a\n1,\n1,c\n1,b\n", "--where item!=c", "a|b"),
    ("weight is missing", "from,to,n\na,b,1\nb,c,\n", "--weight-column n", "a|b"),
    ("not a whole number", "from,to,n\na,b,1\nb,c,many\n", "--weight-column n", "a|b"),
    ("is not a number", "p,q,r\na,b,1\n", "--weight-column 3", "a|b"),
]


@pytest.mark.parametrize("said, content, options, baskets", CASES, ids=[case[0] for case in CASES])
def test_the_command_gives_the_answer_with_no_more_said(crop, said, content, options, baskets):
    crop.write("my file", content)
    message = paste(crop, f"crop 'my file' {options} {' '.join(EVERY_PAIR)}").stderr
    assert said in message
    [command] = commands_in(message)
    done = paste(crop, command)
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    assert answer_in(done.stdout) == plain_answer(baskets_in(baskets))


@pytest.mark.parametrize("text, options, said", [
    ("order,item\n1,a\n1,b\n", "--where item=A", "no row satisfies"),
    ("order,item,n\n1,a,$1\n1,b,2\n", "--where n<3", "in order as text"),
    ("s,page,t\n1,a,1 Mai 2024\n1,b,2 Mai 2024\n", "--directed --order-column t", "order of time"),
    ("order,item,note\n1,a,ok\n1,b,late, but whole\n", "--basket-column 1 --item-column 2",
     "more cells")])
def test_what_no_option_mends_leads_to_the_columns(crop, text, options, said):
    crop.write("in", text)
    message = crop.run("in", *options.split()).stderr
    assert said in message and commands_in(message) == ["crop peek in"]
    assert "CSV with commas" in paste(crop, "crop peek in").stdout


def test_a_folder_leads_to_its_files(crop):
    (crop.folder / "my orders").mkdir()
    crop.write("my orders/1", "a b")
    crop.write("my orders/2", "b c")
    [command] = commands_in(crop.error("my orders", *EVERY_PAIR))
    assert answer_in(paste(crop, command).stdout) == plain_answer(baskets_in("a|b/b|c"))


def test_a_sketch_leads_to_its_report(crop):
    crop.run("--save", "saved", stdin="a b\n")
    [command] = commands_in(crop.error("saved"))
    assert "\ta\tb\t1" in paste(crop, command).stdout


def test_a_wide_zstd_window_leads_to_a_pipe(crop):
    packer = subprocess.run("echo a b | zstd --long=30", shell=True, capture_output=True)
    if packer.returncode != 0:
        pytest.skip("there is no zstd command")
    crop.write("in", packer.stdout)
    [command] = commands_in(crop.error("in", *EVERY_PAIR))
    assert answer_in(paste(crop, command).stdout) == plain_answer(baskets_in("a|b"))
