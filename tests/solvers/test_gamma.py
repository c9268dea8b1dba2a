import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from photopic.solvers.characterise import characterise
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.gamma.linearity import linearity
from photopic.solvers.samples import Samples

LEVELS = np.linspace(0, 1, 33)
LINE = np.linspace(0, 1, 256)


def power(drive):
    return drive**2.2


def s_shaped(drive):
    return (1 - np.cos(np.pi * drive**1.4)) / 2


def clipped(drive):
    return np.minimum(drive / 0.85, 1) ** 2.2


def crushed(drive):
    return np.maximum((drive - 0.25) / 0.75, 0) ** 2


def ramp(shape, noise=0.001, levels=LEVELS, seed=0):
    return Ramp(
        levels, 100 * shape(levels) * (1 + noise * np.random.default_rng(seed).normal(size=len(levels)))
    )


def characterised(ramp, method="auto"):
    return characterise(
        Samples(np.outer(ramp.drive, np.ones(3)), np.outer(ramp.light, [np.nan, 1, np.nan])), method
    )


def fit_ramp(ramp, method="auto"):
    return characterised(ramp, method).ramps["grey"]


def kinds(ramp):
    return [found.kind for found in characterised(ramp).findings]


def departure(shape, fit):
    """In percent of the range, RMS."""
    return 100 * np.sqrt(np.mean((shape(fit.curve.table(256)) - LINE) ** 2))


@pytest.mark.parametrize("method", ["gog", "gogo"])
def test_the_parameters_of_a_crt_are_recovered(method):
    fit = fit_ramp(ramp(lambda drive: np.maximum(1.08 * drive - 0.08, 0) ** 2.35, noise=0), method)
    assert fit.parameters == pytest.approx({"gain": 1.08, "gamma": 2.35}, abs=1e-3)


def test_a_power_law_gets_a_gamma_fit_and_no_warning():
    fit = fit_ramp(ramp(power))
    assert departure(power, fit) < 0.05
    assert not kinds(ramp(power))


def test_cross_validation_picks_the_spline_for_an_s_and_says_why():
    fit = fit_ramp(ramp(s_shaped))
    assert fit.method == "spline"
    assert "levels left out" in fit.reason
    assert departure(s_shaped, fit) < 0.1 < 1 < departure(s_shaped, fit_ramp(ramp(s_shaped), "gog"))


@pytest.mark.parametrize(
    ("shape", "noise", "fault", "limit"),
    [
        (s_shaped, 0.001, "s-shaped", 0.1),
        (clipped, 0.001, "clipped", 0.1),
        (crushed, 0.001, "clipped", 0.15),
        (power, 0.03, "noisy", 1.5),
    ],
)
def test_a_faulty_ramp_gives_a_monotone_table_and_names_its_fault(shape, noise, fault, limit):
    readings = ramp(shape, noise, np.tile(LEVELS, 2))
    fit = fit_ramp(readings)
    assert kinds(readings) == [fault]
    assert np.all(np.diff(fit.curve.table(256)) >= 0)
    assert departure(shape, fit) < limit


@pytest.mark.parametrize("where", [3, 16, 30])
def test_one_wild_reading_is_left_out(where):
    readings = ramp(s_shaped)
    readings.light[where] += 20
    fit = fit_ramp(readings)
    assert departure(s_shaped, fit) < 0.2
    assert "1 stray reading" in " ".join(map(str, characterised(readings).findings))


def test_a_level_that_repeats_is_believed_however_far_off():
    readings = ramp(power, levels=np.tile(LEVELS, 3))
    readings.light[readings.drive == 0.5] += 3
    assert fit_ramp(readings).curve(0.5) == pytest.approx(100 * power(0.5) + 3, abs=0.1)
    assert "outliers" not in kinds(readings)


def test_the_table_of_a_display_whose_codes_fall_rises_and_uses_the_best_of_them():
    light = 100 * power(LINE)
    light[[200, 201]] = light[[201, 200]]
    light[120] = light[100]
    codes = np.round(
        255 * fit_ramp(ramp(lambda _: np.tile(light, 3) / 100, 0.0003, np.tile(LINE, 3))).curve.table(256)
    )
    assert np.all(np.diff(codes) >= 0)
    assert np.abs(light[codes.astype(int)] - 100 * LINE).max() < 0.7  # a step near code 200 is 0.65


@pytest.mark.parametrize("noise", [0.001, 0.02])
def test_two_standard_errors_cover_the_truth(noise):
    fits = [characterised(ramp(s_shaped, noise, np.tile(LEVELS, 2), seed)) for seed in range(20)]
    grey = np.outer(LINE, np.ones(3))
    covered = [
        np.abs(fit.luminance(grey) - 100 * s_shaped(LINE)) <= 2 * fit.uncertainty(grey) for fit in fits
    ]
    assert 0.9 < np.mean(covered) < 0.995


def test_flare_is_subtracted():
    drive = np.vstack([np.outer(LEVELS, axis) for axis in np.eye(3)])
    primaries = np.array([[41.0, 21, 2], [36, 72, 12], [18, 7, 95]])
    fit = characterise(Samples(drive, power(drive) @ primaries + [4.0, 5, 6]))
    np.testing.assert_allclose(fit.primaries, primaries, rtol=1e-3)
    np.testing.assert_allclose(fit.gamma_table(256), np.tile(LINE[:, None] ** (1 / 2.2), 3), atol=1e-3)


@pytest.mark.parametrize(
    ("levels", "shape", "message"),
    [
        (LEVELS[::16], power, "3 level"),
        (LEVELS[:9], power, "stops at drive 0.25"),
        (LEVELS, np.zeros_like, "not rise"),
    ],
)
def test_a_ramp_that_cannot_give_a_table_is_refused(levels, shape, message):
    with pytest.raises(InputError, match=message):
        fit_ramp(ramp(shape, levels=levels))


@settings(max_examples=30)
@given(st.lists(st.floats(-1, 300), min_size=4, max_size=20))
def test_any_readings_give_a_table_that_psychtoolbox_takes_or_a_message(light):
    try:
        table = fit_ramp(Ramp(np.linspace(0, 1, len(light)), np.array(light))).curve.table(256)
    except InputError:
        return
    assert table[0] == 0
    assert table[-1] <= 1
    assert np.all(np.diff(table) >= 0)


def test_linearity_is_in_percent_of_the_range():
    found = linearity(np.array([0.5, 0.5, 1.0]), np.array([101.0, 99.0, 200.0]))
    assert (found.rms, found.worst) == pytest.approx((0.5, 0.5))


def test_a_level_that_is_brighter_than_white_leaves_the_rest_of_a_limited_ramp_alone():
    def light(drive):
        each = np.clip((255 * drive - 16) / 219, 0, 1) ** 2.2 * np.where(drive == 231 / 255, 1.1, 1)
        return 0.2 + each @ [[41, 21, 2], [36, 72, 12], [18, 7, 95]]

    ramps = np.repeat(np.eye(3)[:, None] * np.arange(0, 256, 3)[:, None] / 255, 2, axis=1).reshape(-1, 3)
    noise = np.random.default_rng(1).normal(1, 0.001, (len(ramps), 1))
    fit = characterise(Samples(ramps, light(ramps) * noise))
    drive = np.outer([120, 180, 255], [0, 1, 0]) / 255
    np.testing.assert_allclose(fit.luminance(drive), light(drive)[:, 1], rtol=0.003)


def test_noise_that_grows_with_the_light_does_not_pull_the_curve_down():
    levels = np.concatenate([np.linspace(0, 1, 171), np.zeros(16), np.ones(16)])
    fits = [characterised(ramp(power, 0.08, levels, seed)) for seed in range(6)]
    middle = np.outer(np.linspace(0.3, 0.8, 11), np.ones(3))
    assert np.mean([fit.luminance(middle) / power(middle[:, 0]) for fit in fits]) == pytest.approx(
        100, abs=0.7
    )
