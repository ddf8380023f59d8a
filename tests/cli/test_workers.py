"""More workers share the work of a count. They never add to it, nor change its answer."""
import numpy
import pytest

from harness import rows
from plain import as_text
from streams import skewed, stream

QUESTIONS = ["-k 100", "--per-item 3", "--rank-by lift --min-count 3", "--window 3 -k 500"]


@pytest.mark.slow
@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("memory", ["16M", "128M"])
def test_more_workers_cost_no_pass_and_no_pairs(crop, question, memory):
    """With so many items, a table of them for each of 64 workers would outgrow either budget."""
    baskets = skewed(numpy.random.default_rng(3), 30_000, 100_000)
    args = [crop.write("in.dat", as_text(baskets)), *question.split(), "-m", memory, "--stats"]
    few = crop.json(*args, "-j", 2)
    assert few["exact"] and few["pairs"]
    for workers in (1, 16, 64):
        many = crop.json(*args, "-j", workers)
        assert many["passes"] == few["passes"], workers
        assert many["pairs"] == few["pairs"], workers
        # Each worker learns for itself which rows cannot reach the top.
        assert sum(many["worker_pairs"]) <= 1.5 * sum(few["worker_pairs"]) + 50_000, workers


@pytest.mark.slow
@pytest.mark.parametrize("args", ["--per-item 3", "--one-pass --save saved"])
def test_every_worker_gets_a_share_where_memory_allows(crop, args):
    text, _ = stream("flat")
    loads = crop.json(*args.split(), "-m", "1G", "-j", 64, "--stats", stdin=text)["worker_pairs"]
    assert len(loads) == 64 and 0 < min(loads) and max(loads) <= 2 * numpy.mean(loads)


@pytest.mark.slow
def test_bounds_on_a_pipe_are_the_same_on_every_run(crop):
    text, truth = stream("words")
    first, *others = (crop.json("-k", 5000, "-m", "4M", "-j", 8, stdin=text) for _ in range(3))
    assert any(lower < upper for _, _, lower, upper in rows(first))
    truth.check(first, 5000)
    assert others == [first, first]
