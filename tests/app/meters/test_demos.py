"""Every meter does the whole job on a virtual display."""

from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import photopic as api
from photopic.drivers.catalogue import DRIVERS
from photopic.drivers.correction import corrected
from photopic.drivers.meter import Measurement, Quality
from photopic.drivers.meters.spotread import Spotread
from photopic.drivers.virtual.display import load_display
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.meters.bridges import SpotreadEmulator
from photopic.drivers.virtual.rig import WIRED
from photopic.measure.record.store import open_record
from photopic.solvers.colorimetry import xyY_to_XYZ
from support.commands import photopic, refused
from support.correction import CCMX
from support.night import EVENING, Bench

PLAN = 'preset = "quick"\nseed = 1\nout = "run.h5"\n[virtual]\ndisplay = "crt"'
MATRIX = np.array([[1.02, 0.03, -6.76865e-09], [-0.04, 1.1, 0.01], [0, 0.02, 0.9]])
# The meters whose whole run has faults in it, with the points in their spectra.
TROUBLED = {"specbos": 401, "spectraval": 401, "cr100": 0, "cr250": 201, "cr300": 401, "k10a": 0}


@pytest.fixture
def plan():
    Path("plan.toml").write_text(PLAN)
    return "plan.toml"


def assert_true_to_the_crt(path):
    calibration, truth = api.load(path), load_display("crt")
    for channel in np.eye(3):
        Y = truth.light(calibration.gamma_table(256) * channel)[:, 1]
        assert np.abs((Y - Y[0]) / (Y[-1] - Y[0]) - np.linspace(0, 1, 256)).max() < 0.01
    assert calibration.luminance([0, 1, 0]) == pytest.approx(truth.light([0, 1, 0])[1], rel=0.01)


# The CS-100A runs in every other test, and the others left out run below or share a sister's driver.
@pytest.mark.parametrize(
    "name", [n for n in DRIVERS if n not in ("cs100a", "ls110", "ls150", "pr655", "spectrocal", *TROUBLED)]
)
def test_the_demos_table_makes_the_true_light_linear(name):
    photopic(*f"demo --headless --meter {name} --display crt --preset quick --seed 1 --out .".split())
    assert_true_to_the_crt("demo.h5")
    record = open_record(Path("demo.h5"))
    assert bool(record.searches) == DRIVERS[name].colour
    points = {len(reading.spectrum.radiance) if reading.spectrum else 0 for reading in record.readings}
    assert points == {{"pr650": 101, "pr670": 201}.get(name, 0)}
    assert bool(DRIVERS[name].spectra) == (0 not in points)


@pytest.mark.parametrize(("name", "points"), [*TROUBLED.items(), ("spotread", 36)])
def test_a_run_with_every_fault_of_the_link_keeps_only_true_readings(name, points, monkeypatch):
    monkeypatch.setitem(WIRED, "spotread", (Spotread, partial(SpotreadEmulator, spectra=True)))
    faults, kinds = [], iter(["silent", "garbled", "cut", "late", "unplugged"])
    bench = Bench(Path("run.h5"), "crt", faults=faults, preset="quick", meter={"name": name})
    places = count(1)

    def break_the_link(_):
        if next(places) % 12 == 0 and (kind := next(kinds, None)):
            faults.append(Fault(kind, bench.clock.ticks(), 100))

    record = bench.run(break_the_link)
    troubles = [event.time - EVENING for event in record.events if event.kind == "fault"]
    assert [any(0 <= time - fault.start < 100 for time in troubles) for fault in faults] == [True] * 5
    assert_true_to_the_crt("run.h5")
    kept = record.in_steps("ramp", "mixed")
    true = bench.display.light([reading.drive for reading in kept])[:, 1]
    assert [reading.luminance for reading in kept] == pytest.approx(true, rel=0.005, abs=0.02)
    assert {len(one.spectrum.radiance) if one.spectrum else 0 for one in kept} == {points}
    assert name == "spotread" or DRIVERS[name].spectra == bool(points)


@pytest.mark.parametrize("option", ["--targets", "--ccmx"])
def test_a_luminance_meter_refuses_colour_before_the_first_patch(option):
    Path("file").write_text(CCMX if option == "--ccmx" else "x,y,Y\n0.3,0.3,20\n")
    said = refused("run", "--meter", "ls100", "--port", "absent", "--out", "run.h5", option, "file")
    assert "luminance alone" in said
    assert not Path("run.h5").exists()


def test_a_correction_is_applied_with_the_raw_values_kept_and_cannot_change_later(plan):
    Path("crt.ccmx").write_text(CCMX)
    photopic("run", plan, "--ccmx", "crt.ccmx")
    record = open_record(Path("run.h5"))
    for reading in record.readings:
        Y, x, y = map(float, reading.reply.split(b",")[1:])
        assert reading.uncorrected == (x, y, Y)
        np.testing.assert_allclose(xyY_to_XYZ(reading.xyY), MATRIX @ xyY_to_XYZ([x, y, Y]))
    assert record.setup["meter"]["correction source"] == "crt.ccmx, for X-Rite i1 DisplayPro on Lab CRT"
    Path("crt.ccmx").write_text(CCMX.replace("1.02", "1.05"))
    Path("targets.csv").write_text("x,y,Y\n0.3,0.3,20\n")
    assert "not the one with which" in refused("search", "run.h5", "--targets", "targets.csv")


def test_a_reading_with_no_colour_is_corrected_as_grey_and_stays_flagged():
    found = corrected(Measurement((np.nan, np.nan, 2.0), Quality.NO_CHROMA, b""), MATRIX)
    assert found.quality is Quality.NO_CHROMA
    np.testing.assert_allclose(
        found.xyY, (np.nan, np.nan, 2 * (1.1 - 0.04 * 0.9505 + 0.01 * 1.089)), rtol=1e-4
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CCMX.replace("CCMX", "CCSS"), "spectra"),
        ("x,y,Y", "does not start with CCMX"),
        (CCMX[:-20], "cut short"),
        (CCMX.replace("1.1", "1,1"), "other than numbers"),
        (CCMX.replace("0.0 0.02 0.9", "0 0 0"), "matrix"),
        (CCMX.replace("XYZ_Z", "LAB_B"), "three rows"),
    ],
)
def test_a_bad_correction_is_refused_before_the_first_patch(plan, text, cause):
    Path("bad.ccmx").write_text(text)
    assert cause in refused("run", plan, "--ccmx", "bad.ccmx")
    assert not Path("run.h5").exists()
