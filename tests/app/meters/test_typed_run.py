"""A person with one screen types readings in."""

from contextlib import closing, suppress
from pathlib import Path

import pytest

from photopic.drivers.screens.stimulus import Patch
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.record.store import open_record
from photopic.solvers.errors import InputError
from support.bench_meter import light
from support.commands import finished, started, wait_until


def test_the_field_leaves_the_measured_spot_alone_and_loses_no_early_key(open_desktop):
    desktop = open_desktop("640x480x24", window_manager=True)
    with closing(WindowScreen()) as screen:
        screen.show_entry_field("Type <b>Y</b>, then Enter.")
        desktop.xdotool("type", "7\r12")
        assert screen.typed.get(timeout=20) == "7"
        screen.show(Patch((200, 30, 90), top=255))
        screen.show_entry_field("Again.")
        desktop.xdotool("type", ".5\r")
        assert screen.typed.get(timeout=20) == "12.5"
        assert (desktop.pixels()[:440] == (200, 30, 90)).all()
        assert 0 < desktop.pixels()[444:].mean() < 10


def test_a_reading_entered_before_its_patch_is_ready_waits_for_another_enter(open_desktop):
    desktop = open_desktop("640x480x24", window_manager=True)
    with closing(WindowScreen()) as screen:
        screen.show_entry_field("?")
        desktop.xdotool("type", "7\r8\r")
        assert screen.typed.get(timeout=20) == "7"
        wait_until(lambda: (desktop.pixels()[446:, :30] == 0x30).sum() > 100)  # the 8 is selected
        screen.show_entry_field("?")
        assert desktop.pixels()[446:, 290:340].any()  # a longer prompt says why
        assert screen.typed.empty()
        desktop.xdotool("key", "Return")
        assert screen.typed.get(timeout=20) == "8"


def saved():
    with suppress(InputError):
        return open_record(Path("run.h5"))


def test_each_reading_is_saved_as_it_is_typed_and_a_slip_is_taken_back(open_desktop):
    desktop = open_desktop("640x480x24", window_manager=True)

    def count():
        return len(record.readings) if (record := saved()) else 0

    def await_prompt():
        """Only a prompt is long enough to reach the middle of the strip."""
        wait_until(lambda: saved() and 0 < desktop.pixels()[446:, 290:340].mean() < 30)

    def type_in(text=None):
        await_prompt()
        before, drive = count(), desktop.pixels()[240, 320] / 255
        desktop.xdotool("type", f"{text or round(light(drive)[1], 3)}\r")
        wait_until(lambda: count() > before)
        return tuple(drive)

    options = ("--meter", "typed", "--preset", "quick", "--settle", 0, "--no-watch", "--out", "run.h5")
    with started("run", *options, env=desktop.env) as process:
        for _ in range(6):
            type_in()
        patch = type_in("999")
        await_prompt()
        desktop.xdotool("key", "Up")
        wait_until(lambda: saved().marks)
        assert type_in() == patch
        await_prompt()
        desktop.xdotool("key", "Escape")
        assert "photopic resume" in finished(process, status=3)
    record = saved()
    assert (len(record.readings), record.set_aside, record.readings[6].reply) == (8, {6: "withdrawn"}, b"999")
    assert record.readings[7].xyY[2] == pytest.approx(light(patch)[1], abs=1e-3)
