"""Other people's measurements of real displays, from `import` to `export`."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from support.commands import photopic, refused, shown
from support.machine import real_data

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
def test_a_ti3_file_gives_a_table(name):
    exported_table(real_data(f"dense/{name}.ti3"))
    summary = shown("run.h5")
    assert summary["black"] == pytest.approx(TI3[name][0], abs=0.003)
    assert summary["white"] == pytest.approx(TI3[name][1], rel=0.015)
    assert any("calibration curves" in warning for warning in summary["warnings"]) == ("cube" not in name)


def test_real_cs100a_readings_give_a_table_and_name_their_clipped_channel():
    file = real_data("ramps/mcalibrator2_meg_b1.mat")
    table = exported_table(file)
    assert departure(table, loadmat(file, simplify_cells=True)["lum"]) < 0.01  # they scatter by 0.5 %
    assert any("blue ramp is clipped" in warning for warning in shown("run.h5")["warnings"])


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
