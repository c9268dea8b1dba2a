from contextlib import closing

import numpy as np
import pytest

from photopic.drivers.screen import ScreenError
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.plan import ScreenSettings
from support.commands import wait_until


def patch_screen(**settings):
    return closing(PatchScreen(ScreenSettings(**settings)))


@pytest.mark.parametrize(("depth", "bits"), [(24, 8), (30, 10)])
def test_every_code_reaches_every_pixel_with_no_pointer(open_desktop, depth, bits):
    desktop = open_desktop(f"96x64x{depth}")
    top = 2**bits - 1
    with patch_screen(bits=bits) as screen:
        for level in range(top + 1):
            code = (level, top - level, level * 7 % (top + 1))
            screen.show(code)
            assert (desktop.pixels() == code).all(), code


@pytest.mark.parametrize(("depth", "bits"), [(24, 8), (30, 10)])
def test_a_dithered_patch_has_its_share_of_pixels_one_code_higher(open_desktop, depth, bits):
    desktop = open_desktop(f"256x256x{depth}")
    with patch_screen(bits=bits) as screen:
        screen.show((100, 101, 200), dither=0.3)
        colours, counts = np.unique(desktop.pixels().reshape(-1, 3), axis=0, return_counts=True)
    assert colours.tolist() == [[100, 101, 200], [101, 102, 201]]
    assert counts[1] / 256**2 == pytest.approx(0.3, abs=1e-4)


def test_the_frame_buffer_would_show_a_pointer(open_desktop):
    desktop = open_desktop("96x64x24", window_manager=True)
    wait_until(lambda: len(np.unique(desktop.pixels()[20:44, 36:60])) > 1)
    with patch_screen() as screen:
        screen.show((90, 90, 90))
        assert (desktop.pixels() == 90).all()


@pytest.mark.parametrize(
    "scaling",
    [{}, {"QT_SCALE_FACTOR": "1.5"}, {"QT_SCREEN_SCALE_FACTORS": "2"}, {"QT_DEVICE_PIXEL_RATIO": "2"}],
)
def test_a_centred_patch_has_its_area_and_surround_at_any_scaling(open_desktop, monkeypatch, scaling):
    desktop = open_desktop("400x250x24")
    for name, value in scaling.items():
        monkeypatch.setenv(name, value)
    with patch_screen(area=0.1, surround=[0.2, 0.4, 0.6]) as screen:
        screen.show((201, 3, 77))
        expected = np.full((250, 400, 3), (51, 102, 153))
        expected[75:175, 150:250] = (201, 3, 77)
        np.testing.assert_array_equal(desktop.pixels(), expected)
        assert screen.about["pixels"] == [400, 250]


def test_the_aiming_pattern_marks_the_centre_and_waits_for_enter(open_desktop):
    desktop = open_desktop("640x480x24", window_manager=True)
    with patch_screen() as screen:
        screen.show_aiming_pattern("Aim the meter.")
        assert desktop.pixels()[240, 320].min() > desktop.pixels()[215, 345].max() + 100
        assert not screen.confirmed.is_set()
        desktop.xdotool("key", "Return")
        assert screen.confirmed.wait(20)
        assert not screen.escaped()


def test_the_chosen_screen_is_painted_and_the_other_is_spare(open_desktop):
    desktop = open_desktop("96x64x24", "128x96x24")
    with patch_screen(number=1) as screen:
        screen.show((10, 200, 30))
        assert (desktop.pixels(1) == (10, 200, 30)).all()
        assert not (desktop.pixels(0)[..., 1] == 200).any()
        assert screen.spare_screen == 0


@pytest.mark.parametrize(("platform", "message"), [("xcb", "no display"), ("offscreen", "no meter can see")])
def test_no_screen_is_a_message(monkeypatch, platform, message):
    monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    with pytest.raises(ScreenError, match=message):
        PatchScreen(ScreenSettings())
