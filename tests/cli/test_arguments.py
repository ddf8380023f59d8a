"""Arguments are taken as they were typed."""
import pytest

from harness import rows

ODD_WORDS = ["[CLS]", "[a,b]", "[]", "[[x]]", "{}", "%%", "++", "a=", "--exclude="]


@pytest.mark.parametrize("name", ODD_WORDS)
def test_an_item_is_taken_as_typed(crop, name):
    crop.write("f.tsv", f"y\tz\n{name}\tz\n{name}\tz\n")
    reading = ["f.tsv", "--input", "baskets", "--delimiter", "tab", "--no-header"]
    for option in (["--item", name], ["--item=" + name]):
        assert [set(row[:2]) for row in rows(crop.json(*reading, *option))] == [{name, "z"}]
    crop.run(*reading, "--save", "s.crop")
    for items in ([name, "z"], ["z", name]):
        assert crop.run("query", "s.crop", "--", *items).stdout.endswith("\t2\t2\n")


@pytest.mark.parametrize("name", ODD_WORDS[:-1])
def test_a_file_is_taken_as_typed(crop, name):
    crop.write(name, "a b\n")
    assert rows(crop.json(name)) == [("a", "b", 1, 1)]
    assert crop.json("stats", name)["baskets"] == 1
    (crop.folder / name).unlink()
    crop.run("--save", name, stdin="c d\n")
    assert rows(crop.json("merge", name)) == [("c", "d", 1, 1)]
    crop.write(name, "%%MatrixMarket matrix coordinate integer general\n1 1 1\n1 1 3\n")
    assert crop.json("multiply", name)["entries"][0]["value"] == 9


@pytest.mark.parametrize("option", [
    "--exclude", "--item", "--top", "--measures", "--output", "--save", "--format", "--delimiter"])
def test_an_empty_value_is_wrong_usage(crop, option):
    data = crop.write("f.dat", "a b\n")
    assert "f.dat" not in crop.error(option + "=", "f.dat", code=2)
    assert data.read_text() == "a b\n"


def test_a_flag_still_takes_a_truth_value(crop):
    assert crop.run("--quiet=", stdin="a b\n").stderr == ""
    assert crop.run("--quiet=false", stdin="a b\n").stderr != ""


def test_the_help_keeps_its_examples_in_columns(crop):
    text = crop.run("--help").stdout
    assert "\n  crop stats [FILE...]          baskets, items, pairs and distinct pairs\n" in text
    assert "\n\nExamples:\n  crop baskets.dat -k 20\n" in text and text.count("Examples:") == 1


def test_the_help_starts_with_what_most_people_need(crop):
    first_screen = "\n".join(crop.run("--help").stdout.splitlines()[:24])
    for words in "Examples:", "  --basket-column COLUMNS", "  -k,--top N", "  -o,--output FILE":
        assert words in first_screen.replace(", -", ",-")
