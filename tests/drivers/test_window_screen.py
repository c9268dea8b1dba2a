from contextlib import closing
from unittest import mock

import numpy as np
import pytest

from photopic.drivers.screens.screen import ScreenError
from photopic.drivers.screens.stimulus import Bitmap, Image, Lines, Patch
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.plan import ScreenSettings
from support.commands import wait_until
from support.machine import needs_x11


def patch_screen(number=0, bits=8):
    return closing(WindowScreen(number, bits))


@pytest.mark.parametrize(("depth", "bits"), [(24, 8), (30, 10)])
def test_every_code_reaches_every_pixel_with_no_pointer(open_desktop, depth, bits):
    desktop = open_desktop(f"96x64x{depth}")
    top = 2**bits - 1
    with patch_screen(bits=bits) as screen:
        for level in range(top + 1):
            code = (level, top - level, level * 7 % (top + 1))
            screen.show(Patch(code, top=top))
            assert (desktop.pixels() == code).all(), code


@pytest.mark.parametrize(("depth", "bits"), [(24, 8), (30, 10)])
def test_a_dithered_patch_has_its_share_of_pixels_one_code_higher(open_desktop, depth, bits):
    desktop = open_desktop(f"256x256x{depth}")
    with patch_screen(bits=bits) as screen:
        screen.show(Patch((100, 101, 200), 0.3, top=2**bits - 1))
        colours, counts = np.unique(desktop.pixels().reshape(-1, 3), axis=0, return_counts=True)
    assert colours.tolist() == [[100, 101, 200], [101, 102, 201]]
    assert counts[1] / 256**2 == pytest.approx(0.3, abs=1e-4)


def test_the_frame_buffer_would_show_a_pointer(open_desktop):
    desktop = open_desktop("96x64x24", window_manager=True)
    wait_until(lambda: len(np.unique(desktop.pixels()[20:44, 36:60])) > 1)
    with patch_screen() as screen:
        screen.show(Patch((90, 90, 90), top=255))
        assert (desktop.pixels() == 90).all()


@pytest.mark.parametrize(
    "scaling",
    [{}, {"QT_SCALE_FACTOR": "1.5"}, {"QT_SCREEN_SCALE_FACTORS": "2"}, {"QT_DEVICE_PIXEL_RATIO": "2"}],
)
def test_a_centred_patch_has_its_area_and_surround_at_any_scaling(open_desktop, monkeypatch, scaling):
    desktop = open_desktop("400x250x24")
    for name, value in scaling.items():
        monkeypatch.setenv(name, value)
    patch = ScreenSettings(area=0.1, surround=[0.2, 0.4, 0.6]).patch((201, 3, 77))
    with patch_screen() as screen:
        screen.show(patch)
        expected = np.full((250, 400, 3), (51, 102, 153))
        expected[75:175, 150:250] = (201, 3, 77)
        np.testing.assert_array_equal(desktop.pixels(), expected)
        assert screen.about["pixels"] == [400, 250]
    np.testing.assert_array_equal(patch.image(400, 250), expected / 255)  # what a painter would draw


@pytest.mark.parametrize(("depth", "top"), [(24, 255), (30, 1023)])
def test_lines_and_images_reach_the_screen_pixel_for_pixel(open_desktop, monkeypatch, depth, top):
    desktop, noise = (
        open_desktop(f"97x64x{depth}"),
        np.random.default_rng(0).integers(top + 1, size=(70, 120, 3)),
    )
    monkeypatch.setenv("QT_SCALE_FACTOR", "1.5")
    rows, columns, small = (np.full((64, 97, 3), 7) for _ in range(3))
    rows[::2] = columns[:, ::4] = columns[:, 1::4] = (top, 0, 9)
    small[27:37, 38:58] = noise[:10, :20]
    with patch_screen(bits=depth // 3) as screen:
        for stimulus, expected in [
            (Lines((top, 0, 9), (7, 7, 7), top=top), rows),
            (Lines((top, 0, 9), (7, 7, 7), thickness=2, vertical=True, top=top), columns),
            (Image(Bitmap.of(noise[:10, :20]), surround=(7, 7, 7), top=top), small),
            (Image(Bitmap.of(noise), top=top), noise[3:67, 12:109]),
        ]:
            screen.show(stimulus)
            np.testing.assert_array_equal(desktop.pixels(), expected)
            assert not stimulus.uniform


def test_the_aiming_pattern_marks_the_centre_and_waits_for_enter(open_desktop):
    desktop = open_desktop("640x480x24", window_manager=True)
    with patch_screen() as screen:
        screen.show_aiming_pattern("Aim the meter.", 1.0)
        assert desktop.pixels()[240, 320].min() > desktop.pixels()[215, 345].max() + 100
        assert not screen.confirmed.is_set()
        desktop.xdotool("key", "Return")
        assert screen.confirmed.wait(20)
        assert not screen.escaped()


def test_the_chosen_screen_is_painted_and_the_other_is_spare(open_desktop):
    desktop = open_desktop("96x64x24", "128x96x24")
    with patch_screen(number=1) as screen:
        screen.show(Patch((10, 200, 30), top=255))
        assert (desktop.pixels(1) == (10, 200, 30)).all()
        assert not (desktop.pixels(0)[..., 1] == 200).any()
        assert screen.spare_screen == 0


@pytest.mark.parametrize(
    ("platform", "message"),
    [pytest.param("xcb", "no display", marks=needs_x11), ("offscreen", "no meter can see")],
)
def test_no_screen_is_a_message(monkeypatch, platform, message):
    monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    with pytest.raises(ScreenError, match=message):
        WindowScreen()


def test_a_window_that_was_interrupted_never_answers_for_the_stimulus_before(open_desktop):
    open_desktop()
    with patch_screen() as screen:
        with (
            mock.patch.object(screen, "_answer", side_effect=KeyboardInterrupt),
            pytest.raises(KeyboardInterrupt),
        ):
            screen.show(Patch((9, 9, 9), top=255))
        with pytest.raises(ScreenError, match="Open the rig again"):
            screen.show(Patch((99, 99, 99), top=255))
