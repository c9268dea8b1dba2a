"""Which reading a person who types them withdraws."""

from unittest import mock

import pytest

from photopic.drivers.clock import VirtualClock
from photopic.drivers.meter import Quality
from photopic.drivers.meters.typed import TypedMeter
from photopic.drivers.screens.painter import PainterScreen
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.measurements import aim, contrast, uniformity
from photopic.measure.measurements.catalogue import REPLAYED
from photopic.measure.measurements.ramps import RAMP
from photopic.measure.plan import ScreenSettings, make_plan
from photopic.measure.progress import ProgressCounter, planned_readings
from photopic.measure.record.model import Mark, Reading, Record
from photopic.measure.record.store import MemoryWriter
from photopic.measure.scheduler import Rewind, Rig, Scheduler
from photopic.service.caller import Caller
from photopic.service.rig.operator import Operator
from support.calibrations import power_fit


@pytest.mark.parametrize(
    ("finished", "own", "step", "withdrawn"),
    [
        (False, [aim.STEP], RAMP, [1]),
        (False, [], aim.STEP, [0]),
        (True, [aim.STEP], contrast.STEP, [1]),
        (True, [], uniformity.STEP, []),
    ],
)
def test_the_last_reading_is_withdrawn_unless_it_is_a_finished_calibrations(finished, own, step, withdrawn):
    record, clock = Record("virtual", ""), VirtualClock(0)
    record.fit, record.readings = (
        power_fit() if finished else None,
        [Reading((1, 0, 0), (0, 0, 9), Quality.OK, RAMP)],
    )
    typed = iter(["80"] * len(own) + ["back"])
    rig = Rig(PainterScreen(lambda _: None), TypedMeter(lambda _: next(typed), "cd/m2", colour=False), clock)
    scheduler = Scheduler(rig, MemoryWriter(record), ScreenSettings(), REPLAYED)
    for earlier in own:
        scheduler.take((0, 0, 255), earlier)
    with pytest.raises(Rewind):
        scheduler.take((0, 255, 0), step)
    assert list(record.set_aside) == withdrawn


def test_the_strip_counts_the_readings_and_goes_back_with_a_withdrawn_one():
    plan = make_plan(flags={"preset": "quick", "meter": {"name": "typed"}})
    record, counter, prompts = Record("measured", ""), ProgressCounter(plan), []
    window = mock.Mock(WindowScreen, typed=mock.Mock(), show_entry_field=prompts.append)
    operator = Operator(Caller())
    operator.window, operator.progress = window, lambda: counter.update(record)
    operator.entry("Type.")
    record.readings.append(Reading((1, 1, 1), (0.3, 0.3, 100), Quality.OK, aim.STEP))
    operator.entry("Type.")
    record.marks.append(Mark(0, "withdrawn"))
    operator.entry("Type.")
    total = sum(planned_readings(plan, by_hand=True).values())
    assert prompts == [f"{number} of {total}. Type." for number in (1, 2, 1)]
