"""Real displays that were read at every code."""

from pathlib import Path

import numpy as np
import pytest

from photopic import load
from support.commands import photopic, shown
from support.machine import real_data
from support.real_codes import (
    FILE,
    every_other,
    greys,
    oled_readings,
    percent_off,
    table_over_best,
    write_ramp,
)


def imported(codes, Y, name="run.h5"):
    photopic("import", write_ramp(Path("ramp.csv"), codes, Y), "--out", name)
    return load(name)


@pytest.mark.parametrize("size", [0.2, 0.7])
def test_the_readings_of_a_real_oled_are_believed(size):
    codes, Y = oled_readings(real_data(FILE), size)
    half = every_other(codes)
    some, every = imported(codes[half], Y[half]), imported(codes, Y, "all.h5")
    errors = [
        percent_off(one.luminance(greys(codes[~half])), codes[~half], Y[~half]) for one in (some, every)
    ]
    assert errors[1] <= errors[0] < 0.3
    assert table_over_best(every.gamma_table(256, "grey")[:, 0], codes, Y) < 1.05
    assert [one.kind for one in every.findings] == ["unverified", "uneven-steps"]
    assert shown("all.h5")["white"] == pytest.approx(every.luminance([1, 1, 1]), rel=1e-12)


def test_noisy_bit_is_true_on_a_real_oled_whose_steps_go_down():
    codes, Y = oled_readings(real_data(FILE), 0.7)
    half = every_other(codes)
    cal, others = imported(codes[half], Y[half]), np.unique(codes[~half])
    light = np.interp(np.arange(256), others, [Y[~half & (codes == code)].mean() for code in others])
    wanted = np.linspace(20, 66, 150)
    given = light[cal.noisy_bit(np.tile(wanted, (2000, 1)), 1)[..., 0]].mean(axis=0)
    assert np.sqrt(np.mean((given / wanted - 1) ** 2)) < 0.003


def test_a_few_levels_of_a_real_oled_say_what_every_code_would_gain():
    codes, Y = oled_readings(real_data(FILE), 0.4)
    some = (codes % 8 == 7) | (codes == codes.min())
    cal = imported(codes[some], Y[some])
    assert "--preset overnight" in next(one.advice for one in cal.findings if one.kind == "uneven-steps")
    rest = greys(codes[~some & (codes > 40)])
    assert np.mean(np.abs(cal.luminance(rest) - Y[~some & (codes > 40)]) < 2 * cal.uncertainty(rest)) > 0.85
    with pytest.warns(UserWarning, match="uneven"):
        cal.noisy_bit(np.full((2, 2), 30.0))


def test_a_real_smooth_lcd_has_no_fault():
    photopic("import", real_data("codes/mgl_120hz_257_levels.csv"), "--out", "run.h5")
    assert [one.kind for one in load("run.h5").findings] == ["unverified"]


def test_first_readings_that_fade_do_not_become_black():
    photopic("import", real_data("codes/mgl_2560x1600_257_levels.csv"), "--out", "run.h5")
    assert shown("run.h5")["black"] == pytest.approx(1.59, abs=0.02)  # its first three read 2.9, 2.9 and 1.7


def test_readings_that_repeat_only_because_their_order_does_are_not_believed():
    """Its five passes have the same shuffled order, and read 5 % high for their first hundred levels."""
    text = photopic("import", real_data("tables/hrl_five_repeats_shuffled.csv"), "--out", "run.h5")
    assert "was not steady" in text
    # The levels on either side of this one read 204.4 and 207.4, and it reads 219.5.
    assert load("run.h5").luminance([0.7202] * 3) == pytest.approx(205.9, abs=0.5)


@pytest.mark.parametrize(
    ("name", "drives", "luminances"),
    [
        ("4_knee.csv", [1], [540]),
        ("4_knee_readings_dropped.csv", [0.9375, 0.96875, 1], [687, 752, 760]),
        ("5_steep_top.csv", [250 / 255, 1], [94.9, 104.15]),
        ("8_mixed_repeats.csv", [165 / 255, 1], [48.2, 125]),
        ("10_sparse_shoulder.csv", [0.9, 1], [61.5, 68.2]),
    ],
)
def test_a_knee_a_steep_top_and_a_shoulder_are_shapes(name, drives, luminances):
    photopic("import", real_data(f"../cases/import/{name}"), "--out", "run.h5")
    Y = load("run.h5").luminance(np.outer(drives, np.ones(3)))
    assert pytest.approx(luminances, abs=0.006 * luminances[-1]) == Y
    assert shown("run.h5")["white"] == pytest.approx(Y[-1], rel=1e-6)
