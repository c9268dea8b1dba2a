"""The model of the whole gamut and its inverse, against virtual truth and real displays' readings."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import photopic as api
from photopic.drivers.virtual.display import load_display
from photopic.formats.readers.ti3 import read_ti3
from photopic.measure.files import decode
from photopic.measure.record.model import as_samples
from photopic.measure.record.store import open_record
from photopic.solvers.characterise import characterise
from photopic.solvers.colorimetry import XYZ_to_xyY, delta_E00
from photopic.solvers.samples import Samples
from support.commands import photopic, shown
from support.machine import real_data

DISPLAYS = ["crt", "lcd", "dlp", "oled"]
DRIVES = np.random.default_rng(1).uniform(0.15, 1, (300, 3))


def error(XYZ, wanted, display):
    return delta_E00(XYZ, wanted, display.light(np.ones(3)))


@pytest.mark.parametrize("name", DISPLAYS)
def test_solved_colours_are_the_ones_asked_for(demo_record, name):
    calibration, display = api.load(demo_record(name)), load_display(name)
    wanted = display.light(DRIVES)
    assert error(calibration.predict(DRIVES), wanted, display).mean() < 0.3
    together = calibration.solve(wanted, "nearest")
    assert error(display.light(together), wanted, display).mean() < 0.3
    singly = np.array([calibration.solve(XYZ, "nearest") for XYZ in wanted[:40]])
    assert error(display.light(singly), wanted[:40], display).mean() < 0.3
    assert calibration.in_gamut(wanted).mean() > 0.97


@pytest.mark.parametrize("name", DISPLAYS)
def test_the_grey_table_is_linear(demo_record, name):
    Y = load_display(name).light(api.load(demo_record(name)).gamma_table(256, "grey"))[:, 1]
    assert np.sqrt(np.mean(((Y - Y[0]) / np.ptp(Y) - np.linspace(0, 1, 256)) ** 2)) < 0.0015


def test_the_grey_table_can_hold_a_chromaticity(demo_record):
    table = api.load(demo_record()).gamma_table(256, "grey", white=(0.3127, 0.3290))
    xyY = XYZ_to_xyY(load_display("lcd").light(table))
    assert np.abs(xyY[8:, :2] - [0.3127, 0.3290]).max() < 0.002
    assert np.abs((xyY[:, 2] - xyY[0, 2]) / np.ptp(xyY[:, 2]) - np.linspace(0, 1, 256)).max() < 0.004


def test_on_a_well_behaved_display_it_is_no_worse_than_curves_and_a_matrix():
    primaries = np.array([[41.24, 21.26, 1.93], [35.76, 71.52, 11.92], [18.05, 7.22, 95.05]])
    ramps = np.vstack([np.linspace(0, 1, 17)[:, None] * axis for axis in (*np.eye(3), np.ones(3))])
    drive = np.vstack([ramps, DRIVES[:30]])
    noise = 1 + 0.002 * np.random.default_rng(2).normal(size=drive.shape)
    fit = characterise(Samples(drive, (drive**2.2 @ primaries + 0.2) * noise))
    true, classic = DRIVES[30:] ** 2.2 @ primaries + 0.2, fit.two_step()
    ours, theirs = (
        delta_E00(XYZ, true, primaries.sum(axis=0)).mean()
        for XYZ in (fit.predict(DRIVES[30:]), classic.linear(DRIVES[30:]) @ classic.primaries + classic.black)
    )
    assert ours <= theirs
    assert "Additivity holds" in fit.gamut.quality.verdicts()[1]
    assert "primaries holds" in fit.gamut.quality.verdicts()[2]


def test_the_user_is_told_which_assumptions_fail(demo_record):
    assert "Constancy of the primaries is only approximate" in photopic("show", demo_record("lcd"))
    assert shown(demo_record("dlp"))["model"]["additivity"] > 10  # its white segment
    assert "Additivity fails" in photopic("show", demo_record("oled"))


@pytest.mark.parametrize("shape", [(3,), (0, 3), (1, 3), (2, 5, 3)])
def test_any_shape_comes_back(demo_record, shape):
    calibration, drive = api.load(demo_record()), np.full(shape, 0.6) * [1, 0.9, 0.8]
    XYZ = calibration.predict(drive)
    assert (XYZ.shape, calibration.luminance(drive).shape) == (shape, shape[:-1])
    np.testing.assert_allclose(calibration.solve(XYZ), drive, atol=1e-3)


def test_a_stored_record_gives_the_same_numbers_each_time(demo_record):
    first, second = (api.load(demo_record("oled")) for _ in range(2))
    XYZ = first.predict(DRIVES)
    assert np.array_equal(XYZ, second.predict(DRIVES))
    assert np.array_equal(first.solve(XYZ), second.solve(XYZ))


def test_no_colour_is_clipped_silently(demo_record):
    calibration, white = api.load(demo_record()), load_display("lcd").light(np.ones(3))
    colours = np.array([white / 2, 1.05 * white, [5.0, 60.0, 5.0], white / 5000])  # bright, green and dark
    assert calibration.in_gamut(colours).tolist() == [True, False, False, False]
    with pytest.warns(api.OutOfGamutWarning, match="3 of 4"):
        nearest = calibration.solve(colours)
    np.testing.assert_allclose(nearest[[1, 3]], [[1, 1, 1], [0, 0, 0]], atol=0.03)
    assert np.isnan(calibration.solve(colours, "nan")).all(axis=1).tolist() == [False, True, True, True]
    with pytest.raises(ValueError, match="out of this display's gamut"):
        calibration.solve(colours[1], "raise")
    with warnings.catch_warnings(action="error"):
        calibration.solve(colours[0])


def test_one_bad_reading_is_left_out():
    text = decode(real_data("dense/ips_dell_u2414h_one_bad_reading.ti3").read_bytes())
    samples = as_samples(read_ti3(text).readings)
    fit = characterise(samples)
    errors = np.sort(delta_E00(fit.predict(samples.drive), samples.XYZ, fit.predict(np.ones(3))))
    assert errors[-1] > 10  # the model has not bent to it
    assert errors[-2] < 2
    np.testing.assert_allclose(fit.gamut.quality.constancy, [0.0004, 0.0003, 0.0009], atol=0.001)  # as read


def test_a_real_amoled_with_no_ramps_gets_a_model():
    photopic("import", real_data("dense/amoled_sobol_xyz.csv"), "--out", "run.h5")
    samples = as_samples(open_record(Path("run.h5")).readings)
    fitted = np.arange(len(samples)) < min(100, len(samples) // 2)
    fit, rest = characterise(samples.select(fitted)), samples.select(~fitted)
    assert delta_E00(fit.predict(rest.drive), rest.XYZ, fit.predict(np.ones(3))).mean() < 1
