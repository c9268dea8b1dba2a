"""Other people's measurements of real displays, from `import` to `export`."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from photopic import load
from photopic.formats.importing import recognise
from photopic.formats.readers.imported import Hints
from support.commands import photopic, refused, shown
from support.machine import real_data
from support.report import Page

# Black and white in cd/m², as published with the files.
TI3 = {
    "ips_dahua_lm27-e331": (0.118, 119.3),
    "ips_dell_u2718q": (0.433, 393.1),
    "ips_dell_p2417h": (0.240, 214.5),
    "lcd_aoc_q3279": (0.166, 216.2),
    "ips_dell_up2516d_spectral": (0.136, 119.1),
    "ips_dell_u2414h_one_bad_reading": (0.066, 36.0),
    "tn_thinkpad_x61": (0.391, 64.9),
    "laptop_thinkpad_t61": (0.231, 131.3),
    "tablet_surface_pro_2017_nonadditive": (0.277, 331.5),
    "lcd_koios_k2418u_nonadditive": (0.085, 69.0),
    "lcd_unknown_5x5x5_cube": (0.310, 351.8),
}


def exported_table(file):
    photopic("import", file, "--out", "run.h5")
    photopic("export", "run.h5", "--format", "ptb", "--out", "gamma.mat")
    table = loadmat("gamma.mat")["gammaTable"]
    assert (table.shape, table.dtype) == ((256, 3), np.float64)
    assert np.all(np.diff(table, axis=0) > 0)
    assert table.min() == 0
    assert table.max() <= 1
    return table


def departure(table, ramps):
    """The worst channel's RMS from a line, of the light that the raw readings give behind a table."""
    departures = []
    for column, (drive, _, _, Y) in zip(table.T, ramps, strict=False):
        light = np.interp(column, drive, Y)
        line = np.polyval(np.polyfit(np.arange(256), light, 1), np.arange(256))
        departures.append(np.std(light - line) / np.ptp(light))
    return max(departures)


@pytest.mark.parametrize("name", TI3)
def test_a_ti3_file_gives_its_published_black_and_white(name):
    found = recognise(real_data(f"dense/{name}.ti3").read_bytes())
    assert luminance_at(found.readings, (0, 0, 0)) == pytest.approx(TI3[name][0], abs=0.003)
    assert luminance_at(found.readings, (1, 1, 1)) == pytest.approx(TI3[name][1], abs=0.06)
    assert any("calibration curves" in warning.message for warning in found.warnings) == ("cube" not in name)


def test_real_cs100a_readings_give_a_table_and_name_their_clipped_channel():
    file = real_data("ramps/mcalibrator2_meg_b1.mat")
    table = exported_table(file)
    assert departure(table, loadmat(file, simplify_cells=True)["lum"]) < 0.01  # they scatter by 0.5 %
    assert any("blue ramp is clipped" in warning for warning in shown("run.h5")["warnings"])
    # Green flattens at its last level, which is no stray. No mixture was read, so nothing fails to add up.
    assert not re.search("green ramp has . stray|do not add up", " ".join(shown("run.h5")["warnings"]))


def test_our_table_agrees_with_the_one_that_mcalibrator2_made():
    folder = real_data("ramps/mcalibrator2_pg278q")
    ours = exported_table(folder / "mcalibrator2_results_181003.mat")
    theirs = loadmat(folder / "gammatablePTB.mat")["gammatable"]
    assert np.median(np.abs(ours - theirs)) * 255 < 0.5
    ramps = loadmat(folder / "mcalibrator2_results_181003.mat", simplify_cells=True)["lum"]
    assert departure(ours, ramps) < departure(theirs, ramps)


@pytest.mark.parametrize("name", ["dense/lcd_aoc_q3279.ti3", "ramps/mcalibrator2_meg_b1.mat"])
def test_a_cut_file_is_refused(name):
    content = real_data(name).read_bytes()
    Path("cut").write_bytes(content[: len(content) // 4])
    assert "cannot be imported" in refused("import", "cut", "--out", "run.h5")
    assert not Path("run.h5").exists()


# The count of readings, and the luminance of black and white: as published, or as read in the files.
OTHERS = {
    "dense/amoled_sobol_xyz.csv": (450, 0.129, 302.2, Hints(unit="watts")),
    "dense/amoled_sobol_spectra.csv": (450, 0.129, 302.2, Hints()),
    "ramps/amoled_ramps_spectra.csv": (195, None, 297, Hints()),
    "ramps/hrl_lut.csv": (237, 0.0034, 501.9, Hints()),
    "ramps/pr655_rig4.mat": (44, 0.0985, 126.17, Hints()),
    "drift/viewpixx3d_120min.csv": (32_000, 0.397, 249.7, Hints()),
    "tables/achrolab_grey_xyY.csv": (255, 1.017, None, Hints()),
    "tables/crt_multisync_cr_line_ends.txt": (99, 0.62, None, Hints()),
    "tables/hcfr_export_3ds.xls": (17, 0.091, 80.22, Hints()),
    "tables/hrl_five_repeats_shuffled.csv": (512 * 5 - 34, 0, 506.6, Hints()),
    "tables/single_column_clipped.txt": (52, 0.44, 206.5, Hints(levels="0:5:255")),
    "tables/spectra_with_sentinel_rows.csv": (60, None, None, Hints()),
}


def luminance_at(readings, drive):
    return np.mean([reading.xyY[2] for reading in readings if reading.drive == drive])


@pytest.mark.parametrize("name", OTHERS)
def test_other_labs_files_give_their_own_numbers(name):
    count, black, white, hints = OTHERS[name]
    readings = recognise(real_data(name).read_bytes(), hints).readings
    assert len(readings) == count
    if black is not None:
        assert luminance_at(readings, (0, 0, 0)) == pytest.approx(black, abs=0.003)
    if white is not None:
        assert luminance_at(readings, (1, 1, 1)) == pytest.approx(white, rel=0.003)


def test_radiometric_readings_with_no_unit_are_relative():
    found = recognise(real_data("dense/amoled_sobol_xyz.csv").read_bytes())
    assert found.relative
    assert "--unit watts" in str(found.warnings[0])


def test_unlabelled_ramps_go_to_their_own_channels():
    typed = recognise(real_data("tables/crt_multisync_cr_line_ends.txt").read_bytes()).readings
    assert [luminance_at(typed, tuple(drive)) for drive in np.eye(3)] == [57.24, 154.8, 18.76]
    stacked = recognise(real_data("ramps/pr655_rig4.mat").read_bytes()).readings
    assert [stacked[i].drive for i in (10, 21, 32, 43)] == [(1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1)]


def test_levels_from_a_second_file():
    levels = Hints(levels=str(real_data("dense/luxpy_example_rgb.csv")))
    readings = recognise(real_data("dense/luxpy_example_xyz.csv").read_bytes(), levels).readings
    assert luminance_at(readings, (1, 1, 1)) == pytest.approx(203.9, abs=0.05)
    assert luminance_at(readings, (1, 1, 0)) == pytest.approx(183.726, abs=0.001)


def test_a_bad_first_reading_does_not_become_black():
    assert "set aside" in photopic("import", real_data("tables/achrolab_grey_xyY.csv"), "--out", "run.h5")
    assert shown("run.h5")["black"] == pytest.approx(0.164, abs=0.01)


def test_levels_whose_repeats_were_mostly_disturbed_leave_no_step_in_the_curve():
    assert "0.23, 0.26" in photopic("import", real_data("drift/viewpixx3d_000min.csv"), "--out", "run.h5")
    # The undisturbed readings at these levels are near 28 and 36 cd/m².
    assert load("run.h5").luminance(np.outer([7 / 31, 8 / 31], [1, 1, 1])) == pytest.approx([28, 36], abs=1)


def test_a_ti3_file_gives_a_table_and_its_real_bad_reading_is_not_exported(export):
    exported_table(real_data("dense/ips_dell_u2414h_one_bad_reading.ti3"))
    assert shown("run.h5")["white"] == pytest.approx(36.0, rel=0.005)
    export("run.h5", "ti3", "again.ti3")
    readings = recognise(Path("again.ti3").read_bytes()).readings
    assert len(readings) == 174
    assert all(one.xyY[2] < 12 for one in readings if max(one.drive) < 0.55)  # the bad one reads 32.5


def test_a_ti3_export_of_ramps_alone_gains_the_white_that_colprof_needs(export):
    photopic("import", real_data("ramps/ptb_crt_nec.mat"), "--out", "run.h5")
    assert "model's white" in photopic("export", "run.h5", "--out", "crt.ti3")
    readings = recognise(Path("crt.ti3").read_bytes()).readings
    black, *primaries = (luminance_at(readings, tuple(drive)) for drive in np.eye(4, 3, -1))
    assert luminance_at(readings, (1, 1, 1)) == pytest.approx(sum(primaries) - 2 * black, rel=0.01)


@pytest.mark.parametrize(("name", "warned"), [("ptb_crt_nec.mat", True), ("ptb_PTB3TestCal.mat", False)])
def test_bands_of_5_nm_that_are_labelled_as_4_are_noticed(name, warned):
    """The NEC's file puts the red phosphor's lines of 626 and 706 nm at 580 and 644."""
    assert ("mislabelled" in photopic("import", real_data(f"ramps/{name}"), "--out", "run.h5")) == warned


def test_a_calibration_of_noise_is_refused():
    file = real_data("ramps/ptb_PTB3TestCal.mat")
    assert "do not rise" in refused("import", file, "--pick", 2, "--out", "run.h5")


def test_primaries_without_ramps_still_give_the_report_a_gamut():
    photopic("import", real_data("tables/hcfr_export_3ds.xls"), "--out", "run.h5")
    assert Page("run.h5").numbers("Gamut")[11] == pytest.approx(80.22, abs=0.01)


def test_mcalibrator2s_search_comes_along():
    results = real_data("ramps/mcalibrator2_pg278q/mcalibrator2_results_181003.mat")
    (found,) = recognise(results.read_bytes()).searches
    assert (found.target, found.code) == ((0.4, 0.4, 30), (123, 93, 47))
    assert found.error == pytest.approx(0.25784, abs=1e-5)  # its own figure


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("dense/luxpy_example_rgb.csv", "name this one with --levels"),
        ("dense/luxpy_example_xyz.csv", "--levels"),
        ("tables/spectra_with_sentinel_rows.csv", "this file has 18 mixed colours"),
        ("tables/console_log_grey.txt", "from 0 to 65"),
        ("tables/single_column_clipped.txt", "--levels 0:5:255"),
        *(
            (f"ramps/mcalibrator2_pg278q/{name}", "mcalibrator2_results")
            for name in ("flare.txt", "phosphors.txt", "red.lut", "rgb_gamma.lut", "gammatablePTB.mat")
        ),
    ],
)
def test_a_file_that_is_not_enough_names_the_way_forward(name, message):
    assert message in refused("import", real_data(name), "--out", "run.h5")
