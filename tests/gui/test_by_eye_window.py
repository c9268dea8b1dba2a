"""The real command and its real window on an X server, worked by key presses."""

import json
import time
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import photopic as library
from photopic.measure.by_eye.session import Session, open_options
from photopic.measure.record.store import open_record, save_new
from support import bench_meter, observer
from support.careless import Careless
from support.commands import finished, photopic, refused, shown, started, wait_until
from support.machine import NO_SCREEN, WINDOWS
from support.terminal import at_a_terminal, interrupt

WIDTH, HEIGHT, ROOM = 1024, 768, 430
KEYSYMS = {"enter": "Return", "backspace": "BackSpace", " ": "space"}
RECORD = Path("eye.h5")


class Hands:
    """Presses at the real window the keys that a simulated observer chooses at a twin of its session.

    The first page of each task must be on the screen pixel for pixel as the observer saw it.
    """

    def __init__(self, desktop, eye):
        self.desktop, self.eye, self.seen = desktop, eye, set()
        options = wait_until(lambda: RECORD.exists() and open_options(open_record(RECORD)))
        self.notebook = observer.Notebook(open_record(RECORD))
        self.twin = Session(self.notebook, options)

    def press(self, *keys):
        time.sleep(0.02)  # Qt takes a key that is back within 10 ms to be held down, and that answers nothing
        self.desktop.xdotool(
            "key", "--delay", 1, *(KEYSYMS.get(key, key.title() if key[1:] else key) for key in keys)
        )

    def showing(self, images):
        height, width, _ = images[0].shape
        middle = self.desktop.pixels()[(HEIGHT - height) // 2 :, (WIDTH - width) // 2 :][:height, :width]
        return [place for place, image in enumerate(images) if np.array_equal(middle, image)]

    def look(self):
        page = self.twin.task.page
        if page.task not in self.seen:
            self.seen.add(page.task)
            wait_until(lambda: len(open_record(RECORD).answers) == len(self.notebook.record.answers))
            if page.draw:
                self.press(*" " * (page.task == "motion"))
                wait_until(lambda: self.showing(observer.images_of(self.twin.task, ROOM)), 20)

    def work_until(self, task=None):
        while self.twin.task.page and self.twin.task.page.task != task:
            self.look()
            keys = []
            observer.go_on(self.eye, self.twin, pages=1, press=keys.append)
            self.press(*keys)


def frames_in_turn(hands):
    """The motion's frames in the order shown, and the seconds that each lasted."""
    cycle, order, times = observer.images_of(hands.twin.task, ROOM)[:4], [], []
    hands.look()
    hands.press(" ")
    wait_until(lambda: not hands.showing(cycle))
    deadline = time.monotonic() + 2.2
    while time.monotonic() < deadline:
        if (now := hands.showing(cycle)) and now != order[-1:]:
            order, times = order + now, [*times, time.monotonic()]
    return order, np.diff(times)


def test_a_calibration_from_the_first_page_to_an_export(open_desktop):
    desktop = open_desktop(f"{WIDTH}x{HEIGHT}x24")
    env = {**desktop.env, "QT_SCALE_FACTOR": "1.5"}  # which must not blend the lines
    display = observer.display_named("power", black=(0.31, 0.33, 0.01))
    eye = observer.Observer(display, 1, lapses=0, room_light=9, advice="k", settings=[*"B 40", "enter"])
    with started("by-eye", "--out", RECORD, env=env) as process:
        hands = Hands(desktop, eye)
        for key in ("enter", "c", "backspace", "backspace"):  # a slip, undone
            hands.press(key)
            hands.twin.task.press(key)
        hands.work_until("motion")
        hands.look()
        desktop.xdotool("key", "Escape")
        assert "photopic resume eye.h5" in finished(process, status=3)
    assert shown(RECORD)["status"] == "interrupted"

    with started("resume", RECORD, env=env) as process:
        wait_until(lambda: shown(RECORD)["status"] == "running")
        hands.seen.clear()
        for _ in range(8):  # a busy machine may miss frames
            order, seconds = frames_in_turn(hands)
            if len(order) >= 9:
                break
        assert (np.diff(order) % 4 == 1).mean() > 0.7
        assert np.median(seconds) == pytest.approx(0.2, abs=0.06)
        hands.work_until("result")
        hands.press("r")
        wait_until(lambda: (open_options(open_record(RECORD)) or {}).get("method"))
        hands = Hands(desktop, eye)
        hands.work_until("tableau")
        desktop.xdotool("mousemove", 0, 0)  # the pointer shows on this page
        hands.look()
        desktop.xdotool("mousemove", WIDTH // 2 + 20, HEIGHT // 2 - 60, "click", 1, "mousemove", 0, 0)
        hands.twin.task.turn_to(35)
        wait_until(lambda: hands.showing(observer.images_of(hands.twin.task, ROOM)), 20)
        hands.press("up", "up", "up", *["left"] * 4)
        hands.twin.task.turn_to(1)
        hands.work_until()
        text = finished(process)
    assert all(said in text for said in ("BY EYE", "±", "B 40", "Reflected"))
    assert "cd/m²" not in text
    assert "Reflected" in Path("eye-report.html").read_text(encoding="utf-8")
    ramp = open_record(RECORD).setup["machine"]["video_ramp"]
    assert (ramp["before"], ramp["state"]) == (
        "identity" if WINDOWS else "not identity",
        "identity",
    )  # Xvfb's starts as zeros

    assert shown(RECORD)["status"] == "complete"
    assert "BY EYE" in photopic("export", RECORD, "--format", "ptb", "--out", "gamma.mat")
    light = display.light(loadmat("gamma.mat")["gammaTable"])[:, 1]
    assert (light - light[0]) / np.ptp(light) == pytest.approx(np.linspace(0, 1, 256), abs=0.02)
    remapped = library.load(RECORD).gamma_table(256, target="ambient")
    assert display.light(remapped[51])[1] + 9 == pytest.approx(light[51], rel=0.3)
    assert "never overwritten" in refused("by-eye", "--out", RECORD)


def test_enter_on_every_page_fails_and_says_what_to_repeat(open_desktop):
    desktop = open_desktop(f"{WIDTH}x{HEIGHT}x24")
    with started("by-eye", "--out", RECORD, env=desktop.env) as process:
        Hands(desktop, Careless(observer.POWER_LAW, 0, dial="enter only", advice="k")).work_until()
        text, _ = process.communicate(timeout=120)
    assert "7 of the 7 grey matches were not adjusted. Repeat step 3" in " ".join(text.split())
    assert shown(RECORD)["verdict"] == "failed"


def test_a_meter_verifies_a_calibration_by_eye_and_reads_the_room_light(open_desktop):
    desktop = open_desktop("320x240x24")
    save_new(RECORD, observer.calibrated(observer.Observer(bench_meter, 2, advice="k"), 2, per_channel=True))
    with bench_meter.bench_meter(desktop.frame_buffer()) as port:
        meter = ("--meter", "cs100a", "--port", port)
        text = photopic("verify", RECORD, *meter, "--settle", 0, "--warmup", "off", "--no-watch")
        assert "0 of 26 levels clearly beyond 0.1" in text
        for level in open_record(RECORD).results.document["contrast"]["levels"]:
            assert abs(np.log10(level["measured"] / level["intended"])) < 0.1 + 0.1 * (
                level["intended"] < 0.005
            )

        assert "at a terminal" in refused("room-light", RECORD, *meter)
        with at_a_terminal("room-light", RECORD, *meter, env=desktop.env) as (process, type_in):
            for prompt in ("Aim the meter", "Light the room"):
                next(line for line in process.stdout if prompt in line)
                type_in("\n")
            assert "Black read no brighter" in finished(process)  # this bench has no lamp
    assert shown(RECORD)["status"] == "complete"
    assert library.load(RECORD).luminance([1, 1, 1]) == pytest.approx(1)


def test_a_run_without_its_meter_offers_the_tasks_and_ctrl_c_loses_nothing(open_desktop):
    desktop = open_desktop(f"{WIDTH}x{HEIGHT}x24")
    words = ("run", "--meter", "cs100a", "--port", Path("unplugged").absolute(), "--out", RECORD)
    assert "`photopic by-eye`" in refused(*words)  # nobody is there to ask
    with at_a_terminal(*words, env=desktop.env) as (process, type_in):
        type_in("y\n")
        Hands(desktop, None).press("enter", "c")
        wait_until(lambda: len(open_record(RECORD).answers) == 3)
        interrupt(process, "ctrl-c")
        assert "resume" in finished(process, status=3)
    assert [json.loads(answer.value) for answer in open_record(RECORD).answers[1:]] == [True, "crt"]
    assert [path.name for path in Path().iterdir()] == ["eye.h5"]
    assert "other flags" in refused("by-eye", "--out", RECORD, "--curve")


def test_with_no_display_it_says_so_and_leaves_no_file():
    assert NO_SCREEN in refused("by-eye", "--out", RECORD)
    assert not list(Path().iterdir())
