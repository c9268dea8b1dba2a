"""The delay, and text on the screen, on a virtual clock and against the display's true light."""

import math
from datetime import datetime
from pathlib import Path

import pytest

import photopic as api
from photopic.drivers.screens.stimulus import Patch
from photopic.drivers.screens.virtual import Conditions, Disturbance, VirtualScreen
from photopic.drivers.virtual.faults import Fault
from photopic.measure import presenter
from photopic.measure.display_tests import result
from photopic.measure.measurements import opening, settling
from photopic.measure.record.store import open_record
from photopic.measure.scheduler import RunStopped
from photopic.service.flags import Flags, stored_settings
from support.night import EVENING, HOUR, Bench, departures

PATH = Path("run.h5")


class Watched(VirtualScreen):
    """Its text is as bright as can be, and someone presses a key every so many seconds."""

    def __init__(self, bench, conditions, every):
        super().__init__(bench.display, bench.clock, conditions)
        self.notices, self._every, self._pressed, self._gone = [], every, 0.0, -math.inf

    def show(self, stimulus):
        super().show(stimulus)
        self._gone = min(self._gone, self._clock.ticks())

    def show_notice(self, text):
        super().show(Patch((255, 255, 255), top=255))
        self._gone = math.inf
        self.notices.append(text)

    def since_text(self):
        return max(self._clock.ticks() - self._gone, 0)

    def key_pressed(self):
        if pressed := self._clock.ticks() > self._pressed + self._every:
            self._pressed = self._clock.ticks()
        return pressed


def watched(conditions=None, every=math.inf, faults=(), path=PATH, **flags):
    bench = Bench(path, "lcd", 1, faults=faults, preset="quick", **flags)
    bench.screen = Watched(bench, conditions or Conditions(), every)
    return bench


@pytest.mark.parametrize("conditions", [Conditions(lag=0.4), Conditions(carry_over=0.1)])
def test_asking_for_progress_changes_nothing_on_a_display_with_a_memory(conditions, monkeypatch):
    monkeypatch.setattr(presenter, "FREE_ANSWERS", 1000)
    alone = watched(conditions, path=Path("alone.h5")).run()
    asked = (bench := watched(conditions, every=25)).run()
    assert len(bench.screen.notices) > 10
    assert opening.of(asked).cure == opening.of(alone).cure
    assert asked.results.get(settling.RESULT) == alone.results.get(settling.RESULT)
    assert departures(api.load(PATH), bench.display).max() < 0.15


@pytest.mark.parametrize(
    "night", [{"conditions": Conditions(cold_gain=0.08)}, {"tests": {"only": ["surround"]}}]
)
def test_a_look_at_the_progress_loses_no_readings(night):
    record = watched(every=90, **night).run()
    assert sum(event.kind == "progress" for event in record.events) > 1
    assert not record.set_aside


def test_light_that_came_in_with_whoever_asked_is_found_although_it_has_gone():
    bench = watched(Conditions(disturbances=[Disturbance("light", 80, 12, 0.5)]), every=90)
    assert "in a block whose end was not borne out" in bench.run().set_aside.values()


def test_a_stuck_key_hardly_slows_the_run():
    (alone := watched(path=Path("alone.h5"))).run()
    (bench := watched(every=0.1)).run()
    assert bench.clock.ticks() < 1.3 * alone.clock.ticks()
    assert "the next can be in" in bench.screen.notices[4]


def test_a_key_does_not_break_the_still_picture_of_the_hold_test():
    bench = watched(Conditions(static_dimming=0.2), every=60, tests={"only": ["hold"], "hold_minutes": 5})
    assert result.of(bench.run())["hold"].figure == pytest.approx(20, abs=0.5)


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [
        ({"conditions": Conditions(disturbances=[Disturbance("light", 100, 300, 5.0)])}, "A light is on"),
        ({"faults": [Fault("unplugged", 100, 300)]}, "unplugged"),
    ],
)
def test_a_suspension_shows_its_cause(trouble, cause):
    (bench := watched(**trouble)).run()
    assert all("suspended" in text for text in bench.screen.notices)
    assert cause in bench.screen.notices[-1]
    assert len(bench.screen.notices) * 0.25 > 100  # seconds


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ({"conditions": Conditions(disturbances=[Disturbance("gain", 0, 2 * HOUR, 0.0)])}, "does not see"),
        ({"faults": [Fault("flat", 1, 2 * HOUR)]}, "battery"),
    ],
)
def test_what_would_stop_the_run_does_so_before_the_delay(trouble, message):
    bench = watched(**trouble, delay=HOUR)
    with pytest.raises(RunStopped, match=message):
        bench.run()
    assert bench.clock.ticks() < 60


def test_the_lights_may_be_on_until_the_delay_has_run_out():
    """They are brighter than the screen, as they are on a projector's."""
    bench = watched(Conditions(disturbances=[Disturbance("light", 0, 60, 500.0)]), delay=60)
    record = bench.run()
    assert ["starts in 60 s" in bench.screen.notices[0], "in 1 s" in bench.screen.notices[-2]] == [True, True]
    assert not record.warnings
    assert departures(api.load(PATH), bench.display).max() < 0.15


def test_someone_who_moves_about_before_the_delay_does_not_make_the_rig_noisy():
    """Their shadow makes red look dark, so the rig is examined at once."""
    lamp = [Disturbance("light", 0, 6, 60.0), Disturbance("light", 8.2, 600, 60.0)]
    lamp += [Disturbance("light", second, 1, 0.5 + second % 7 / 4) for second in range(10, 600, 3)]
    record = watched(Conditions(disturbances=lamp), delay=900).run()
    assert any("noisy" in event.message for event in record.events)
    assert (opening.of(record), record.warnings) == (opening.Opening(), [])


def test_a_delay_before_a_start_time_does_not_promise_the_start():
    start = f"{datetime.fromtimestamp(EVENING + 600):%H:%M}"
    (bench := watched(delay=60, start=start)).run()
    assert all(f"run starts at {start}" in text for text in bench.screen.notices)
    assert "checks are in 60 s" in bench.screen.notices[0]


def test_a_resumed_run_waits_only_for_a_delay_of_its_own():
    def stop(reading):
        if reading.step == "ramp":
            raise RunStopped

    bench = watched(delay=60)
    with pytest.raises(RunStopped):
        bench.run(stop)
    stored, before = stored_settings(open_record(PATH), None), bench.clock.ticks()
    assert Flags().plan(stored).delay == 0
    bench.plan = Flags(delay=HOUR).plan(stored)
    bench.run()
    assert HOUR < bench.clock.ticks() - before < HOUR + 600
