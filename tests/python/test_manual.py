"""The examples of docs/python.md print what they show."""
import doctest
import re

import pytest

from harness import ROOT


@pytest.mark.slow
def test_examples(tmp_path, monkeypatch):
    page = ROOT / "docs" / "python.md"
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```pycon\n(.*?)^```", page.read_text(), re.M | re.S)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.failed == 0 and outcome.attempted > 20
    assert (tmp_path / "lift.png").read_bytes().startswith(b"\x89PNG")
