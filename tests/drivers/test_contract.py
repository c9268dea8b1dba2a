"""What every driver must do, against its emulator."""

import math
from contextlib import suppress
from itertools import count

import numpy as np
import pytest

from photopic.drivers.catalogue import DRIVERS
from photopic.drivers.meter import Disconnected, GarbledReply, MeterError, MeterFault, NoReply, Quality
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.rig import WIRED
from support.emulated import ORANGE, WHITE, Bench

LINKED = [name for name, driver in DRIVERS.items() if not driver.by_hand]
every_meter = pytest.mark.parametrize("name", DRIVERS)
every_link = pytest.mark.parametrize("name", LINKED)
LONGEST_WAIT = dict.fromkeys(DRIVERS, 150) | {"pr670": 330}  # virtual seconds


def opened(name, light=WHITE):
    bench = Bench(name, light)
    bench.meter.open()
    return bench


def recovered(meter):
    """As the scheduler does: ask again, and then open again."""
    for attempt in range(60):
        with suppress(NoReply, GarbledReply, Disconnected):
            if attempt % 3 == 2:
                meter.close()
                meter.open()
            return meter.read()
    pytest.fail("the meter never came back")


def assert_orange(found):
    assert found.xyY[2] == pytest.approx(20, rel=0.002)


@every_meter
def test_each_reading_is_of_the_light_of_its_moment(name):
    bench = opened(name)
    for light, chromaticity in [(WHITE, (0.3127, 0.329)), (ORANGE, (0.48, 0.4))] * 2:
        bench.light = light
        found = bench.meter.read()
        assert (found.quality, bool(found.reply)) == (Quality.OK, True)
        assert found.xyY[2] == pytest.approx(light[1], rel=0.001)
        expected = chromaticity if DRIVERS[name].colour else (math.nan, math.nan)
        np.testing.assert_allclose(found.xyY[:2], expected, atol=0.0005)


@every_meter
def test_it_can_be_closed_at_any_time_and_opened_again(name):
    meter = Bench(name).meter
    meter.close()
    about = meter.open()
    assert meter.open() == about
    assert about["model"]
    meter.close()
    meter.close()
    meter.open()
    assert meter.read().xyY[2] == pytest.approx(100, rel=0.001)


@every_link
def test_a_closed_meter_gives_no_reading(name):
    meter = opened(name).meter
    meter.close()
    with pytest.raises(Disconnected):
        meter.read()


@every_meter
def test_darkness_is_flagged_and_has_no_colour(name):
    found = opened(name, (0, 0, 0)).meter.read()
    assert (found.quality, str(found.xyY[2])) in [(Quality.DIM, "0.0"), (Quality.UNDER_RANGE, "nan")]
    assert np.isnan(found.xyY[:2]).all()


# No source gives the other meters' replies to too much light.
@pytest.mark.parametrize("name", sorted({*LINKED} - {"colorcal", "il1700", "cs150", "ls150", "spotread"}))
def test_too_much_light_is_no_number_and_does_no_harm(name):
    bench = opened(name, (1e9, 1e9, 1e9))
    found = bench.meter.read()
    assert found.quality is Quality.OVER_RANGE
    assert np.isnan(found.xyY).all()
    bench.light = ORANGE
    assert_orange(bench.meter.read())


@every_link
@pytest.mark.parametrize(
    ("kind", "error"),
    [("silent", NoReply), ("garbled", GarbledReply), ("cut", GarbledReply), ("unplugged", Disconnected)],
)
def test_a_fault_is_named_in_time_and_the_meter_comes_back(name, kind, error):
    bench = opened(name)
    bench.fail(kind)
    # A JETI meter's first reply is one byte, of which a cut leaves nothing.
    with pytest.raises(NoReply if kind == "cut" and name.startswith("spec") else error):
        bench.meter.read()
    assert bench.clock.ticks() - bench.faults[0].start < LONGEST_WAIT[name]
    bench.faults[0] = Fault(kind, bench.faults[0].start, bench.clock.ticks() - bench.faults[0].start)
    bench.light = ORANGE
    assert_orange(recovered(bench.meter))


@every_link
@pytest.mark.parametrize("kind", ["silent", "garbled", "cut", "unplugged"])
def test_a_meter_that_fails_from_the_start_is_found_out_in_time(name, kind):
    bench = Bench(name)
    bench.fail(kind)
    with pytest.raises(MeterError):  # noqa: PT012
        bench.meter.open()
        bench.meter.read()
    assert bench.clock.ticks() < LONGEST_WAIT[name]


@every_link
@pytest.mark.parametrize("reopen", [False, True])
def test_a_late_reply_is_never_the_answer_to_the_next_patch(name, reopen):
    probe = opened(name)
    probe.fail("silent")
    with pytest.raises(NoReply):
        probe.meter.read()
    patience = probe.clock.ticks() - probe.faults[0].start
    for lateness in np.geomspace(0.05, 40, 15):
        bench = opened(name)
        bench.fail("late", patience + lateness)
        with pytest.raises(NoReply):
            bench.meter.read()
        bench.light = ORANGE
        if reopen:
            bench.meter.close()
            with suppress(NoReply, GarbledReply):
                bench.meter.open()
        assert_orange(recovered(bench.meter))
        bench.light = WHITE
        assert recovered(bench.meter).xyY[2] == pytest.approx(100, rel=0.002)


@pytest.mark.parametrize("name", ["specbos", "spectraval", "cr100", "cr250", "k10a"])
@pytest.mark.parametrize("kind", ["silent", "garbled", "cut", "late"])
def test_a_fault_at_any_command_of_a_reading_spoils_no_number(name, kind):
    for place in count():
        bench = Bench()
        meter, emulator = bench.attach(*WIRED[name])
        meter.open()
        commands = count()

        def receive(data, bench=bench, place=place, commands=commands, receive=emulator.receive):
            if next(commands) == place:
                bench.fail(kind, 6 if kind == "late" else 0.001)
            return receive(data)

        emulator.receive = receive
        with suppress(NoReply, GarbledReply):
            assert meter.read().xyY[2] == pytest.approx(100, rel=0.002)
        if not bench.faults:
            break
        bench.light = ORANGE
        assert_orange(recovered(meter))
    assert place > 1


@every_link
def test_a_flat_battery_is_named_by_the_meters_that_can_tell(name):
    bench = opened(name)
    bench.fail("flat")
    tells = name in ("cs100a", "ls100", "ls110", "pr650")
    with pytest.raises(MeterFault if tells else NoReply, match="battery" if tells else None):
        bench.meter.read()


@every_link
def test_a_storm_of_faults_gives_no_wrong_number(name):
    rng, bench, good = np.random.default_rng(4), opened(name), 0
    for patch in range(40):
        if patch % 2:
            kind = rng.choice(["silent", "garbled", "cut", "late", "unplugged"])
            bench.faults[:] = [
                *bench.faults[-2:],
                Fault(kind, bench.clock.ticks() + rng.random(), rng.uniform(0, 9)),
            ]
        bench.light = np.multiply(ORANGE, 1 + patch / 10)
        try:
            Y = bench.meter.read().xyY[2]
        except (NoReply, GarbledReply, Disconnected):
            with suppress(NoReply, GarbledReply, Disconnected):
                bench.meter.open()
            bench.clock.sleep(rng.uniform(0, 6))
        else:
            assert pytest.approx(bench.light[1], rel=0.002) == Y
            good += 1
    assert good >= 5
