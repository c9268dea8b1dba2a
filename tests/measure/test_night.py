"""Runs that nobody watches, on a virtual clock, scored against the display's true light."""

from collections import Counter
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import photopic as api
from photopic.drivers.screens.virtual import Conditions, Disturbance
from photopic.drivers.virtual.faults import Fault
from photopic.measure.record.store import open_record
from photopic.measure.scheduler import RunStopped
from photopic.solvers.colorimetry import XYZ_to_xyY, percent_error
from photopic.solvers.search.result import Target
from support.findings import warnings_of
from support.night import EVENING, HOUR, Bench, departures, see_through, troubled_night

PATH = Path("run.h5")
QUICK = {"preset": "quick", "screen": {"settle": 1}}  # 2.6 s a reading, and about 4 minutes


def quick(*disturbances, faults=(), **flags):
    return Bench(PATH, "crt", 1, Conditions(disturbances=disturbances), faults, **{**QUICK, **flags})


def kinds(record):
    return Counter(event.kind for event in record.events)


def worst_kept_error(record, display):
    """Of the readings that the fit may use, as a share of white."""
    kept = record.in_steps("ramp", "mixed")
    true = display.light(np.array([reading.drive for reading in kept]))[:, 1]
    return np.abs([reading.luminance for reading in kept] - true).max() / true.max()


def test_twelve_hours_with_every_kind_of_trouble():
    bench = troubled_night(PATH, "lcd", 1, mixed={"colours": 150}, ramps={"repeats": 4})
    record, stops = see_through(bench)
    assert bench.clock.ticks() > 12 * HOUR
    assert departures(api.load(PATH), bench.display).max() < 0.07
    assert len(stops) == 2  # the flat battery and the crash
    assert kinds(record)["suspend"] >= 4
    said = " ".join(event.message for event in record.events)
    for cause in ("A light is on", "screen is blank", "meter has moved", "Check the cable", "video ramp"):
        assert cause in said


def test_a_display_that_dims_by_4_percent_gets_a_linear_table():
    conditions = Conditions(dimming=0.04 * 60 / 11.8)
    bench = Bench(PATH, "dlp", 1, conditions, warmup="off", screen={"settle": 1})
    record = bench.run()
    assert conditions.dimming * bench.clock.ticks() / HOUR == pytest.approx(0.04, abs=0.002)
    assert departures(api.load(PATH), bench.display)[:3].max() < 0.08
    drift = record.results.document["drift"]
    assert drift["white"] == pytest.approx(-100 * conditions.dimming * drift["minutes"] / 60, abs=0.3)
    assert not [warning for warning in warnings_of(record) if "shape while" in warning]


def test_a_curve_that_changes_shape_is_flagged():
    record = Bench(PATH, "crt", 1, Conditions(cold_gamma=0.1, warming=600), **QUICK).run()
    assert [warning for warning in warnings_of(record) if "changed shape" in warning]


def test_a_wrong_reading_is_retaken_and_kept_with_a_mark():
    bench = quick(
        Disturbance("pop-up", 60, 2.6, 0.95), Disturbance("light", 120, 2.6, 4.0), mixed={"colours": 3}
    )
    record = bench.run()
    assert worst_kept_error(record, bench.display) < 0.005
    marked = [record.readings[place].time - EVENING for place in record.set_aside]
    assert all(any(0 <= time - start < 4 for time in marked) for start in (60, 120))


@pytest.mark.parametrize(
    ("kind", "size", "cause"),
    [("light", 2.0, "A light is on"), ("gain", 0.0, "screen is blank"), ("gain", 0.8, "meter has moved")],
)
def test_lasting_trouble_is_waited_out_and_never_fitted(kind, size, cause):
    bench = quick(Disturbance(kind, 100, 20 * 60, size), suspend_minutes=5)
    with pytest.raises(RunStopped, match=f"{cause}.*no better after 5 min"):
        bench.run()
    with pytest.raises(RunStopped, match=r"does not (read as it did|see the patches)"):
        bench.run()
    assert open_record(PATH).status == "interrupted"
    bench.clock.sleep(20 * 60)
    assert worst_kept_error(bench.run(), bench.display) < 0.005


def test_a_light_that_was_turned_on_just_before_a_stop_spoils_nothing():
    bench = quick(Disturbance("light", 60, 40, 1.5))

    def stop(reading):
        if reading.time > EVENING + 90:
            raise RunStopped("Esc")

    with pytest.raises(RunStopped):
        bench.run(stop)
    bench.clock.sleep(60)
    record = stopped_after(bench, "ramp")
    lit = [place for place, reading in enumerate(record.readings) if 61.6 < reading.time - EVENING < 100]
    assert len(lit) > 8
    assert set(lit) <= set(record.set_aside)


def test_references_that_were_never_judged_do_not_become_the_standard():
    bench = quick(Disturbance("light", 60, HOUR, 1.0))

    def stop(reading):
        if reading.step == "probe" and reading.time > EVENING + 60:
            raise RunStopped("Esc")

    with pytest.raises(RunStopped, match="Esc"):
        bench.run(stop)
    with pytest.raises(RunStopped, match="A light is on"):
        bench.run()


@pytest.mark.parametrize(
    "disturbance",
    [Disturbance("gain", 20, 3, 1.06), Disturbance("light", 40, 60, 1.5), Disturbance("light", 0, 100, 2.0)],
    ids=["a glitch in the first references", "a lamp between two sets", "a lamp that goes off"],
)
def test_the_table_survives(disturbance):
    bench = quick(disturbance)
    record = bench.run()
    assert worst_kept_error(record, bench.display) < 0.005
    assert departures(api.load(PATH), bench.display).max() < 0.2
    assert not kinds(record)["suspend"]


def warm_lcd(*disturbances, path=PATH):
    return Bench(path, "lcd", 1, Conditions(disturbances=disturbances), warmup="auto", **QUICK)


@cache
def calm_run():
    return warm_lcd(path=Path("calm.h5")).run()


def just_before(reference):
    """The moment before white (0), mid-grey (1) or black (2) of the second set of references."""
    calm = calm_run()
    return calm.readings[calm.places("reference")[3 + reference] - 1].time - EVENING + 0.1


def began_again(record):
    return any("began again" in event.message for event in record.events)


@pytest.mark.parametrize(("gain", "cause"), [(0.0, "screen is blank"), (0.5, "meter has moved")])
def test_light_that_is_lost_amid_the_references_is_not_taken_for_a_lamp_going_off(gain, cause):
    record = warm_lcd(Disturbance("gain", just_before(2), 300, gain)).run()
    assert [cause in event.message for event in record.events if event.kind == "suspend"] == [True]
    assert not began_again(record)


def test_a_lamp_that_goes_off_amid_the_references_does_not_end_the_run():
    bench = warm_lcd(Disturbance("light", 0, just_before(2), 12.0))
    record = bench.run()
    assert began_again(record)
    assert worst_kept_error(record, bench.display) < 0.005


@pytest.mark.parametrize(("kind", "size", "first"), [("gain", 0.5, 0), ("light", 3.0, 2)])
def test_trouble_that_ends_amid_the_probes_does_not_become_the_standard(kind, size, first):
    readings = 3 - first + 2  # the rest of the set, and two of the four probes
    bench = warm_lcd(Disturbance(kind, just_before(first), 2.6 * readings, size))
    record = bench.run()
    assert not kinds(record)["suspend"]
    assert not began_again(record)
    assert worst_kept_error(record, bench.display) < 0.005


def test_a_faint_spell_is_found_from_the_order_of_the_residuals():
    bench = quick(Disturbance("light", 180, 100, 0.3), preset="standard", warmup="off")
    record = bench.run()
    assert not [one for one in record.in_steps("ramp", "mixed") if 182 < one.time - EVENING < 280]


def test_a_change_of_brightness_over_a_stop_is_not_spread_over_earlier_readings():
    bench = quick(Disturbance("gain", 200, 9 * HOUR, 1.018))

    def stop(reading):
        if reading.time > EVENING + 130:
            raise RunStopped("Esc")

    with pytest.raises(RunStopped):
        bench.run(stop)
    bench.clock.sleep(HOUR)
    bench.run()
    assert departures(api.load(PATH), bench.display).max() < 0.15


def test_a_lamp_that_comes_on_during_the_warm_up_is_waited_out():
    record = stopped_after(quick(Disturbance("light", 100, 900, 2.0), warmup=5), "ramp")
    assert kinds(record)["suspend"] == 1
    assert record.readings[-1].time > EVENING + 1000


def test_a_start_time_that_passed_while_the_run_was_stopped_is_not_waited_for_again():
    bench = quick(start=f"{datetime.fromtimestamp(EVENING + HOUR):%H:%M}")
    stopped_after(bench, "sight")
    bench.clock.sleep(2 * HOUR)
    assert stopped_after(bench, "ramp").readings[-1].time < EVENING + 2.1 * HOUR


def test_a_meter_that_stays_away_leaves_a_dark_screen_and_a_resumable_run():
    bench = quick(faults=[Fault("unplugged", 100, HOUR)])
    with pytest.raises(RunStopped, match="no better after 30 min"):
        bench.run()
    assert 100 + 1800 < bench.clock.ticks() < 100 + 1900
    assert bench.screen.light()[1] < 0.5
    bench.clock.sleep(HOUR)
    record = bench.run()
    assert max(Counter(one.drive for one in record.in_steps("mixed")).values()) == 1  # none was taken twice


def test_trouble_during_a_search_spoils_no_colour():
    bench = quick()
    wanted = XYZ_to_xyY(bench.display.light(np.random.default_rng(1).uniform(0.4, 0.9, (8, 3))))
    targets = [Target("", tuple(xyY)) for xyY in wanted]
    calm = Bench(Path("calm.h5"), "crt", 1, targets=targets, **QUICK).run()
    start = calm.in_steps("search")[4].time - EVENING
    pop_up = Disturbance("pop-up", calm.in_steps("search")[0].time - EVENING + 0.1, 5.2, 0.95)
    record = quick(pop_up, Disturbance("gain", start + 20, 300, 0.85), targets=targets).run()
    assert kinds(record)["suspend"] == 1
    shown = XYZ_to_xyY(bench.display.light(np.array([found.code for found in record.searches]) / 255))
    assert percent_error(shown, wanted).max() < 1.2


def test_drift_after_the_fit_is_reported():
    bench = quick(Disturbance("gain", HOUR, HOUR, 0.985))
    bench.run()
    bench.clock.sleep(HOUR)
    record = bench.run()
    assert record.results.document["later_drift"] == pytest.approx(1.5, abs=0.4)
    assert "after the fit was made" in warnings_of(record)[0]


def stopped_after(bench, step):
    """The record, once the first reading of a step is taken."""

    def stop(reading):
        if reading.step == step:
            raise RunStopped("Far enough.")

    with pytest.raises(RunStopped, match="Far enough"):
        bench.run(stop)
    return open_record(bench.path)


def test_warm_up_waits_for_mid_grey_as_well_as_white():
    bench = Bench(PATH, "crt", 1, Conditions(cold_gamma=0.2, warming=600))
    warm = stopped_after(bench, "settle").results.document["warmup"]
    assert warm["steady"]
    assert abs(warm["white"]) < 0.5
    assert warm["grey"] == pytest.approx(100 * (0.5 ** (0.2 * 2.3) - 1), abs=5)  # gamma is about 2.3
    assert 45 < warm["minutes"] < 70


def test_warm_up_has_a_limit():
    record = stopped_after(Bench(PATH, "crt", 1, Conditions(dimming=0.1), warmup_limit=20), "settle")
    assert record.results.document["warmup"]["minutes"] == pytest.approx(20, abs=0.2)
    assert "still drifting after 20" in warnings_of(record)[0]


@pytest.mark.parametrize("lag", [0.001, 0.3, 1.0])
def test_the_settle_time_outlasts_the_display_s_lag(lag):
    bench = Bench(PATH, "lcd", 1, Conditions(lag=lag), warmup="off")
    settle = stopped_after(bench, "ramp").results.document["settle"]
    assert 7 * lag < settle <= max(16 * lag, 0.5)  # after 7 time constants, under 0.1 % is left


def test_a_run_waits_for_its_delay_and_its_start_time():
    start = datetime.fromtimestamp(EVENING + 2 * HOUR)
    record = stopped_after(quick(delay=45, start=f"{start:%H:%M}"), "ramp")
    trial, look = record.readings[4:6]
    assert trial.time - EVENING < 15
    assert 45 < look.time - trial.time < 50
    assert 0 < record.readings[14].time - start.timestamp() < 5
