"""crop.cluster on a stand-in for an engine, which is quick. tests/cluster has the real ones."""
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import crop
from samples import as_json, baskets_of, named, truth_of

LARGE = (60_000, 50_000)
HEAVY = (12_000, 1000, 50)  # enough pairs in a half for a cut


class Parts:
    engine, advice_on_text = "nothing", ""

    def __init__(self, frame, count):
        self.frame, self.count, self.labels = frame, count, list(frame.columns)

    def has_lists(self, label):
        return label == "items"

    def has_text(self, label):
        return False

    def with_columns(self, labels):
        self.frame, self.labels = self.frame[labels], labels
        return self

    def reduce(self, summarise, merge):
        ends = np.linspace(0, len(self.frame), self.count + 1).astype(int)
        return [summarise(number, self.frame[ends[number]:ends[number + 1]])
                for number in range(self.count)]


@pytest.fixture(autouse=True)
def stand_in(monkeypatch):
    monkeypatch.setattr(crop.cluster, "partitions_of", lambda frame, options: frame)


def frame_of(baskets):
    return pd.DataFrame({"items": baskets, "copies": np.arange(len(baskets)) % 3 + 1})


def assert_is_as_on_one_machine(report, frame, options):
    expected = crop.pairs(frame, list_column="items", **options)
    assert len(report) > 0 and report.columns == expected.columns and list(report) == list(expected)
    for fact in ("exact", "baskets", "pairs_seen", "unlisted_upper", "skipped"):
        assert getattr(report, fact) == getattr(expected, fact), fact


@pytest.mark.parametrize("names, options", [
    (False, {"top": 3000, "measures": "all"}),
    (True, {"top": 500, "measures": "lift"}),
    (True, {"min_count": 30, "window": 4, "measures": "pmi"}),
    (False, {"min_support": 4e-5, "window": 4, "directed": True, "measures": "confidence"}),
    (True, {"top": 1000, "directed": True, "weight_column": "copies", "max_basket": 10}),
    (False, {"min_count": 15, "min_lift": 1.1, "exclude": 1})], ids=str)
def test_a_second_pass_gives_the_exact_answer(names, options):
    frame = frame_of((named if names else list)(baskets_of(*LARGE)))
    report = crop.cluster.pairs(Parts(frame, 5), memory="4M", **options)
    assert report.passes == 2
    assert_is_as_on_one_machine(report, frame, options)


@pytest.mark.parametrize("options", [{"top": 100}, {"min_count": 1000}, {"min_support": 0.05}],
                         ids=str)
def test_like_partitions_take_one_pass_and_send_few_pairs(options):
    class Weighed(Parts):
        def reduce(self, summarise, merge):
            results = super().reduce(summarise, merge)
            sizes.append(sum(map(len, results)))
            return results

    sizes, frame = [], frame_of(baskets_of(*HEAVY))
    report = crop.cluster.pairs(Weighed(frame, 2), **options)
    assert report.passes == 1
    assert_is_as_on_one_machine(report, frame, options)
    crop.cluster.pairs(Weighed(frame, 2), per_item=1)
    assert sizes[0] < sizes[1] / 5


def test_a_pair_that_is_light_in_one_partition_takes_a_second_pass():
    baskets = baskets_of(*HEAVY)
    frame = frame_of(baskets[:6000] + [[999 - item for item in one] for one in baskets[6000:]])
    report = crop.cluster.pairs(Parts(frame, 2), measures="lift")
    assert report.passes == 2
    assert_is_as_on_one_machine(report, frame, {"measures": "lift"})


@pytest.mark.parametrize("options, limits", [({"top": 20_000}, (20_000,)),
                                             ({"min_count": 3}, (None, 3))], ids=str)
def test_an_unproved_answer_has_true_bounds_and_advice_that_works(options, limits):
    frame = frame_of(baskets_of(*LARGE))
    report = crop.cluster.pairs(Parts(frame, 3), memory="4M", **options)
    assert not report.exact and report.passes == 2
    truth_of(*LARGE).check(as_json(report), *limits)
    memory = re.search(r"memory='(\w+)'", "".join(report.notes))[1]
    report = crop.cluster.pairs(Parts(frame, 3), memory=memory, **options)
    assert_is_as_on_one_machine(report, frame, options)


def test_partners_are_exact_while_they_fit_and_then_have_bounds():
    options = {"per_item": 2, "rank_by": "lift"}
    frame = frame_of(baskets_of(*LARGE))
    assert_is_as_on_one_machine(crop.cluster.pairs(Parts(frame, 3), **options), frame, options)
    report = crop.cluster.pairs(Parts(frame, 3), memory="4M", per_item=2)
    assert not report.exact and report.passes == 1
    counts = truth_of(*LARGE).counts_of([(str(row.item_a), str(row.item_b)) for row in report])
    assert counts and all(row.lower <= count <= row.upper for row, count in zip(report, counts))


def test_a_frame_that_changes_between_the_passes_is_an_error():
    class Shrinking(Parts):
        def reduce(self, summarise, merge):
            self.frame = self.frame[100:]
            return super().reduce(summarise, merge)

    with pytest.raises(crop.Error, match="changed between the two passes"):
        crop.cluster.pairs(Shrinking(frame_of(baskets_of(*LARGE)), 3), memory="4M", top=3000)


def test_skipped_rows_are_summed_and_names_come_from_files(tmp_path):
    (tmp_path / "out.txt").write_text("C\n")
    frame = pd.DataFrame({"items": [["A", "b", "c"], ["a", "B"]] * 4, "copies": [1, 2, 2.5, 1] * 2})
    options = {"weight_column": "copies", "skip_bad": True, "fold_case": True,
               "exclude_file": tmp_path / "out.txt"}
    with pytest.warns(crop.InputWarning, match="^partition 0: "):
        report = crop.cluster.pairs(Parts(frame, 2), **options)
    assert report.skipped == 2
    assert [row[1:4] for row in report] == [("a", "b", 8)]


@pytest.mark.parametrize("options, error", [
    ({"tpo": 1}, TypeError), ({"save": "x"}, TypeError), ({"top": 0}, ValueError),
    ({"value_column": "copies"}, ValueError), ({"memory": "1K"}, ValueError),
    ({"fdr": 0.05}, ValueError), ({"by": "copies"}, ValueError), ({"last": 5}, ValueError),
    ({"time_column": "copies", "session_gap": "1s"}, ValueError)], ids=str)
def test_wrong_usage_starts_no_job(options, error):
    parts = Parts(frame_of([[1, 2]]), 1)
    parts.reduce = None
    with pytest.raises(error, match=list(options)[-1]):
        crop.cluster.pairs(parts, **options)


def test_other_data_is_refused_and_no_engine_is_imported():
    script = "import crop, sys\ntry: crop.cluster.pairs([[1, 2]])\nexcept TypeError as e: print(e)"
    assert "Spark or Dask" in subprocess.check_output([sys.executable, "-c", script], text=True)
