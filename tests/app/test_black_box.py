"""The installed command paints on Xvfb, while another process reads the frame buffer as a meter."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import loadmat

from support.bench_meter import GAMMAS, bench_meter, light
from support.commands import finished, photopic, refused, shown, started, wait_until
from support.machine import WINDOWS
from support.octave import octave
from support.terminal import KILLED, interrupt

QUICK = ("--meter", "cs100a", "--preset", "quick", "--out", "run.h5")


def readings_so_far():
    return shown("run.h5")["readings"] if Path("run.h5").exists() else 0


def table_error():
    """How far the true light behind the exported table is from linear, as a share of the range."""
    table = loadmat("run-gamma.mat")["gammaTable"]
    return np.abs(table**GAMMAS - np.linspace(0, 1, 256)[:, None]).max()


@pytest.mark.parametrize(("depth", "bits"), [(24, 8), (30, 10)])
def test_from_patches_to_a_table_in_psychtoolbox(open_desktop, tmp_path, depth, bits):
    desktop = open_desktop(f"320x240x{depth}")
    wanted = light([0.7, 0.5, 0.3])
    Path("targets.csv").write_text("name,x,y,Y\ntan,{},{},{}\n".format(*wanted[:2] / wanted.sum(), wanted[1]))
    options = ("--bits", bits, "--settle", 0, "--targets", "targets.csv")
    with bench_meter(desktop.frame_buffer()) as port, started("run", *QUICK, "--port", port, *options) as run:
        text = finished(run)
    assert "run-gamma.mat" in text
    assert "run-colours.csv" in text
    with h5py.File("run.h5") as file:
        drive, Y = file["readings/code"][()] / (2**bits - 1), file["readings/xyY"][:, 2]
    # With no settle time, every reading is still of its own patch.
    np.testing.assert_allclose(Y, light(drive)[:, 1], rtol=1e-3, atol=1e-3)
    assert table_error() < 0.001
    summary = shown("run.h5")
    assert (summary["status"], summary["origin"]) == ("complete", "measured")
    assert max(found["rms"] for found in summary["linearity"].values()) < 0.1
    np.testing.assert_allclose(
        summary["searches"][0]["code"], np.array([0.7, 0.5, 0.3]) * (2**bits - 1), atol=1.6
    )

    if WINDOWS:  # whose Python cannot reach Linux's Octave
        return
    usage = photopic("export", "run.h5", "--format", "ptb", "--out", "it's here.mat").splitlines()[-2:]
    script = "\n".join(["window = 0;", *usage, "result = Screen('ReadNormalizedGammaTable', 0);"])
    loaded = octave(script, tmp_path, open_desktop().env)
    np.testing.assert_allclose(loaded**GAMMAS, np.linspace([0] * 3, 1, 256), atol=0.001)


def test_a_meter_aimed_at_another_screen_stops_the_run(open_desktop):
    desktop = open_desktop("320x240x24", "320x240x24")
    with bench_meter(desktop.frame_buffer(1)) as port:
        text = photopic("run", *QUICK, "--port", port, "--settle", 0, "--no-watch", status=3)
    assert "does not see the patches" in text
    assert shown("run.h5")["readings"] == 9


@pytest.mark.parametrize("how", ["Escape", "ctrl-c", "ctrl-break", "kill"])
def test_a_stopped_run_keeps_its_readings_and_resumes(open_desktop, how):
    desktop = open_desktop(window_manager=how == "Escape")
    with bench_meter(desktop.frame_buffer()) as port:
        with started("run", *QUICK, "--port", port, "--settle", 0.03) as run:
            wait_until(lambda: readings_so_far() > 8)
            assert shown("run.h5")["status"] == "running"
            seen = readings_so_far()
            desktop.xdotool("key", how) if how == "Escape" else interrupt(run, how)
            text = finished(run, KILLED if how == "kill" else 3)
        assert how == "kill" or "photopic resume run.h5" in text
        assert shown("run.h5")["status"] == "interrupted"
        assert readings_so_far() >= seen
        photopic("resume", "run.h5")
    assert shown("run.h5")["status"] == "complete"
    assert table_error() < 0.001
    assert not list(Path().glob("run.h5.*lock")) + list(Path().glob("run.h5.journal"))


def test_live_plots_open_on_the_other_screen(open_desktop):
    desktop = open_desktop("800x600x24", "320x240x24")
    options = ("--screen", 1, "--settle", 1)
    with (
        bench_meter(desktop.frame_buffer(1)) as port,
        started("run", *QUICK, "--port", port, *options) as run,
    ):
        wait_until(lambda: len(np.unique(desktop.pixels(0))) > 50)
        measured = desktop.pixels(1).reshape(-1, 3)
        assert len(np.unique(measured, axis=0)) <= 2  # a patch, or two while one replaces the other
        run.terminate()
        finished(run, 3)


def test_with_one_screen_no_live_plots_open(open_desktop):
    desktop = open_desktop()
    with bench_meter(desktop.frame_buffer()) as port, started("run", *QUICK, "--port", port):
        wait_until(lambda: readings_so_far() > 5)
        assert len(desktop.xdotool("search", "--onlyvisible", "--name", "Photopic").split()) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [(("--screen", 3), "There is no screen 3"), (("--bits", 10), "cannot show 10-bit codes")],
)
def test_a_screen_that_cannot_do_the_job_is_refused(open_desktop, options, message):
    with bench_meter(open_desktop().frame_buffer()) as port:
        assert message in refused("run", *QUICK, "--port", port, *options)
    assert not Path("run.h5").exists()
