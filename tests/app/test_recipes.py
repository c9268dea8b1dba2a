"""The manual's recipes, cut from its page and run in the real programs, with a meter on the X screen."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support.bench_meter import GAMMAS, bench_meter, light, table_of_readings
from support.commands import photopic
from support.desktop import desktop_with_vidmode, running
from support.frame_buffer import grab
from support.machine import ROOT, needs_x11
from support.manual import blocks
from support.octave import octave
from support.painters import PLAIN_WINDOWS, QUIET_PSYCHTOOLBOX, painting, waiting

pytestmark = needs_x11

BLOCKS = blocks(ROOT / "docs" / "experiments.md")
PLAIN = PLAIN_WINDOWS["psychtoolbox"]
DRAWN = "Screen('DrawingFinished', window); result = Screen('GetImage', window, [], 'backBuffer');"


def recipe(words):
    """The example that has these words, once the command before it has been run."""
    place = next(i for i, (_, code) in enumerate(BLOCKS) if words in code)
    for language, code in BLOCKS[place - 1 : place]:
        if language == "sh":
            photopic(*code.replace("~", "home").split()[1:])
    return BLOCKS[place][1]


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    photopic("import", table_of_readings(folder / "readings.csv"), "--out", folder / "run.h5")
    return (folder / "run.h5").read_bytes()


@pytest.fixture(autouse=True)
def _record(calibration, _in_an_empty_folder):
    Path("run.h5").write_bytes(calibration)


def linear_check(program, window, desktop, seen, status=0):
    flags = ["--linear", "--meter", "cs100a", "--settle", 0]
    with (
        bench_meter(seen, desktop.name) as port,
        waiting("check", "run.h5", *flags, "--port", port) as check,
        painting(program, check.address, desktop, window),
    ):
        return re.search(r"(PASS|FAIL): ([\w-]+)", check.finish(status))[2]


def in_the_ramp(change=""):
    return recipe("oldTable = ").partition("% Now")[0].replace("\n", f"\n{change}", 1)


@pytest.mark.parametrize(
    ("window", "outcome"),
    [
        (lambda: PLAIN + in_the_ramp(), "even"),
        (lambda: recipe("'SetLookupTable'"), "even"),
        (lambda: recipe("'SetLookupTable3D'"), "even"),
        (lambda: PLAIN, "no-table"),
        (lambda: recipe("'SetLookupTable'") + in_the_ramp(), "corrected-twice"),
        (lambda: PLAIN + in_the_ramp("gammaTable = fliplr(gammaTable);"), "wrong-table"),
    ],
    ids=["ramp", "lookup", "3d", "no-table", "corrected-twice", "wrong-table"],
)
def test_psychtoolbox_through_the_linear_check(open_desktop, window, outcome):
    desktop = open_desktop()
    assert (
        linear_check("psychtoolbox", window(), desktop, desktop.frame_buffer(), int(outcome != "even"))
        == outcome
    )


@pytest.mark.parametrize("words", ["win.gammaRamp = ", 'monitor="booth"'])
def test_psychopy_through_the_linear_check(tmp_path, words):
    with desktop_with_vidmode(tmp_path) as desktop:
        assert linear_check("psychopy", recipe(words), desktop, desktop.name) == "even"


@pytest.mark.parametrize(
    ("task", "missed"), [("FloatingPoint32Bit", (0, 0.15)), ("UseFastOffscreenWindows", (0.4, 1))]
)
def test_dim_colours_get_their_nearest_codes_only_in_a_floating_point_buffer(
    open_desktop, tmp_path, task, missed
):
    window = recipe("'SetLookupTable'").replace("FloatingPoint32Bit", task)
    draw = (
        "x = 1:300; Screen('FillRect', window, repmat(255 * x / 3000, 3, 1), [x - 1; 0 * x; x; 0 * x + 9]);"
    )
    script = (
        f"{QUIET_PSYCHTOOLBOX} screenNumber = 0; {window} {draw} {DRAWN} result = squeeze(result(1, x, :));"
    )
    codes = octave(script, tmp_path, open_desktop().env)
    nearest = np.round(255 * (np.arange(1, 301)[:, None] / 3000) ** (1 / GAMMAS))
    assert missed[0] <= np.mean(codes != nearest) <= missed[1]


def test_searched_colours_and_a_cal_file_give_their_colours(open_desktop, tmp_path):
    header = "name,x,y,Y,R,G,B,measured_x,measured_y,measured_Y,error,readings,outcome,method,origin"
    rest = "0.3,0.3,9,0.1,2,reached,adaptive,measured"
    Path("run-colours.csv").write_text(f'{header}\r\n"sand, dry",0.3,0.3,9,201,12,133,{rest}\r\n')
    draw = "Screen('FillRect', window, 255 * settings', [0 0 1 1]);"
    script = (
        f"{QUIET_PSYCHTOOLBOX} screenNumber = 0; {PLAIN} {recipe('textscan')} {recipe('LoadCalFile')} {draw}"
    )
    solved, searched = octave(
        f"{script} {DRAWN} result = squeeze(result(1, 1:2, :));", tmp_path, open_desktop().env
    )
    assert searched.tolist() == [201, 12, 133]
    assert light(solved / 255) == pytest.approx([30, 30, 30 * 0.3 / 0.35], rel=0.01)


def drawn_by_psychopy(script, desktop):
    """The light of each pixel, as the script leaves them."""
    command = [sys.executable, "-c", f"{script}\nprint('drawn', flush=True); input()", "run.h5"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with running(command, env={**desktop.env, "HOME": str(Path.cwd())}, **pipes) as program:
        assert "drawn\n" in program.stdout
        return light(grab(desktop.name, spot=480)[0] / 255)


def test_the_python_recipe_and_the_example_in_a_psychopy_window(tmp_path):
    window = "from psychopy import visual\nvisual.Window(fullscr=True, gamma=1, color=colour).flip()"
    example = (ROOT / "examples" / "psychopy_grating.py").read_text().replace("window.close()", "")
    with desktop_with_vidmode(tmp_path) as desktop:
        patch = drawn_by_psychopy(recipe("cal.solve") + window, desktop)
        grating = drawn_by_psychopy(example.replace("FRAMES = 60", "FRAMES = 3"), desktop)[..., 1].mean(
            axis=0
        )
    white = light(np.ones(3))
    assert patch[9, 9] == pytest.approx(white / 4, rel=0.01)
    assert grating.mean() == pytest.approx(white[1] / 2, rel=0.002)
    assert 2 * abs(np.fft.rfft(grating)[480 // 32]) / grating.sum() == pytest.approx(0.003, rel=0.05)
