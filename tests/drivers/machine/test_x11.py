"""Against a real X server. ArgyllCMS's dispwin and Xlib are the witnesses."""

import json
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pytest

from photopic.drivers.machine import awake
from photopic.drivers.machine.holding import held_machine
from photopic.drivers.machine.ramp import DesktopError
from photopic.drivers.machine.xcb import Connection
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.record.store import open_record
from support.bench_meter import bench_meter
from support.commands import finished, started, wait_until
from support.desktop import desktop
from support.machine import need, needs_x11

pytestmark = needs_x11

SCREEN = {"name": "screen", "pixels": [320, 240], "platform": "xcb"}
SECOND = {**SCREEN, "pixels": [400, 300]}
LEVELS = np.arange(256) / 255
IDENTITY = np.column_stack([LEVELS] * 3)
OWN = IDENTITY ** [0.45, 0.5, 0.55]
NIGHT = IDENTITY * [1, 0.8, 0.6]

HOLDER = """
import json, sys
from photopic.drivers.machine.holding import held_machine
with held_machine(json.loads(sys.argv[1])):
    print(flush=True)
    sys.stdin.read()
"""
SAVER = """
import ctypes as c, sys
x, saver = c.CDLL("libX11.so.6"), c.CDLL("libXss.so.1")
x.XOpenDisplay.restype = c.c_void_p
display, info = c.c_void_p(x.XOpenDisplay(None)), (c.c_long * 8)()
if sys.argv[1] == "start":
    x.XActivateScreenSaver(display)
saver.XScreenSaverQueryInfo(display, x.XDefaultRootWindow(display), info)
print(c.c_int.from_buffer(info, c.sizeof(c.c_long)).value)
"""


def load(table, screen=1):
    need("dispwin")
    rows = "".join(f"{level} {r} {g} {b}\n" for level, (r, g, b) in zip(LEVELS, table, strict=True))
    Path("load.cal").write_text(
        'CAL\nDEVICE_CLASS "DISPLAY"\nCOLOR_REP "RGB"\nNUMBER_OF_FIELDS 4\nBEGIN_DATA_FORMAT\n'
        f"RGB_I RGB_R RGB_G RGB_B\nEND_DATA_FORMAT\nNUMBER_OF_SETS 256\nBEGIN_DATA\n{rows}END_DATA\n"
    )
    subprocess.run(["dispwin", f"-d{screen}", "load.cal"], check=True, capture_output=True)


def shows(table, screen=1):
    subprocess.run(["dispwin", f"-d{screen}", "-s", "seen.cal"], check=True, capture_output=True)
    rows = Path("seen.cal").read_text().partition("BEGIN_DATA\n")[2].partition("END_DATA")[0]
    return np.allclose(np.loadtxt(rows.splitlines())[:, 1:], table, rtol=0, atol=2e-5)


def other_run(screen=SCREEN):
    command = [sys.executable, "-c", HOLDER, json.dumps(screen)]
    run = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert run.stdout.readline()
    return run


def crash(screen=SCREEN):
    with other_run(screen) as run:
        run.kill()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with desktop(tmp_path_factory.mktemp("desktop"), "320x240x24", "400x300x24") as made:
        yield made


@pytest.fixture(autouse=True)
def _with_the_users_ramp(server, monkeypatch, _in_an_empty_folder):
    monkeypatch.setenv("DISPLAY", server.name)
    load(OWN)


def test_the_screen_that_qt_describes_is_held_and_no_other():
    load(NIGHT, screen=2)
    with closing(WindowScreen(1)) as screen, held_machine(screen.about) as machine:
        assert shows(IDENTITY, screen=2)
        assert shows(OWN)
        assert not machine.ramp_changed()
    assert shows(NIGHT, screen=2)
    assert machine.findings == []
    assert json.loads(json.dumps(machine.about)) == {
        "video_ramp": {"state": "identity", "before": "not identity", "slots": 256},
        "kept_awake_by": ["X11 idle reset"],
    }


def test_the_ramp_is_restored_after_an_exception():
    with pytest.raises(KeyboardInterrupt), held_machine(SCREEN):
        raise KeyboardInterrupt
    assert shows(OWN)


def test_another_programs_ramp_is_reported_once_and_undone():
    with held_machine(SCREEN) as machine:
        load(NIGHT)
        assert [machine.ramp_changed(), machine.ramp_changed()] == [True, False]
        assert shows(IDENTITY)
    assert "Another program" in str(machine.findings[0])
    assert shows(OWN)


def test_two_crashes_in_a_row_do_not_lose_the_users_ramp():
    crash()
    crash()
    assert shows(IDENTITY)
    with held_machine(SCREEN) as machine:
        assert shows(IDENTITY)
    assert shows(OWN)
    assert "was restored" in machine.notes[0]
    with held_machine(SCREEN) as machine:
        assert "crashed" not in str(machine.notes)


def test_a_start_on_another_screen_restores_the_crashed_one():
    crash()
    with held_machine(SECOND):
        assert shows(OWN)


def test_a_ramp_loaded_since_the_crash_is_the_users():
    crash()
    load(NIGHT)
    with held_machine(SCREEN):
        pass
    assert shows(NIGHT)


@pytest.mark.parametrize("ending", ["communicate", "kill"])
def test_the_last_of_two_runs_restores(ending):
    with other_run() as first, held_machine(SCREEN) as second:
        getattr(first, ending)()
        first.wait()
        assert shows(IDENTITY)
        assert not second.ramp_changed()
    assert shows(OWN)


def test_a_short_run_leaves_a_live_runs_ramp_alone():
    with held_machine(SCREEN):
        for screen in (SCREEN, SECOND):
            with held_machine(screen):
                pass
            assert shows(IDENTITY)
    assert shows(OWN)


def test_a_damaged_copy_is_reported(state_folder):
    crash()
    (saved,) = state_folder.rglob("*.json")
    saved.write_text("[[1, 2], [3")
    with held_machine(SCREEN) as machine:
        assert "damaged" in machine.notes[0]


def test_without_a_state_folder_the_ramp_is_still_restored(state_folder):
    state_folder.write_text("a file is in the way")
    with held_machine(SCREEN) as machine:
        assert shows(IDENTITY)
    assert shows(OWN)
    assert "cannot be saved" in machine.notes[0]


@pytest.mark.parametrize(
    ("screen", "wayland", "reason"),
    [({**SCREEN, "name": "DP-9"}, "", "DP-9"), (SCREEN, "wayland-0", "Wayland")],
)
def test_a_ramp_out_of_reach_is_recorded_as_unknown(screen, wayland, reason, monkeypatch):
    monkeypatch.setenv("WAYLAND_DISPLAY", wayland)
    with held_machine(screen) as machine:
        assert not machine.ramp_changed()
        assert shows(OWN)
    assert machine.about["video_ramp"]["state"] == "unknown"
    assert reason in str(machine.findings[0])


def test_an_x_error_is_an_exception_and_the_connection_lives_on():
    with closing(Connection()) as connection:
        with pytest.raises(DesktopError, match="refused"):
            connection.ask("randr_get_crtc_gamma", 123456)
        assert len(connection.ask("get_screen_saver")) == 32


def test_losing_the_x_server_does_not_end_the_process(tmp_path, monkeypatch):
    with ExitStack() as short_lived:
        monkeypatch.setenv("DISPLAY", short_lived.enter_context(desktop(tmp_path)).name)
        with held_machine(SCREEN) as machine:
            short_lived.close()
            assert not machine.ramp_changed()
    assert "could not be checked" in str(machine.findings[0])
    assert "could not be restored" in machine.notes[-1]


def saver_is_on(action="look"):
    return subprocess.check_output([sys.executable, "-c", SAVER, action]).strip() == b"1"


def test_the_x_screen_saver_is_put_off_again_and_again(monkeypatch):
    monkeypatch.setattr(awake, "RESET_SECONDS", 0.05)
    assert saver_is_on("start")
    with held_machine(SCREEN):
        assert not saver_is_on()
        saver_is_on("start")
        assert any(time.sleep(0.05) or not saver_is_on() for _ in range(100))
    assert saver_is_on("start")


def test_a_desktop_service_that_hangs_does_not_hold_the_run_up(monkeypatch):
    answered = threading.Event()
    monkeypatch.setattr("wakepy.keep.presenting", lambda **_: answered.wait())
    with held_machine(SCREEN) as machine:
        assert machine.about["kept_awake_by"] == ["X11 idle reset"]
    answered.set()


def test_a_run_holds_identity_and_the_next_one_clears_up_after_its_crash(open_desktop):
    def events():
        return [event.message for event in open_record(Path("run.h5")).events]

    with bench_meter(open_desktop().frame_buffer()) as port:
        load(OWN)
        options = ("--meter", "cs100a", "--port", port, "--warmup", "off", "--settle", 0.2, "--out", "run.h5")
        with started("run", *options):
            wait_until(lambda: Path("run.h5").exists() and events())
            assert shows(IDENTITY)
            load(NIGHT)
            wait_until(lambda: "video ramp" in events()[-1] and open_record(Path("run.h5")).set_aside)
        assert shows(IDENTITY)  # it was killed
        count = len(events())
        with started("resume", "run.h5") as run:
            wait_until(lambda: len(events()) > count)
            run.terminate()
            finished(run, 3)
    assert shows(OWN)
    assert open_record(Path("run.h5")).setup["machine"]["video_ramp"]["state"] == "identity"


def test_an_app_that_is_terminated_amid_a_pattern_gives_the_ramp_back(open_desktop):
    screen = open_desktop("1366x768x24", window_manager=True)
    load(OWN)
    with started("gui", env=screen.env) as app:
        wait_until(lambda: screen.xdotool("getactivewindow", "getwindowname").strip() == "Photopic")
        screen.xdotool("key", "ctrl+4", "alt+g")
        wait_until(lambda: shows(IDENTITY))
        app.terminate()
        finished(app)
    assert shows(OWN)
