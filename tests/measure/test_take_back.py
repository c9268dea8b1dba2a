"""Which reading a person who types them withdraws."""

import pytest

from photopic.drivers.clock import VirtualClock
from photopic.drivers.meter import Quality
from photopic.drivers.meters.typed import TypedMeter
from photopic.drivers.screens.painter import PainterScreen
from photopic.measure.measurements import aim, contrast, uniformity
from photopic.measure.measurements.catalogue import REPLAYED
from photopic.measure.measurements.ramps import RAMP
from photopic.measure.plan import ScreenSettings
from photopic.measure.record.model import Reading, Record
from photopic.measure.record.store import MemoryWriter
from photopic.measure.scheduler import Rewind, Rig, Scheduler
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
