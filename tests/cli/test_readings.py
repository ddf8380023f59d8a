"""No file that release 1.1 read rightly is read worse, and most files are read or led rightly."""
import collections

import pytest

import readings
from harness import BUILD, Crop
from readings import LED, RIGHT, RIGHT_WITH_A_WARNING, SILENTLY_WRONG

# Raise the first and lower the second as detection gets better.
LEAST_SHARE_READ_OR_LED = 0.99
MOST_SILENTLY_WRONG = 0

pytestmark = [pytest.mark.slow, pytest.mark.no_sanitizer]


@pytest.fixture(scope="module")
def then_and_now(tmp_path_factory):
    crop = Crop([BUILD / "crop"], tmp_path_factory.mktemp("readings"))
    return [(then, readings.read(crop, then.name)) for then in readings.recorded()]


def test_the_files_are_those_that_were_recorded(then_and_now):
    assert len(then_and_now) > 400
    assert [then.name for then, now in then_and_now if then.truth != now.truth] == []


def test_what_was_read_rightly_still_is_with_no_new_warning(then_and_now):
    allowed = {RIGHT: [RIGHT], RIGHT_WITH_A_WARNING: [RIGHT, RIGHT_WITH_A_WARNING]}
    assert {now.name: now.verdict for then, now in then_and_now
            if now.verdict not in allowed.get(then.verdict, [now.verdict])} == {}


def test_no_doubt_has_become_a_silent_misreading(then_and_now):
    assert [now.name for then, now in then_and_now
            if now.verdict == SILENTLY_WRONG != then.verdict] == []


def test_most_files_are_read_rightly_or_led_to_the_right_reading(then_and_now):
    verdicts = collections.Counter(now.verdict for _, now in then_and_now)
    good = verdicts[RIGHT] + verdicts[RIGHT_WITH_A_WARNING] + verdicts[LED]
    assert good >= LEAST_SHARE_READ_OR_LED * len(then_and_now), verdicts
    assert verdicts[SILENTLY_WRONG] <= MOST_SILENTLY_WRONG, verdicts
