"""The installed commands on Xvfb, with keys sent as a person would press them."""

import json
import time
from pathlib import Path

import numpy as np
import pytest

from photopic.drivers.virtual.display import load_display
from photopic.measure.record.store import RecordWriter, open_record
from support.commands import answered, finished, photopic, refused, shown, started, wait_until
from support.machine import NO_SCREEN


def line_with(process, words):
    while words not in (line := process.stdout.readline()):
        assert line, f"the command ended before it said '{words}'"
    return line


def changes(desktop, seconds):
    first = desktop.pixels()
    time.sleep(seconds)
    return not np.array_equal(first, desktop.pixels())


def test_a_grating_is_a_sine_in_true_light_and_then_on_single_pixels(record, open_desktop, monkeypatch):
    desktop = open_desktop("256x128x24", window_manager=True)
    monkeypatch.setenv("QT_SCALE_FACTOR", "1.5")
    with started("pattern", "gratings", record, "--yes") as process:
        assert "VIRTUAL" in line_with(process, "Showing")
        Y = load_display("lcd").light(desktop.pixels()[10] / 255)[:, 1]
        wanted = 0.5 + 0.5 * np.cos(2 * np.pi * np.arange(256) / 64)
        np.testing.assert_allclose((Y - Y.min()) / np.ptp(Y), wanted, atol=0.006)
        desktop.xdotool("key", "h", "r", "c", *["Down"] * 6)
        lines = np.tile([[[255, 0, 0]], [[0, 0, 0]]], (64, 192, 1))
        wait_until(lambda: np.array_equal(desktop.pixels()[:, :192], lines))
        desktop.xdotool("key", "Escape")
        finished(process)


def test_nothing_flickers_before_the_warning_is_confirmed(open_desktop):
    desktop = open_desktop(window_manager=True)
    with started("pattern", "flicker", "--yes") as process:
        line_with(process, "Showing")
        desktop.xdotool("key", "Return", "space", "Up")
        assert not changes(desktop, 1.3)
        assert (desktop.pixels()[:20] == 30).all()
        desktop.xdotool("key", "y")
        wait_until(lambda: len(np.unique(desktop.pixels()[0], axis=0)) == 12)
        wait_until(lambda: changes(desktop, 0.1))
        desktop.xdotool("key", "Escape")
        finished(process)


def test_blocks_move_until_they_are_paused_on_a_ten_bit_screen(open_desktop):
    desktop = open_desktop("320x240x30", window_manager=True)
    with started("pattern", "ghosting", "--yes") as process:
        line_with(process, "Showing")
        wait_until(lambda: changes(desktop, 0.1))
        desktop.xdotool("key", "p")
        wait_until(lambda: not changes(desktop, 0.5))
        assert np.count_nonzero(desktop.pixels()[24, :, 0] == 1023) == 320 // 12
        process.terminate()
        finished(process)


def test_bad_input_opens_no_window(record):
    assert "Did you mean 'gratings'" in refused("pattern", "grating")
    assert NO_SCREEN in refused("pattern", "flicker")
    for grid in ("3", "1x1", "0x3", "10x10"):
        assert "columns x rows" in refused("uniformity", record, "--grid", grid)
    with RecordWriter(record):
        assert "would spoil" in refused("pattern", "gratings", record)
        assert "Another run" in refused("uniformity", record)


def test_a_virtual_display_is_uniform_and_nothing_is_asked(record):
    before = open_record(record)
    first = answered("uniformity", record, "--grid", "2x2", "--meter", "ls100")
    assert first["levels"]["white"]["delta_uv"] == [None] * 4
    assert "VIRTUAL" in photopic("uniformity", record)
    summary = shown(record)
    assert (summary["status"], summary["readings"]) == ("complete", len(before.readings) + 12 + 20)
    assert summary["earlier_uniformity"][0]["levels"] == first["levels"]
    white = summary["uniformity"]["levels"]["white"]
    assert white["centre"] == pytest.approx(198.35, rel=0.005)
    assert white["luminance"] == pytest.approx([0] * 9, abs=0.6)
    assert 0 < max(white["delta_uv"]) < 0.002
    photopic("report", record)


def cross(desktop):
    """In shares of the screen: where the longest white lines meet."""
    white = desktop.pixels().min(axis=-1) == 255
    down, across = (white.sum(axis=axis).argmax() for axis in (1, 0))
    return across / white.shape[1], down / white.shape[0]


def test_a_person_is_led_round_the_screen_and_each_reading_is_saved_at_once(open_desktop):
    """The screen loses a fifth of its light from left to right, and its right side is redder."""
    Path("grey.csv").write_text("level,Y\n" + "\n".join(f"{i / 8},{100 * (i / 8) ** 2}" for i in range(9)))
    photopic("import", "grey.csv", "--out", "run.h5")
    with RecordWriter(Path("run.h5")) as writer:
        writer.record.results.document["settle"] = 0.0
        writer.checkpoint()
    desktop = open_desktop("640x480x24", window_manager=True)
    words = ("uniformity", "run.h5", "--grid", "2x1", "--meter", "typed-colour", "--json")

    def enter(code, text):
        """Once the patch is up, and the strip holds a prompt, which is longer than its "Wait"."""
        wait_until(
            lambda: ((now := desktop.pixels())[:400] == code).all() and 0 < now[-30:, 320:].mean() < 60
        )
        desktop.xdotool("type", text)
        desktop.xdotool("key", "Return")

    with started(*words) as process:
        for position, capped in ((1, False), (2, True), (2, False), (3, False), (4, False)):
            line_with(process, f"Position {position} of 4")
            across, down = cross(desktop)
            assert down == pytest.approx(0.5, abs=0.01)
            desktop.xdotool("key", "Return")
            for code, Y in ((255, 100), (127, 25)):
                seen = 0.1 if capped else Y * (1.1 - 0.2 * across)
                enter(code, f"{seen:.2f} {0.31 if across > 0.7 else 0.3} 0.3")
        text = finished(process)
    result = json.loads(text[text.index("{") :])
    assert result["positions"] == [[0.25, 0.5], [0.75, 0.5]]
    for level in result["levels"].values():
        assert level["luminance"] == pytest.approx([5, -5], abs=0.1)
        # u' = 4x / (12y - 2x + 3) and v' = 9y / (the same)
        assert level["delta_uv"] == pytest.approx([0, np.hypot(1.24 / 5.98 - 0.2, 2.7 / 5.98 - 0.45)])
    assert list(open_record(Path("run.h5")).set_aside) == [11, 12]

    with started(*words) as process:
        line_with(process, "Position 1")
        desktop.xdotool("key", "Return")
        for code, text in ((255, "90"), (127, "back"), (255, "99"), (127, "")):
            enter(code, text)
        assert open_record(Path("run.h5")).readings[-1].luminance == 99
        desktop.xdotool("key", "Escape")
        assert "2 readings so far are kept" in finished(process, 3)
    summary = shown("run.h5")
    assert (summary["status"], summary["uniformity"]["levels"]) == ("complete", result["levels"])
    assert list(open_record(Path("run.h5")).set_aside) == [11, 12, 19]
