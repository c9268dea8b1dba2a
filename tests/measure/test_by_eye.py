"""The tasks by eye, done by simulated observers."""

from pathlib import Path

import numpy as np
import pytest

import photopic
from photopic.drivers.clock import VirtualClock
from photopic.drivers.screens.virtual import Conditions, VirtualScreen
from photopic.drivers.virtual.rig import emulated_meter
from photopic.measure.by_eye import motion, stimuli
from photopic.measure.by_eye.noise_patterns import two_tone_noise
from photopic.measure.by_eye.session import Session, calibration_options, room_light_options
from photopic.measure.measurements.room_light import measure as meter_room_light
from photopic.measure.plan import ScreenSettings
from photopic.measure.record.store import RecordWriter, new_record, open_record
from photopic.measure.scheduler import Rig, Scheduler
from photopic.solvers.errors import InputError
from support import observer as simulated
from support.findings import warnings_of
from support.observer import POWER_LAW, Notebook, Observer, calibrated, display_named

CODES = [185, 134, 223, 96, 162, 205, 239]
LUMINANCES = [1 / 2, 1 / 4, 3 / 4, 1 / 8, 3 / 8, 5 / 8, 7 / 8]
SEEDED = {**calibration_options(), "seed": 1}


def test_the_supplements_example():
    assert photopic.gamma_from_matches(CODES, LUMINANCES) == pytest.approx(2.1512, abs=1e-4)
    assert photopic.gamma_from_matches(CODES, LUMINANCES, top=254) == pytest.approx(2.1788, abs=1e-4)


@pytest.mark.parametrize(
    ("codes", "luminances"),
    [(CODES, [0.5]), ([300], [0.5]), ([0, 255], [0, 1]), ([128], [50]), ([128], [1]), ([], [])],
)
def test_matches_that_give_no_gamma_are_refused(codes, luminances):
    with pytest.raises(InputError):
        photopic.gamma_from_matches(codes, luminances)


def errors_of(display, seed):
    record = calibrated(Observer(display, seed, advice="k"), seed)
    found, table = record.results.document["by_eye"], photopic.Calibration(record.fit, 8).bit_stealing_table()
    ratios = [ratio["ratio"] for ratio in found["ratios"].values()]
    return np.abs(
        [
            found["responses"]["grey"]["gamma"] / simulated.true_gamma(display) - 1,
            *(ratios / simulated.true_ratios(display) - 1),
            *simulated.contrast_errors(table, display),
        ]
    )


@pytest.mark.parametrize("name", ["power", "lcd"])
def test_observers_with_noise_and_lapses_recover_the_display(name):
    """benchmarks/by_eye.py does this for 100 observers, on every display."""
    gamma, green, red, *contrasts = np.median(
        [errors_of(display_named(name), seed) for seed in range(11)], axis=0
    )
    assert gamma < 0.02
    assert max(green, red) < 0.1
    assert max(contrasts) < 0.1


@pytest.mark.parametrize("seed", [1, 6, 7])
def test_low_contrasts_hold_on_a_crt_whose_guns_saturate_unequally(seed):
    eye = Observer(display_named("crt"), seed, advice="k")
    eye.answers["display"] = "c"
    table = photopic.Calibration(calibrated(eye, seed).fit, 8).bit_stealing_table()
    assert np.abs(simulated.contrast_errors(table, eye.display)).max() < 0.1


def test_the_observer_sees_the_papers_direction_in_the_papers_frames():
    def drift(green):
        frames = stimuli.motion_frames(("red", 240), ("green", green), -1, 320)
        return Observer(POWER_LAW, 0).drift([frame.image for frame in frames[1:]])

    first, second = (
        frame.image for frame in stimuli.motion_frames(("red", 240), ("green", 160), -1, 320)[1:3]
    )
    assert first[0, ::64].tolist() == [[240, 0, 0], [0, 160, 0]] * 2 + [[240, 0, 0]]
    assert second[:3, 32].tolist() == [[255, 0, 0], [0, 170, 0], [255, 0, 0]]
    assert second[:2, 0].tolist() == [[225, 0, 0], [0, 150, 0]]
    assert drift(200) < 0 < drift(100)  # green brighter than red moves left


def test_a_reversed_staircase_finds_no_ratio(monkeypatch):
    monkeypatch.setattr(motion, "DIRECTIONS", {"left": 1, "right": -1})
    record = calibrated(Observer(POWER_LAW, 0, advice="k", unsettled="s"), 0)
    assert list(record.fit.ramps) == ["grey"]
    assert any("only grey" in warning for warning in warnings_of(record))


def test_a_blue_brighter_than_red_can_still_be_matched():
    display = display_named("power", primaries=[(0.64, 0.33, 16.0), (0.3, 0.6, 90.0), (0.15, 0.06, 20.0)])
    found = calibrated(Observer(display, 0, advice="k"), 0).results.document["by_eye"]
    assert found["ratios"]["red/blue"]["ratio"] == pytest.approx(0.8, rel=0.1)


def test_the_fading_patches_have_the_supplements_codes():
    def codes(image, row, channel):
        return list(dict.fromkeys(image[len(image) * (2 * row + 1) // 8, :, channel].tolist()))

    bright = stimuli.fading_patches(255, stimuli.SATURATION_STEPS, 400)
    dark = stimuli.fading_patches(0, stimuli.CUT_OFF_STEPS, 400)
    assert codes(bright, 0, 0) == [255, *range(247, 255)]
    assert codes(bright, 3, 2) == [255, *range(223, 255, 4)]
    assert codes(dark, 0, 0) == [0, *range(24, 0, -3)]
    assert codes(dark, 2, 0) == [0, *range(40, 0, -5)]


def test_a_display_that_clips_is_used_only_where_it_rises():
    class Clipping:
        def light(self, drive):
            return POWER_LAW.light(np.clip((255 * drive - 15) / (240 - 15), 0, 1))

    record = calibrated(Observer(Clipping(), 0), 0)
    table = 255 * record.fit.gamma_table(256)
    assert record.results.document["by_eye"]["codes"]["top"] == table.max() == pytest.approx(240)
    assert 12 <= record.results.document["by_eye"]["codes"]["low"] <= 30
    light = Clipping().light(table / 255)[:, 1]
    assert (light - light[0]) / np.ptp(light) == pytest.approx(np.linspace(0, 1, 256), abs=0.02)
    kept = calibrated(Observer(Clipping(), 0, advice="k"), 0)
    assert any("near white" in warning for warning in warnings_of(kept))


def test_a_slip_makes_the_matches_repeat_and_their_sides_alternate():
    eye = Observer(POWER_LAW, 0, lapses=0, advice="k")
    session, sides = Session(notebook := Notebook(), SEEDED), []
    while session.task.page.task != "match":
        simulated.go_on(eye, session, 1)
    for count in range(7):
        image = simulated.images_of(session.task)[0]
        sides.append(np.ptp(image[len(image) // 2 :, 0, 0][:2]) == 0)
        if count == 2:
            for key in ["left"] * 4 + ["enter"]:
                session.task.press(key)
        else:
            simulated.go_on(eye, session, 1)
    assert sides == [False, True] * 3 + [False]
    assert session.task.page.task == "repeat"
    simulated.go_on(eye, session)
    grey = notebook.record.results.document["by_eye"]["responses"]["grey"]
    assert (grey["method"], grey["gamma"]) == ("power law", pytest.approx(2.3, rel=0.03))


def test_each_channel_can_have_its_own_gamma():
    display = display_named("power", gamma=(1.9, 2.2, 2.6))
    found = calibrated(Observer(display, 0, advice="k"), 0, per_channel=True).results.document["by_eye"]
    gammas = [found["responses"][name]["gamma"] for name in ("red", "green", "blue")]
    assert gammas == pytest.approx(display.gamma, rel=0.04)


@pytest.mark.parametrize("name", ["dlp", "oled"])
def test_a_white_subpixel_or_segment_is_noticed(name):
    display = display_named(name)
    record = calibrated(Observer(display, 0, advice="k"), 0)
    ratios = [ratio["ratio"] for ratio in record.results.document["by_eye"]["ratios"].values()]
    assert ratios == pytest.approx(simulated.true_ratios(display), rel=0.1)
    assert any("add up to" in warning for warning in warnings_of(record))
    assert np.abs(simulated.noisy_bit_errors(photopic.Calibration(record.fit, 8), display, 0.8)).max() < 0.1


def test_answers_survive_a_crash_and_lead_back_to_the_same_page():
    path = Path("eye.h5")
    with RecordWriter(path, new_record("by-eye", 8, {})) as writer:
        task = simulated.sit(Observer(POWER_LAW, 0, advice="k"), writer, SEEDED, pages=25).task
        page, images = task.page, simulated.images_of(task)
        for key in ("left", "right", "backspace", "backspace"):
            task.press(key)
        task.press("left", held=True)
        on_disk = open_record(path)  # the journal has not been folded in
    again = Session(Notebook(on_disk), calibration_options()).task
    assert (again.page.task, again.page.title) == ("motion", page.title)
    assert np.array_equal(simulated.images_of(again), images)
    assert len(on_disk.answers) == 1 + 25 + 4


def test_a_distance_that_is_no_number_is_asked_for_again():
    task = simulated.sit(Observer(POWER_LAW, 0), pages=2).task
    for key in [*"1,8", "enter"]:
        task.press(key)
    assert "such as 180" in task.complaint
    for key in ["backspace", "backspace", *"80 cm", "enter"]:
        task.press(key)
    assert task.page.task == "demonstration"


def test_the_blotches_have_the_papers_spectrum():
    patterns = two_tone_noise((20, 128, 128), np.random.default_rng(0))
    power = (np.abs(np.fft.fft2(patterns)) ** 2).mean(axis=0)[0, 2:40]
    assert patterns.mean() == 0.5
    assert np.polyfit(np.log(np.arange(2, 40)), np.log(power), 1)[0] == pytest.approx(-1.68, abs=0.2)


@pytest.fixture(scope="module")
def by_eye():
    return calibrated(Observer(POWER_LAW, 0, advice="k"), 0)


def room_light(record, share, method, seed=0):
    record.answers.clear()
    eye = Observer(POWER_LAW, seed, room_light=146 * share)
    return eye, Session(Notebook(record), {**room_light_options(method), "seed": seed})


@pytest.mark.parametrize("method", ["tableau", "staircase"])
def test_the_reflected_light_is_found_from_two_thresholds(by_eye, method):
    found = []
    for seed in range(5):
        simulated.go_on(*room_light(by_eye, 0.13, method, seed))
        found.append(by_eye.results.document.pop("room_light")["share"])
    assert np.median(found) == pytest.approx(0.13, abs=0.05)


@pytest.mark.parametrize(
    ("share", "said"), [(0.3, "Choose a pedestal above"), (-0.08, "no higher with the lights on")]
)
def test_thresholds_outside_the_remaps_range_are_explained(by_eye, share, said):
    eye, session = room_light(by_eye, share, "tableau")
    while session.task.page.task != "room light":
        simulated.go_on(eye, session, 1)
    assert said in session.task.page.text
    if share > 0:
        session.task.press("h")
        simulated.go_on(eye, session)
        assert (
            by_eye.results.document["room_light"]["share"] < by_eye.results.document["room_light"]["pedestal"]
        )


@pytest.mark.parametrize("relative", [False, True])
def test_a_meter_finds_the_light_of_a_lamp(relative):
    clock, lamp = VirtualClock(0), np.zeros(3)
    screen = VirtualScreen(POWER_LAW, clock, Conditions())
    meter = emulated_meter(lambda: screen.light() + lamp, clock, np.random.default_rng(0))
    meter.open()
    with RecordWriter(Path("run.h5"), new_record("virtual", 8, {})) as writer:
        writer.begin()
        writer.record.relative = relative
        scheduler = Scheduler(Rig(screen, meter, clock), writer, ScreenSettings(settle=0.5))
        found = meter_room_light(scheduler, (255, 255, 255), 0.2, lambda: lamp.fill(4.41))
    assert found.share == pytest.approx(4.41 / 147, rel=0.005)
    assert found.luminance == pytest.approx(4.41 / 147 if relative else 4.41, rel=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_keys_pressed_at_random_break_nothing_and_give_no_result_without_a_warning(seed):
    rng, notebook = np.random.default_rng(seed), Notebook()
    session = Session(notebook, {**calibration_options(curve=seed > 1), "seed": seed})
    for key in ["enter", "l", *"99", "enter"]:
        session.task.press(key)
    while session.task.page and not notebook.record.fit:
        session.task.press(rng.choice([*"ynlks", "up", "down", *["left", "right"] * 4, "enter", "enter"]))
        session.settle()
    assert np.isfinite(notebook.record.fit.gamma_table(256)).all()
    assert warnings_of(notebook.record)
