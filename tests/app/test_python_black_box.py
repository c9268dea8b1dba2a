"""Scripts in processes of their own, with a CS-100A on a serial port that shares no code with Photopic."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import photopic as api
from photopic.measure.record.store import open_record
from support.bench_meter import GAMMAS, bench_meter, light
from support.commands import photopic, refused, shown, wait_until
from support.desktop import running
from support.machine import ROOT, WINDOWS
from support.octave import octave
from support.terminal import OWN_CONSOLE, interrupt

SCRIPT = """
import os, sys, numpy, photopic

def paint(stimulus):
    numpy.save("picture.npy", stimulus.image(64, 48))

port, painter = sys.argv[1], None if sys.argv[2] == "window" else paint
if os.path.exists("run.h5"):
    cal = photopic.resume("run.h5", painter=painter)
else:
    cal = photopic.run(meter="cs100a", port=port, out="run.h5", preset="quick", settle=0.03, painter=painter)
print(cal.verdict)
"""


@pytest.mark.parametrize("how", ["kill", "ctrl-c"])
@pytest.mark.parametrize("screen", ["window", "painter"])
def test_a_script_is_killed_half_way_resumes_and_psychtoolbox_loads_its_table(
    open_desktop, tmp_path, screen, how
):
    seen = open_desktop().frame_buffer() if screen == "window" else tmp_path / "picture.npy"
    with bench_meter(seen) as port:
        command = [sys.executable, "-c", SCRIPT, port, screen]
        with running(command, **OWN_CONSOLE) as script:
            wait_until(lambda: Path("run.h5").exists() and len(open_record(Path("run.h5")).readings) > 45)
            interrupt(script, how)
            script.wait(60)
        kept = open_record(Path("run.h5"))
        assert kept.status == "interrupted"
        if screen == "painter":
            assert "painter=" in refused("resume", "run.h5")
        else:
            with pytest.raises(ValueError, match="Leave the painter out"):
                api.resume("run.h5", painter=print)
        done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert (done.stdout, done.stderr) == ("fit\n", "")
    record = open_record(Path("run.h5"))
    assert [one.reply for one in record.readings[: len(kept.readings)]] == [
        one.reply for one in kept.readings
    ]
    assert (shown("run.h5")["origin"], record.painted) == ("measured", screen == "painter")
    assert ("painter's window" in photopic("show", "run.h5")) == (screen == "painter")
    np.testing.assert_array_equal(loadmat("run-gamma.mat")["gammaTable"], api.load("run.h5").gamma_table())
    if WINDOWS:  # whose Python cannot reach Linux's Octave
        return
    load = "load('run-gamma.mat'); Screen('LoadNormalizedGammaTable', 0, gammaTable);"
    loaded = octave(f"{load} result = Screen('ReadNormalizedGammaTable', 0);", tmp_path, open_desktop().env)
    np.testing.assert_allclose(loaded**GAMMAS, np.linspace([0] * 3, 1, 256), atol=0.001)


def test_the_example_measures_a_labs_own_stimuli(open_desktop):
    with bench_meter(open_desktop("800x600x24").frame_buffer()) as port:
        command = [sys.executable, ROOT / "examples" / "own_stimuli.py", "cs100a", port]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
    found = {row["name"]: float(row["Y"]) for row in csv.DictReader(done.stdout.splitlines())}
    white, black, grey, cue = light(np.array([[255] * 3, [0] * 3, [128] * 3, [204, 51, 51]]) / 255)[:, 1]
    expected = {"white": white, "background": grey, "cue": cue, "grating": (white + black) / 2}
    assert found == pytest.approx(expected, rel=1e-3)
    assert shown("stimuli.h5")["readings"] == 4
