import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from photopic.solvers.characterise import characterise
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.gamma.fitting import fit_ramp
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


def departure(shape, fit):
    """In percent of the range, RMS."""
    return 100 * np.sqrt(np.mean((shape(fit.curve.table(256)) - LINE) ** 2))


@pytest.mark.parametrize("method", ["gog", "gogo"])
def test_the_parameters_of_a_crt_are_recovered(method):
    fit = fit_ramp("red", ramp(lambda drive: np.maximum(1.08 * drive - 0.08, 0) ** 2.35, noise=0), method)
    assert fit.parameters == pytest.approx({"gain": 1.08, "gamma": 2.35}, abs=1e-3)


def test_a_power_law_gets_a_gamma_fit_and_no_warning():
    fit = fit_ramp("red", ramp(power))
    assert departure(power, fit) < 0.05
    assert not fit.faults


def test_cross_validation_picks_the_spline_for_an_s_and_says_why():
    fit = fit_ramp("red", ramp(s_shaped))
    assert fit.method == "spline"
    assert "levels left out" in fit.reason
    assert departure(s_shaped, fit) < 0.1 < 1 < departure(s_shaped, fit_ramp("red", ramp(s_shaped), "gog"))


@pytest.mark.parametrize(
    ("shape", "noise", "fault", "limit"),
    [
        (s_shaped, 0.001, "is S-shaped", 0.1),
        (clipped, 0.001, "is clipped: it gains no light above drive 0.88", 0.5),
        (crushed, 0.001, "is clipped at the dark end", 0.15),
        (power, 0.03, "is noisy", 1.5),
    ],
)
def test_a_faulty_ramp_gives_a_monotone_table_and_names_its_fault(shape, noise, fault, limit):
    fit = fit_ramp("blue", ramp(shape, noise))
    assert [message for message in fit.faults if f"The blue ramp {fault}" in str(message)]
    assert np.all(np.diff(fit.curve.table(256)) >= 0)
    assert departure(shape, fit) < limit


@pytest.mark.parametrize("where", [3, 16, 30])
def test_one_wild_reading_is_left_out(where):
    readings = ramp(s_shaped)
    readings.light[where] += 20
    fit = fit_ramp("red", readings)
    assert departure(s_shaped, fit) < 0.2
    assert "1 stray reading" in " ".join(map(str, fit.faults))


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
        fit_ramp("red", ramp(shape, levels=levels))


@settings(max_examples=30)
@given(st.lists(st.floats(-1, 300), min_size=4, max_size=20))
def test_any_readings_give_a_table_that_psychtoolbox_takes_or_a_message(light):
    try:
        table = fit_ramp("red", Ramp(np.linspace(0, 1, len(light)), np.array(light))).curve.table(256)
    except InputError:
        return
    assert table[0] == 0
    assert table[-1] <= 1
    assert np.all(np.diff(table) >= 0)


def test_linearity_is_in_percent_of_the_range():
    found = linearity(np.array([0.5, 0.5, 1.0]), np.array([101.0, 99.0, 200.0]))
    assert (found.rms, found.worst) == pytest.approx((0.5, 0.5))
