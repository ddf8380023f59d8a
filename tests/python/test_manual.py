"""The examples of the README and of docs/python.md print what they show."""
import doctest
import re

import pytest

from harness import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def run_examples(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)

    def run(page):
        blocks = re.findall(r"^```pycon\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
        examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, None, 0)
        outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
        assert outcome.failed == 0
        return outcome.attempted
    return run


def test_the_manual(run_examples, tmp_path):
    assert run_examples("docs/python.md") > 20
    assert (tmp_path / "lift.png").read_bytes().startswith(b"\x89PNG")


def test_the_readme(run_examples):
    assert run_examples("README.md") > 3
