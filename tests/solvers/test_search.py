"""The search methods, on the fit of a standard run and a meter that sees the virtual truth."""

from itertools import count

import numpy as np
import pytest

from photopic.drivers.virtual.display import load_display
from photopic.drivers.virtual.sensor import Sensor
from photopic.measure.record.store import open_record
from photopic.solvers.colorimetry import XYZ_to_xyY, percent_error
from photopic.solvers.search.linear import GRID
from photopic.solvers.search.methods import METHODS, run_search
from photopic.solvers.search.task import Observation, SearchTask

DRIVES = np.random.default_rng(3).uniform(0.35, 0.95, (12, 3))
NEIGHBOURS = np.indices((11, 11, 11)).reshape(3, -1).T - 5


def searched(record, light, targets, method="adaptive", noise=1.0, budget=None):
    """Each target's result, and the true error of its code."""
    fit, rng, clock, earlier = open_record(record).fit, np.random.default_rng(4), count(step=2.0), []

    def read(code):
        return Observation(
            code, np.array(Sensor(lambda: light(np.divide(code, 255)), rng, noise).xyY()), next(clock)
        )

    results = []
    for xyY in np.array(targets):
        most = budget or METHODS[method].budget
        task = SearchTask(xyY, 255, 1.0, most, fit.two_step(), fit.colour_model(), rng, read, earlier)
        results.append(run_search(task, method, ""))
        earlier = earlier + task.path
    shown = XYZ_to_xyY(light(np.array([result.code for result in results]) / 255))
    return results, percent_error(shown, np.array(targets))


def best_errors(light, drives, targets):
    near = np.clip(np.round(255 * drives)[:, None] + NEIGHBOURS, 0, 255) / 255
    return percent_error(XYZ_to_xyY(light(near)), targets[:, None]).min(axis=1)


@pytest.mark.parametrize("name", ["crt", "lcd", "dlp", "oled"])
def test_the_default_finds_about_the_best_code_in_three_readings(demo_record, name):
    light = load_display(name).light
    targets = XYZ_to_xyY(light(DRIVES))
    results, errors = searched(demo_record(name), light, targets)
    assert errors.mean() <= 1.2 * best_errors(light, DRIVES, targets).mean()
    assert np.mean([result.readings for result in results]) <= 3


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("adaptive", "two-step")])
def test_each_of_the_papers_methods_beats_two_step_within_its_budget(demo_record, method):
    light = load_display("lcd").light
    targets = XYZ_to_xyY(light(DRIVES[:5]))
    _, errors = searched(demo_record(), light, targets, method)
    assert errors.mean() < 0.6 * searched(demo_record(), light, targets, "two-step")[1].mean()
    results, _ = searched(demo_record(), light, targets, method, budget=3)
    assert max(result.readings for result in results) == 3


def test_the_grid_has_the_papers_18_points():
    assert sorted(np.abs(GRID).max(axis=1)) == [0.5] * 12 + [1.0] * 6


def test_outcomes_are_truthful_and_cheap(demo_record):
    light = load_display("crt").light
    between_dark_codes = XYZ_to_xyY(light(np.array([40.5, 30.5, 20.5]) / 255))
    targets = [XYZ_to_xyY(light(DRIVES[0])), between_dark_codes, (0.1, 0.8, 30), (0.31, 0.33, 900)]
    results, errors = searched(demo_record("crt"), light, targets, noise=0.1)
    assert [result.outcome for result in results] == ["reached", "closest", "out-of-gamut", "out-of-gamut"]
    np.testing.assert_allclose([result.error for result in results], errors, atol=0.3)
    assert max(result.readings for result in results) <= 4
    assert min(results[3].code) > 230


def test_it_learns_that_the_display_has_changed_since_the_fit(demo_record):
    def aged(drive):
        return load_display("lcd").light(drive) * [0.93, 0.92, 0.88]

    targets = XYZ_to_xyY(aged(DRIVES))
    results, errors = searched(demo_record(), aged, targets)
    assert errors.mean() <= 1.3 * best_errors(aged, DRIVES, targets).mean()
    assert np.mean([result.readings for result in results[6:]]) <= 3


def test_it_finds_colours_with_another_displays_model(demo_record):
    light = load_display("crt").light
    _, errors = searched(demo_record("dlp"), light, XYZ_to_xyY(light(DRIVES[:4])))
    assert errors.max() < 1.5


@pytest.mark.parametrize(("ripple", "noise"), [(0.02, 1.0), (0.0, 20.0)], ids=["non-monotonic", "noisy"])
def test_it_ends_by_itself(demo_record, ripple, noise):
    def light(drive):
        return load_display("lcd").light(np.clip(drive + ripple * np.sin(200 * drive), 0, 1))

    targets = XYZ_to_xyY(load_display("lcd").light(DRIVES[:3]))
    results, _ = searched(demo_record(), light, targets, noise=noise, budget=500)
    assert max(result.readings for result in results) < 40
