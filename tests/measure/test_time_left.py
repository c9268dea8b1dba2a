"""The time left is held against the time that a virtual run then takes."""

import numpy as np
import pytest

from photopic.drivers.meters.minolta import CS100A
from photopic.drivers.virtual.faults import Fault
from photopic.measure.progress import ProgressCounter
from photopic.measure.record.store import open_record
from support.night import Bench


@pytest.fixture
def slow_in_the_dark(monkeypatch):
    """As a spectroradiometer is: most readings are quick, and the dark ones take most of the time."""
    read = CS100A.read

    def slowly(meter):
        found = read(meter)
        meter._clock.sleep(60 / (1 + found.xyY[2]) ** 2)
        return found

    monkeypatch.setattr(CS100A, "read", slowly)


def forecasts(bench):
    """For each reading, its step, the progress that was told then, and the seconds that were truly left."""
    record = bench.run()
    readings, events = record.readings, record.events
    counter, told = ProgressCounter(bench.plan), []
    record.fit, record.status = None, "running"
    for count, one in enumerate(readings, 1):
        record.readings, record.events = (
            readings[:count],
            [event for event in events if event.time < one.time],
        )
        told.append((one.step, counter.update(record), readings[-1].time - one.time))
    return told


def ratios(told):
    """Of the forecast to the truth, from a quarter to three quarters of the way."""
    middle = told[len(told) // 4 : 3 * len(told) // 4]
    return np.array([now.seconds_left / truth for _, now, truth in middle])


@pytest.mark.parametrize("seed", [2, 3])
def test_slow_dark_readings_count_in_full(tmp_path, slow_in_the_dark, seed):
    """Retakes cannot be foreseen, so these are runs without any."""
    told = forecasts(Bench(tmp_path / "run.h5", "crt", seed, preset="standard", warmup="off"))
    assert np.median(ratios(told)) == pytest.approx(1, abs=0.3)


def test_a_suspension_is_not_taken_for_a_slow_reading(tmp_path):
    bench = Bench(tmp_path / "run.h5", faults=[Fault("unplugged", 120, 600)], preset="standard", warmup="off")
    told = forecasts(bench)
    assert "suspend" in [event.kind for event in open_record(bench.path).events]
    assert ratios(told) == pytest.approx(1, abs=0.15)


def test_the_first_readings_give_a_time_before_the_warm_up_is_over(tmp_path, monkeypatch):
    read = CS100A.read
    monkeypatch.setattr(CS100A, "read", lambda meter: (meter._clock.sleep(20), read(meter))[1])
    told = forecasts(Bench(tmp_path / "run.h5", preset="standard", warmup=10))
    warming = [(now, truth) for step, now, truth in told if step == "warmup"]
    assert warming[0][0].seconds_left == pytest.approx(warming[-1][1], rel=0.15)
    assert warming[0][0].time_left.endswith("left after warm-up")
