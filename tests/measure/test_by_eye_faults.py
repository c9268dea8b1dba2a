"""Careless sittings fail and name the task to repeat, and careful ones do not. All are simulated."""

import json
from dataclasses import replace

import numpy as np
import pytest

from photopic.measure.by_eye.answers import END
from photopic.measure.by_eye.estimates import Ratio
from photopic.measure.by_eye.result import BY_EYE
from photopic.measure.by_eye.session import Session, calibration_options, open_options, room_light_options
from photopic.measure.by_eye.thresholds import fault_of_choices
from photopic.measure.findings import assess
from photopic.measure.record.store import open_record
from photopic.solvers.gamma.curve import Curve
from support.careless import AT_A_CHOICE, AT_A_DIAL, Careless, Fallible, Stubborn, failures, sitting
from support.machine import ROOT
from support.observer import POWER_LAW, Notebook, Observer, go_on, sit

V1 = ROOT / "tests" / "records" / "v1-by-eye.h5"


def the_failure(record):
    (found,) = failures(record)
    assert assess(record).verdict == "failed"
    return found


def test_enter_on_every_page_gives_one_finding_with_the_evidence_and_the_task():
    (found,) = assess(sitting(Careless, 0, dial="enter only")).warnings
    assert (found.kind, found.severity) == ("matches", "failed")
    assert found.message == "7 of the 7 grey matches were not adjusted."
    assert found.advice.startswith("Repeat step 3, the grey brightness matches")


@pytest.mark.parametrize(("seed", "habit"), list(enumerate(AT_A_DIAL)))
@pytest.mark.parametrize(
    ("at", "kind"), [("grey", "matches"), ("coloured lines", "channel-sum"), ("green", "matches")]
)
def test_one_careless_task_of_matches_is_named(seed, habit, at, kind):
    found = the_failure(sitting(Careless, seed, {"per_channel": at == "green"}, dial=habit, at=[at]))
    assert (found.kind, at in found.advice) == (kind, True)


@pytest.mark.parametrize(("seed", "habit"), list(enumerate(AT_A_CHOICE)))
def test_bars_that_were_not_looked_at_are_named(seed, habit):
    found = the_failure(sitting(Careless, seed, choice=habit))
    assert (found.kind, "step 4" in found.advice) == ("ratios", True)
    assert ("One key" in found.message) == (habit == "one key")


@pytest.mark.parametrize("place", range(1, 7))
def test_a_wild_match_that_is_never_put_right_fails(place):
    assert "grey brightness" in the_failure(sitting(Stubborn, place, place=place)).advice


def test_a_free_curve_does_not_bend_to_a_wild_first_match():
    class WildAtFirst(Observer):
        def match(self, look):
            yield from (key for key in super().match(look) if key != "enter")
            yield from ["right"] * 3 * (self.tasks.count("match") == 1) + ["enter"]

    record = sitting(WildAtFirst, 0, {"curve": True})
    drive = np.linspace(0, 254 / 255, 20)[:, None] * np.ones(3)
    light = POWER_LAW.light(drive)[:, 1]
    assert not failures(record)
    assert record.fit.luminance(drive) == pytest.approx((light - light[0]) / np.ptp(light), abs=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_noisy_and_fallible_observers_do_not_fail(seed):
    assert not failures(sitting(Observer, seed, noise=0.02, drift_noise=0.09))
    assert not failures(sitting(Fallible, seed, noise=0.01))


def at_the_fault(**habits):
    notebook, eye = Notebook(), Careless(POWER_LAW, 0, advice="k", **habits)
    session = Session(notebook, {**calibration_options(), "seed": 0})
    while session.task.page.task != "unusable":
        go_on(eye, session, 1)
    return notebook.record, session


@pytest.mark.parametrize(
    ("habits", "matches_left"),
    [
        ({"dial": "enter only"}, 9),
        ({"dial": "enter only", "at": ["coloured lines"]}, 2),
        ({"choice": "guesses"}, 0),
    ],
)
def test_a_task_can_be_repeated_at_once_without_those_before_it(habits, matches_left):
    record, session = at_the_fault(**habits)
    session.task.press("r")
    go_on(eye := Observer(POWER_LAW, 0, noise=0, lapses=0), session)
    found = record.results.get(BY_EYE)
    assert (eye.tasks.count("match"), failures(record)) == (matches_left, [])
    assert found.responses["grey"].gamma == pytest.approx(2.3, rel=0.02)
    assert found.ratios["green/red"].ratio == pytest.approx(105 / 30, rel=0.1)


def test_grey_alone_can_be_kept_when_a_later_task_fails():
    record, session = at_the_fault(choice="guesses")
    session.task.press("g")
    go_on(Observer(POWER_LAW, 0), session)
    assert (list(record.fit.ramps), assess(record).verdict) == (["grey"], "care")


def test_a_stored_green_brighter_than_white_fails():
    record = open_record(V1)
    green = replace(record.fit.ramps["green"], curve=Curve(2 * np.linspace(0, 1, 256) ** 2))
    record.fit = replace(record.fit, ramps={**record.fit.ramps, "green": green})
    assert "Green alone would be 2.00 times as bright as white" in the_failure(record).message


@pytest.mark.parametrize(
    ("change", "said"),
    [({"additivity": 2.9}, "2.90 times grey"), ({"ratios": {"green/red": Ratio(0.2, 0, 239, [])}}, "of 0.2")],
)
def test_stored_results_that_no_display_gives_fail(change, said):
    record = open_record(V1)
    assert not failures(record)
    record.results.set(BY_EYE, replace(record.results.get(BY_EYE), **change))
    assert said in the_failure(record).message


def test_a_sitting_that_version_1_began_goes_on_to_the_same_result():
    record = open_record(V1)
    then, record.fit = record.results.get(BY_EYE), None
    del record.answers[[answer.task for answer in record.answers].index(END) :]
    assert "cross_checks" not in json.loads(record.answers[0].value)
    Session(Notebook(record), open_options(record))
    now = record.results.get(BY_EYE)
    assert record.fit
    assert now.responses["grey"].gamma == pytest.approx(then.responses["grey"].gamma)
    assert now.ratios["green/red"].ratio == pytest.approx(then.ratios["green/red"].ratio)


@pytest.mark.parametrize(
    ("method", "habits", "said"),
    [
        ("tableau", {"dial": "enter only"}, "5 of the 5 choices were not adjusted"),
        ("staircase", {"choice": "guesses"}, "not seen reliably"),
    ],
)
def test_careless_thresholds_give_no_room_light_until_they_are_repeated(method, habits, said):
    notebook, options = Notebook(open_record(V1)), {**room_light_options(method), "seed": 0}
    record = notebook.record
    sit(Careless(POWER_LAW, 0, **habits), notebook, options)
    (found,) = (finding for finding in assess(record).findings if finding.kind == "thresholds")
    assert (said in found.message, "photopic room-light" in found.advice) == (True, True)
    assert "room_light" not in record.results.document
    sit(Observer(POWER_LAW, 0, room_light=7), notebook, options)
    assert "thresholds" not in [finding.kind for finding in assess(record).findings]


@pytest.mark.parametrize(
    ("contrasts", "said"),
    [([1e-4, 2e-4, 1e-4, 3e-4, 0.02], "too faint"), ([0.002, 0.004, 0.01, 0.03, 0.05], "disagree")],
)
def test_choices_that_cannot_be_thresholds(contrasts, said):
    assert said in fault_of_choices(contrasts, 0, "lights on").evidence
    assert fault_of_choices([0.012, 0.0001, 0.015, 0.02, 0.011], 1, "lights on") is None  # one slip
