"""A run in a booth with one screen, which the patches cover. Another process reads it as a meter."""

import re
import shutil
import sys
import threading
import time
from contextlib import closing, contextmanager
from itertools import takewhile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from photopic.drivers.screens.notices import PLACES
from photopic.drivers.screens.qt import keyboard
from photopic.drivers.screens.remote.pictures import of_notice
from photopic.drivers.screens.stimulus import Patch
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.files import space_warning
from photopic.measure.findings import Assessment
from photopic.measure.record.store import open_record
from photopic.service.rig.operator import verdict_text
from photopic.solvers.finding import Finding
from support.bench_meter import bench_meter
from support.commands import wait_until
from support.desktop import running
from support.machine import needs_x11
from support.terminal import at_a_terminal

RUN = ("run", "--meter", "cs100a", "--preset", "quick", "--settle", 0.04, "--out", "run.h5")
OTHER_WINDOW = """from PyQt5.QtWidgets import QApplication, QLineEdit
app = QApplication(["other"]); window = QLineEdit(windowTitle="other"); window.show(); app.exec()"""


def logged(words):
    return Path("run.log").exists() and words in Path("run.log").read_text()


def has_text(pixels):
    """A patch has one colour, or two if it is dithered or half drawn."""
    return len(np.unique(pixels[..., 1])) > 4


@contextmanager
def times_of_text(desktop):
    times, ended = [], threading.Event()

    def watch():
        while not ended.wait(0.03):
            before = time.time()
            if has_text(desktop.pixels()):
                times.append((before, time.time()))

    (thread := threading.Thread(target=watch)).start()
    try:
        yield times
    finally:
        ended.set()
        thread.join()


@needs_x11
def test_each_state_is_told_on_the_screen_and_no_reading_is_near_any_text(open_desktop):
    desktop, frames = open_desktop(window_manager=True), Path("frames")
    frames.mkdir()

    def await_text(after):
        wait_until(lambda: logged(after))
        wait_until(lambda: has_text(desktop.pixels()))

    with (
        bench_meter(desktop.frame_buffer(), folder=frames) as port,
        at_a_terminal(*RUN, "--port", port, "--delay", 2, env=desktop.env) as (run, _),
        times_of_text(desktop) as times,
    ):
        wait_until(lambda: len(list(frames.iterdir())) > 1)  # the live reading
        desktop.xdotool("key", "Return")
        await_text("Starting in 2 s")
        wait_until(lambda: len(open_record(Path("run.h5")).readings) > 25)
        desktop.xdotool("key", "space")
        wait_until(lambda: has_text(desktop.pixels()))
        (frames / "lamp").touch()
        await_text("suspended")
        (frames / "lamp").unlink()
        await_text(" done ")
        assert run.poll() is None  # the verdict
        held = [str(path.resolve()) for path in Path(f"/proc/{run.pid}/fd").iterdir()]
        assert port not in held  # a notified command may need the meter
        desktop.xdotool("key", "Return")
        assert run.wait(60) == 0
    record = open_record(Path("run.h5"))
    assert [event.kind for event in record.events if event.kind in ("progress", "suspend")] == [
        "progress",
        "suspend",
    ]
    seen = sorted(frames.glob("*.npy"))[-len(record.readings) :]
    for frame, reading in zip(seen, record.readings, strict=True):
        assert np.abs(np.load(frame) - 255 * np.array(reading.drive)).max() < 1
        read = int(frame.stem) / 1e9
        assert read - max(before for before, after in times if after < read) > 1.9


@needs_x11
def test_esc_reaches_the_run_after_another_window_has_taken_the_focus(open_desktop):
    desktop = open_desktop(window_manager=True)
    with running([sys.executable, "-c", OTHER_WINDOW], env=desktop.env):
        other = wait_until(lambda: desktop.xdotool("search", "--onlyvisible", "--name", "other")).strip()
        with closing(WindowScreen()) as screen:
            desktop.xdotool("key", "alt+Tab", "windowactivate", other, "sleep", 0.2, "key", "Escape")
            wait_until(screen.escaped, 10)


@needs_x11
def test_with_a_second_screen_the_keys_are_left_to_other_windows(open_desktop):
    desktop = open_desktop("320x240x24", "320x240x24", window_manager=True)
    echoing = OTHER_WINDOW.replace("window.show()", "window.textEdited.connect(app.quit); window.show()")
    with closing(WindowScreen(1)), running([sys.executable, "-c", echoing], env=desktop.env) as other:
        window = wait_until(lambda: desktop.xdotool("search", "--onlyvisible", "--name", "other")).strip()
        desktop.xdotool("windowactivate", "--sync", window, "sleep", 0.6, "key", "a")
        assert other.wait(20) == 0


@pytest.mark.parametrize(("state", "down"), [(-32767, True), (1, False), (0, False)])
def test_windows_is_asked_for_esc_itself(monkeypatch, state, down):
    """GetAsyncKeyState gives a SHORT, whose highest bit says that the key is down now."""
    user32 = SimpleNamespace(GetAsyncKeyState={0x1B: state}.get)
    monkeypatch.setattr(keyboard, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(keyboard, "ctypes", SimpleNamespace(windll=SimpleNamespace(user32=user32)))
    assert keyboard.escape_is_down() is down


def test_a_verdict_with_many_long_findings_fits_a_small_screen_and_counts_the_rest():
    findings = [Finding(f"kind-{number}", "So it is. " * 200, "Mend it.", "failed") for number in range(5)]
    text = verdict_text(Assessment(findings))
    assert "Do not rely" in text
    assert "The report has 2 more." in text
    _, top, _, height = of_notice(text, PLACES[0], Patch((0, 0, 0), top=255), (640, 480))["rect"]
    assert 0 < top < top + height < 480


def test_a_disk_that_is_nearly_full_is_warned_of(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3_000_000))
    assert "only 3 MB free" in space_warning(Path("run.h5"))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3_000_000_000))
    assert space_warning(Path("run.h5")) is None


def test_a_queue_tries_its_later_rigs_and_waits_while_their_faults_can_be_read(open_desktop):
    desktop = open_desktop()
    with bench_meter(desktop.frame_buffer()) as port:
        for name, own_port, screen in (("a", port, 0), ("b", "no-port", 0), ("c", port, 3), ("d", port, 0)):
            settings = f'meter = {{name = "cs100a", port = "{own_port}"}}\nscreen.number = {screen}'
            Path(f"{name}.toml").write_text(f'out = "{name}.h5"\n{settings}')
        with at_a_terminal("queue", *sorted(Path().glob("?.toml")), env=desktop.env) as (queue, _):
            said = "".join(takewhile(lambda line: "press Enter" not in line, queue.stdout))
    assert re.findall(r"(\w).toml will not start", said) == ["b", "c"], said
    assert "no screen 3" in said
    assert not list(Path().glob("*.h5"))
