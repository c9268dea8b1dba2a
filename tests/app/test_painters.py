"""Psychtoolbox under Octave, a PsychoPy window and Chromium as painters, on an X screen."""

from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import photopic as api
from photopic.drivers.screens.remote.address import Address
from photopic.drivers.screens.remote.exchange import Exchange
from photopic.drivers.screens.remote.screen import RemoteScreen
from photopic.drivers.screens.remote.server import serving
from photopic.drivers.screens.screen import ScreenLost
from photopic.drivers.screens.stimulus import Bitmap, Image, Lines, Patch
from photopic.measure.record.store import open_record
from support.bench_meter import GAMMAS, bench_meter, light, misread
from support.commands import shown, wait_until
from support.machine import needs_x11
from support.painters import MONO_PLUS_PLUS, PROGRAMS, kill, painting, returned, waiting

pytestmark = needs_x11

RUN, WIDTH, HEIGHT = Path("run.h5"), 641, 481
NOISE = np.random.default_rng(0).integers(0, 256, (HEIGHT + 20, 45, 3))
STIMULI = [
    Patch((200, 3, 77), area=0.3, surround=(9, 8, 7), top=255),
    Patch((100, 100, 100), dither=0.3, area=0.5, top=255),
    Lines((255, 0, 0), (0, 0, 9), top=255),
    Lines((255, 0, 0), (0, 0, 9), 2, vertical=True, top=255),
    Image(Bitmap.of(NOISE[:31]), surround=(5, 6, 7), top=255),
    Image(Bitmap.of(NOISE), top=255),
]
FLOAT_WINDOW = """
PsychImaging('PrepareConfiguration');
PsychImaging('AddTask', 'General', 'FloatingPoint32Bit');
PsychImaging('AddTask', 'General', 'NormalizedHighresColorRange');
window = PsychImaging('OpenWindow', 0, 0.5);
Screen('BlendFunction', window, 'GL_ONE', 'GL_ONE');
"""
ADDING_WINDOW = """
from psychopy import visual
colour = {"colorSpace": "rgb255", "color": [9] * 3, "blendMode": "add"}
win = visual.Window(fullscr=True, useFBO=True, units="height", checkTiming=False, **colour)
visual.Circle(win, radius=0.02, fillColor="white", autoDraw=True)
"""
# The shader that the psychopy-crs plug-in puts there once it has found a Bits#.
MONO_WINDOW = """
import importlib.util, runpy
from psychopy import visual
from psychopy.visual.shaders import compileProgram, vertSimple
folder = importlib.util.find_spec("psychopy_crs").submodule_search_locations[0]
shaders = runpy.run_path(f"{folder}/shaders.py")
win = visual.Window(fullscr=True, useFBO=True, checkTiming=False)
win._progFBOtoFrame = compileProgram(vertSimple, shaders["bitsMonoModeFrag"])
"""


@contextmanager
def painted_screen(program, desktop, *arguments, **options):
    with (
        serving(exchange := Exchange(), Address()) as address,
        painting(program, address.url, desktop, *arguments, **options) as process,
    ):
        wait_until(lambda: exchange.window or process.poll() is not None)
        assert exchange.window, Path("painter.txt").read_text()
        yield RemoteScreen(exchange, exchange.window)
        exchange.end()
        if program != "browser":
            returned(process)


@pytest.mark.parametrize(
    ("program", "options"),
    [
        ("psychtoolbox", {}),
        ("psychtoolbox", {"window": FLOAT_WINDOW}),
        ("psychopy", {}),
        ("psychopy", {"window": ADDING_WINDOW}),
        ("browser", {"flags": ["--kiosk", "--force-device-scale-factor=1.5"]}),
    ],
    ids=["psychtoolbox", "float-buffer", "psychopy", "psychopy-adding", "browser-scaled"],
)
def test_every_pixel_is_exact_and_the_keys_are_heard(open_desktop, program, options):
    size = (900, 600) if program == "browser" else (WIDTH, HEIGHT)  # it rounds its window to scaled pixels
    desktop = open_desktop("{}x{}x24".format(*size), window_manager=True)
    with painted_screen(program, desktop, **options) as screen:
        assert tuple(screen.about["pixels"]) == size
        desktop.xdotool("mousemove", 300, 200, "mousemove", 320, 240)
        for stimulus in STIMULI:
            screen.show(stimulus)
            wait_until(lambda one=stimulus: np.array_equal(desktop.pixels(), one.codes(*size)), 10)
        for code in range(0, 256, 4):
            screen.show(Patch(colour := (code, 255 - code, code + 2), top=255))
            wait_until(lambda one=colour: tuple(desktop.pixels()[9, 9]) == one, 10)
        desktop.xdotool("key", "Return")
        wait_until(screen.confirmed.is_set, 10)
        assert not screen.escaped()
        desktop.xdotool("key", "Escape")
        wait_until(screen.escaped, 10)


@pytest.mark.parametrize(
    ("program", "window"), [("psychtoolbox", MONO_PLUS_PLUS), ("psychopy", MONO_WINDOW)], ids=PROGRAMS[:2]
)
def test_sixteen_bits_arrive_in_patches_and_patterns(open_desktop, program, window):
    desktop = open_desktop(window_manager=True)
    with painted_screen(program, desktop, window) as screen:
        for code in (1, 255, 256, 12345, 32768, 65534):
            grey = (code,) * 3
            for one in (
                Patch(grey, top=65535),
                Patch(grey, area=0.5, top=65535),
                Lines(grey, grey, top=65535),
            ):
                screen.show(one)
                assert abs(desktop.pixels()[100, 140] @ [256, 1, 0] - code) == 0


def test_a_browser_vouches_for_nothing_while_it_is_hidden_or_reloads(open_desktop):
    desktop = open_desktop("640x480x24", window_manager=True)
    with painted_screen("browser", desktop, flags=["--start-fullscreen"]) as screen:
        for away, back in (("ctrl+t", "ctrl+w"), ("F5", "shift")):
            screen.show(STIMULI[0])
            desktop.xdotool("key", away)
            wait_until(lambda: not screen.present())
            desktop.xdotool("key", back)
            wait_until(screen.present)
            with pytest.raises(ScreenLost):
                screen.check()


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_run_outlasts_a_painter_that_is_killed(open_desktop, program):
    desktop = open_desktop("640x480x24", window_manager=True)
    flags = [
        "--meter",
        "cs100a",
        "--preset",
        "quick",
        "--settle",
        0.05 * (program == "browser"),
        "--out",
        RUN,
    ]
    with bench_meter(desktop.frame_buffer()) as port, waiting("run", *flags, "--port", port) as run:
        with painting(program, run.address, desktop) as first:
            run.hear("measuring")
            kill(first)
        with painting(program, run.address, desktop) as second:
            assert "is suspended" in run.finish()
            if program != "browser":
                returned(second)
    record = open_record(RUN)
    assert (misread(record), shown(RUN)["verdict"]) == ([], "fit")
    assert (record.setup["screen"]["painter"].lower(), record.setup["screen"]["pixels"]) == (
        program,
        [640, 480],
    )
    np.testing.assert_allclose(
        api.load(RUN).gamma_table() ** GAMMAS, np.linspace([0] * 3, 1, 256), atol=0.001
    )


def test_fourteen_bits_through_mono_plus_plus(open_desktop):
    def departure(drive):
        Y = light(np.outer(drive, np.ones(3)))[:, 1]
        return np.sqrt(np.mean(((Y - Y[0]) / np.ptp(Y) - np.linspace(0, 1, len(Y))) ** 2))

    desktop = open_desktop()
    with bench_meter(desktop.frame_buffer(), "mono++") as port:
        flags = ["--meter", "cs100a", "--port", port, "--bits", 14, "--warmup", "off", "--settle", 0]
        with (
            waiting("run", *flags, "--out", RUN) as run,
            painting("psychtoolbox", run.address, desktop, MONO_PLUS_PLUS),
        ):
            assert "PsychColorCorrection('SetLookupTable'" in run.finish()
        table = loadmat("run-gamma.mat")["gammaTable"]
        greys = light(np.outer(np.arange(256) / 255, np.ones(3)))[:, 1]
        nearest = np.abs(greys - np.linspace(greys[0], greys[-1], len(table))[:, None]).argmin(axis=1)
        assert 5 * max(departure(np.round(16383 * column) / 16383) for column in table.T) < departure(
            nearest / 255
        )
        assert [one["kind"] for one in shown(RUN)["findings"]] == ["monochrome", "painter"]

        lookup = (
            "PsychImaging('AddTask', 'FinalFormatting', 'DisplayColorCorrection', 'LookupTable');\nwindow ="
        )
        window = MONO_PLUS_PLUS.replace("window =", lookup)
        window += "load('run-gamma.mat'); PsychColorCorrection('SetLookupTable', window, gammaTable);"
        tight = ["--linear", "--linearity-tolerance", 0.15]
        with waiting("check", RUN, *tight) as check, painting("psychtoolbox", check.address, desktop, window):
            assert "PASS: even steps" in check.finish()
