"""What only Windows has, through the installed command. The tests that paint need Wine's screen."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import photopic as api
from photopic.drivers.machine.ramp import identity, is_identity
from photopic.drivers.machine.windows import WindowsCard
from photopic.drivers.screens.stimulus import Lines
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.record.store import open_record
from support.bench_meter import GAMMAS, bench_meter, light
from support.commands import finished, photopic, refused, shown, started, wait_until
from support.machine import COMMAND, WINDOWS
from support.terminal import at_a_terminal, at_its_console, interrupt

pytestmark = pytest.mark.skipif(not WINDOWS, reason="`bootstrap.py test-windows` runs these")

RECORD, QUICK_EDIT = Path("run.h5"), 0x40
RUN = ("run", "--meter", "cs100a", "--preset", "quick", "--out", RECORD)


def readings(path=RECORD):
    return len(open_record(path).readings) if path.exists() else 0


@pytest.fixture
def scale_desktop():
    """As Settings does. Wine reads it as each process starts."""
    import winreg

    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Control Panel\Desktop", 0, winreg.KEY_SET_VALUE) as key:
        scaled = []
        yield lambda dpi: scaled.append(winreg.SetValueEx(key, "LogPixels", 0, winreg.REG_DWORD, dpi))
        if scaled:
            winreg.SetValueEx(key, "LogPixels", 0, winreg.REG_DWORD, 96)


@pytest.mark.parametrize("dpi", [120, 144], ids=["125%", "150%"])
def test_a_scaled_desktop_gets_exact_pixels(open_desktop, scale_desktop, dpi):
    desktop = open_desktop("643x481x24")
    scale_desktop(dpi)
    ask = "from PyQt5.QtGui import *; a = QGuiApplication([]); print(a.primaryScreen().logicalDotsPerInch())"
    assert float(subprocess.check_output([sys.executable, "-c", ask])) == dpi
    with closing(WindowScreen()) as screen:
        screen.show(Lines((255, 0, 9), (7, 7, 7), vertical=True, top=255))
        assert (desktop.pixels()[:, ::2] == (255, 0, 9)).all()
        assert (desktop.pixels()[:, 1::2] == 7).all()
    with bench_meter(desktop.frame_buffer()) as port, started(*RUN, "--port", port, "--settle", 0) as run:
        finished(run)
    record = open_record(RECORD)
    assert record.setup["screen"]["pixels"] == [643, 481]
    drive, Y = np.array([one.drive for one in record.readings]), [one.luminance for one in record.readings]
    np.testing.assert_allclose(Y, light(drive)[:, 1], rtol=1e-3, atol=1e-3)


def test_a_standard_run_in_a_folder_with_accents_beside_readers_and_a_program_that_holds_it(open_desktop):
    desktop, record = open_desktop(), Path("Données d'été Ж", "écran 1.h5")
    record.parent.mkdir()
    with (
        bench_meter(desktop.frame_buffer()) as port,
        started(
            "run", "--meter", "cs100a", "--port", port, "--settle", 0.02, "--warmup", "off", "--out", record
        ) as run,
    ):
        wait_until(lambda: readings(record) > 10)
        with record.open("rb"):  # as MATLAB does after H5F.open
            wait_until(lambda: readings(record) > 180, 200)
            photopic("pause", record)
            wait_until(lambda: shown(record)["state"] == "paused")
            assert "not finished" in photopic("export", record, "--format", "ptb", "--out", "early.mat")
            with started("watch", record):
                wait_until(lambda: "écran 1.h5" in desktop.xdotool("getactivewindow", "getwindowname"))
            wait_until(lambda: (desktop.pixels() == 0).mean() > 0.9)  # black, but for the notice
            photopic("continue", record)
            text = finished(run)
            assert "Another program had" in text
            assert (api.load(record).verdict, shown(record)["status"]) == ("fit", "complete")
    assert "d'été \\u0416" in text
    assert "dE00" in text
    assert "Another program had" not in photopic("resume", record)
    assert [one.name for one in record.parent.glob("*.h5*")] == [record.name]
    table = loadmat(record.with_name("écran 1-gamma.mat"))["gammaTable"]
    assert np.sqrt(np.mean((table**GAMMAS - np.linspace(0, 1, 256)[:, None]) ** 2)) < 0.0002


def test_a_closed_console_ends_a_run_in_order(open_desktop):
    desktop, card, screen = open_desktop(), WindowsCard(), r"\\.\DISPLAY1"
    card.write(screen, identity(256) // 2)
    with bench_meter(desktop.frame_buffer()) as port:
        with started(*RUN, "--port", port, "--settle", 0.05) as run:
            wait_until(lambda: readings() > 12)
            assert is_identity(card.read(screen))
            interrupt(run, "close")
            assert "photopic resume run.h5" in run.communicate(timeout=60)[0]
        assert not Path("run.h5.journal").exists()
        assert card.read(screen).max() == 65535 // 2
        card.write(screen, identity(256))
        photopic("resume", RECORD)
    assert shown(RECORD)["verdict"] == "fit"


def test_a_click_in_the_console_cannot_halt_a_run(open_desktop):
    desktop = open_desktop()
    with bench_meter(desktop.frame_buffer()) as port, at_a_terminal(*RUN, "--port", port) as (run, type_in):
        next(line for line in run.stdout if "Aim the meter" in line)
        type_in("\n")
        wait_until(readings)
        assert not int(at_its_console(run, "mode")) & QUICK_EDIT


def test_output_that_is_redirected_is_in_the_code_page(record):
    with Path("shown.txt").open("wb") as file:
        subprocess.run([COMMAND, "show", record], stdin=subprocess.DEVNULL, stdout=file, check=True)
    text = Path("shown.txt").read_text(encoding="locale")
    assert "cd/m²" in text
    assert "?" not in text


@pytest.mark.parametrize("name", ["run 12:30.h5", "aux.h5", "run?.h5"])
def test_a_name_that_windows_cannot_have_is_refused(name):
    Path("plan.toml").write_text('[virtual]\ndisplay = "lcd"')
    assert "Windows cannot have" in refused("run", "plan.toml", "--out", name)
    assert [path.name for path in Path().iterdir()] == ["plan.toml"]


def test_an_export_that_a_spreadsheet_holds_is_refused_and_kept(record):
    words = ("export", record, "--format", "readings", "--out", "table.csv")
    photopic(*words)
    with Path("table.csv").open("rb") as held:
        assert "open in another program" in refused(*words)
        assert held.read()
    assert not Path("table.csv.partial").exists()
