"""The search methods, on the fit of a standard run and a meter that sees the virtual truth."""

from dataclasses import replace
from itertools import count

import colour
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
TOO_PURE = [
    (0.1, 0.8, 40),
    (0.7, 0.29, 15),
    (0.14, 0.03, 4),
    (0.05, 0.3, 40),
    (0.48, 0.51, 60),
    (0.35, 0.1, 15),
]
UNREACHABLE = [*TOO_PURE, (0.31, 0.33, 900), (0.6, 0.33, 150), (0.31, 0.33, 0.001)]


def searched(record, light, targets, method="adaptive", noise=1.0, budget=None, top=255, gamut=None):
    """Each target's result, and the true error of its code."""
    fit, rng, clock, earlier = open_record(record).fit, np.random.default_rng(4), count(step=2.0), []

    def read(code):
        return Observation(
            code, np.array(Sensor(lambda: light(np.divide(code, top)), rng, noise).xyY()), next(clock)
        )

    results, gamut = [], gamut or fit.colour_model()
    for xyY in np.array(targets):
        most = budget or METHODS[method].budget
        task = SearchTask(xyY, top, 1.0, most, fit.two_step(), gamut, rng, read, earlier)
        results.append(run_search(task, method, ""))
        earlier = earlier + task.path
    shown = XYZ_to_xyY(light(np.array([result.code for result in results]) / top))
    return results, percent_error(shown, np.array(targets))


def best_errors(light, drives, targets, top=255):
    near = np.clip(np.round(top * drives)[:, None] + NEIGHBOURS, 0, top) / top
    return percent_error(XYZ_to_xyY(light(near)), targets[:, None]).min(axis=1)


def excess_distances(light, results):
    """How much farther in CIELAB each result is from its target than the nearest of 52³ true colours."""
    white = light(np.ones(3))

    def Lab(XYZ):
        return colour.XYZ_to_Lab(XYZ / white[1], colour.XYZ_to_xy(white))

    lattice = Lab(light(np.indices((52, 52, 52)).reshape(3, -1).T / 51))
    wanted = Lab(colour.xyY_to_XYZ([result.target for result in results]))
    shown = Lab(light(np.array([result.code for result in results]) / 255))
    least = [np.linalg.norm(lattice - one, axis=1).min() for one in wanted]
    return np.linalg.norm(shown - wanted, axis=1) - least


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
    assert np.mean([result.readings for result in results]) <= 4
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
    assert max(result.readings for result in results) < 250


@pytest.mark.parametrize("name", ["crt", "lcd", "dlp", "oled"])
def test_unreachable_targets_end_where_solve_does(demo_record, name):
    light, fit = load_display(name).light, open_record(demo_record(name)).fit
    targets = UNREACHABLE[:-1] if name == "oled" else UNREACHABLE  # nothing is too dark for an OLED
    results, _ = searched(demo_record(name), light, targets)
    assert {result.outcome for result in results} == {"out-of-gamut"}
    solved = 255 * fit.solve(colour.xyY_to_XYZ(targets))[0]
    np.testing.assert_allclose([result.code for result in results], solved, atol=3)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_goes_straight_to_the_nearest_colour_to_an_unreachable_one(demo_record, method):
    light = load_display("lcd").light
    results, _ = searched(demo_record(), light, UNREACHABLE, method)
    assert {result.outcome for result in results} == {"out-of-gamut"}
    assert excess_distances(light, results).max() < 1.5
    assert max(result.readings for result in results) <= 2


@pytest.mark.parametrize(("gain", "outcome"), [(0.85, "out-of-gamut"), (1.15, "reached")])
def test_the_meter_and_not_the_model_says_what_is_too_bright(demo_record, gain, outcome):
    lcd = load_display("lcd").light
    between_the_two_whites = XYZ_to_xyY(lcd(np.ones(3)) * gain**0.5)
    (result,), _ = searched(demo_record(), lambda drive: gain * lcd(drive), [between_the_two_whites])
    assert result.outcome == outcome
    assert excess_distances(lambda drive: gain * lcd(drive), [result]).max() < 1


def test_it_averages_where_the_meters_noise_hides_the_best_code(demo_record):
    light = load_display("lcd").light
    targets = XYZ_to_xyY(light(DRIVES))
    floor = best_errors(light, DRIVES, targets, top=1023).mean()
    assert searched(demo_record(), light, targets, top=1023)[1].mean() <= 1.25 * floor
    assert searched(demo_record(), light, targets, top=1023, budget=1)[1].mean() > 1.25 * floor


def test_it_finds_the_best_code_among_doubled_skipped_and_reversed_steps(demo_record):
    rng, codes = np.random.default_rng(5), np.arange(256)
    tables = np.clip(codes + rng.integers(-2, 3, (3, 256)), 0, 255)

    def light(drive):
        return load_display("crt").light(tables[np.arange(3), np.round(255 * drive).astype(int)] / 255)

    gamut = open_record(demo_record("crt")).fit.colour_model()
    even = np.linspace(0, 255, gamut.model.channels.shape[-1])
    stepped = [[np.interp(tables[i], even, part[i]) for i in range(3)] for part in gamut.model.channels]
    gamut = replace(gamut, model=replace(gamut.model, channels=np.array(stepped)))
    targets = XYZ_to_xyY(load_display("crt").light(DRIVES))
    results, errors = searched(demo_record("crt"), light, targets, gamut=gamut)
    assert errors.mean() <= 1.1 * best_errors(light, DRIVES, targets).mean()
    assert np.mean([result.readings for result in results]) <= 3
