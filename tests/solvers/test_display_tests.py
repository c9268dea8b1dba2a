"""The display tests' statistics, on real staircases and quoted values."""

import csv

import numpy as np
import pytest

from photopic.solvers.colorimetry import XYZ_to_uv, xyY_to_XYZ
from photopic.solvers.display_tests.estimate import Estimate, Limits, estimate, loss
from photopic.solvers.display_tests.staircases import Depth, Sweep, effective_depth, residual
from photopic.solvers.gamut.coverage import STANDARDS, coverage
from photopic.solvers.repeatability import Repeatability, Resolution
from support.machine import real_data
from support.real_codes import FILE


def staircase(display):
    rows = csv.DictReader(real_data("codes/mgl_bit_staircases.csv").read_text().splitlines())
    own = [[float(row[key]) for key in ("level", "Y", "Y_se")] for row in rows if row["display"] == display]
    return Sweep(*np.transpose(own))


@pytest.mark.parametrize(
    ("display", "residuals", "depth"),
    [
        ("lcd_2006", [0.082, 0.056, 0.010, 0.026], Depth(10, 10)),
        ("monitor_2010", [0.055, 0.028, 0.008, 0.015], Depth(10, 10)),
        ("projector_2006", [0.055, 0.050, 0.045], Depth(7, 11)),
    ],
)
def test_real_staircases(display, residuals, depth):
    sweep = staircase(display)
    found = [np.sqrt(residual(sweep, bits) / len(sweep.Y)) for bits in range(8, 8 + len(residuals))]
    assert (found, effective_depth([sweep])) == (pytest.approx(residuals, abs=0.002), depth)


@pytest.mark.parametrize("size", [0.1, 0.4, 0.7])
def test_a_real_oled_with_uneven_steps_shows_its_eight_bits(size):
    sizes, level, Y = np.genfromtxt(real_data(FILE), delimiter=",", skip_header=1, usecols=(0, 1, 2)).T
    order = np.flatnonzero(np.isclose(sizes, size))[np.argsort(level[np.isclose(sizes, size)])]
    sweeps = [order[start : start + 17] for start in (270, 520)]
    assert effective_depth([Sweep(level[one], Y[one], 0.001 * Y[one]) for one in sweeps]) == Depth(8, 8)


@pytest.mark.parametrize(("name", "expected"), [("P3", [73.72, 79.64]), ("BT.2020", [52.89, 58.03])])
def test_what_srgb_covers(name, expected):
    def uv(xy):
        return XYZ_to_uv(xyY_to_XYZ(np.column_stack([xy, np.ones(3)])))

    own, other = STANDARDS["sRGB"], STANDARDS[name]
    assert [coverage(own, other), coverage(uv(own)[::-1], uv(other))] == pytest.approx(expected, abs=0.006)
    assert coverage(STANDARDS["BT.2020"], own) == pytest.approx(100)


@pytest.mark.parametrize("noise", [0.0, 0.001, 0.003, 0.02])
def test_two_standard_errors_cover_a_meter_that_rounds_and_has_a_wild_reading(noise):
    rng, meter, misses = np.random.default_rng(0), Repeatability(max(noise, 0.001), 0, Resolution(3)), []
    for _ in range(300):
        true = rng.uniform(100, 200, 2)
        rounds = np.round(true * rng.normal(1, noise, (10, 2)))
        rounds[3, 1] *= 3
        found = estimate(loss, rounds, meter)
        misses.append((found.value - loss(true)) / found.error)
    assert np.mean(np.abs(misses) <= 2) >= 0.92
    assert np.std(misses) > 0.5


@pytest.mark.parametrize(
    ("value", "error", "outcome"),
    [
        (1, 0.5, "fine"),
        (1, 1.5, "cannot-tell"),
        (-3, 0.5, "marginal"),
        (3, 1.2, "cannot-tell"),
        (9, 2, "poor"),
    ],
)
def test_outcomes(value, error, outcome):
    assert Limits(2, 5).judge(Estimate(value, error)) == outcome
