"""`meters`, `doctor` and `flicker`, on pseudo-terminals, real pipes and an emulated USB bus."""

import errno
import re
import shlex
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo
from usb.core import USBError

from photopic.drivers.clock import VirtualClock
from photopic.drivers.virtual.meters.brontes import BrontesEmulator
from photopic.drivers.virtual.meters.crs import ColorCALEmulator
from photopic.drivers.virtual.usb import EmulatedBus
from support.bench_meter import bench_meter
from support.commands import photopic, refused
from support.emulated import Bench, on_terminal
from support.machine import NO_SCREEN, needs_x11, python_program

CS150SERVER = """
import sys
sys.stdout.reconfigure(newline="")
for line in sys.stdin:
    if line == "EXIT\\n":
        break
    print("SUCCESS,20,0.48,0.4" if line == "MEASURE\\n" else "SUCCESS,Done", end="\\r\\n", flush=True)
"""


def doctor(*options, status=1):
    """With no desktop the screen is a problem, whatever the meter does."""
    return photopic("doctor", *options, status=status)


@pytest.fixture
def no_window(monkeypatch):
    """Saves starting Qt only to learn that there is no display."""
    monkeypatch.setattr("photopic.service.meters.doctor.Doctor._open_screen", lambda *_: None)


@pytest.fixture
def bus(monkeypatch):
    """What pyusb takes for the computer's USB."""
    made = EmulatedBus(BrontesEmulator(Bench().sensor), VirtualClock(0))
    monkeypatch.setattr("usb.backend.libusb1.get_backend", lambda: made)
    return made


@pytest.fixture
def ports(monkeypatch):
    port = ListPortInfo("/dev/ttyUSB7", skip_link_detection=True)
    port.vid, port.pid, port.description = 0x06CD, 0x0121, "Keyspan [red]"
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [port])


def test_meters_lists_drivers_and_ports_and_opens_none(bus, ports):
    with patch("serial.Serial") as opened, patch.object(bus, "bulk_write") as sent:
        text = photopic("meters")
    assert re.search(r"ls100 +luminance +serial", text)
    assert re.search(r"il1700 .*experimental", text)
    assert "/dev/ttyUSB7  Keyspan [red] (USB 06CD:0121)" in text
    assert "1781:0E98:00032  Admesy Brontes-LL" in text
    assert not opened.called
    assert not sent.called


def test_a_sound_rig_passes_and_its_bytes_are_saved(open_desktop):
    with bench_meter(open_desktop().frame_buffer()) as port:
        text = doctor("--meter", "cs100a", "--port", port, "--transcript", "bytes.txt", status=0)
    assert "320x240" in text
    assert re.search(r"White: 120.2 cd/m², x 0.3127, y 0.3290\n.*Black: 0.2 cd/m², .*dim", text)
    assert "does not see" not in text
    assert "taken as cd/m²" in text
    saved = Path("bytes.txt").read_text(encoding="utf-8")
    assert f"open {port}, SerialFormat(baud=4800, data_bits=7" in saved
    assert r"> b'MES\r\n'" in saved
    assert r"OK00,  120.2, .3127, .3290\r\n" in "".join(re.findall(r"< b'(.*)'", saved))


def test_a_meter_that_looks_elsewhere_a_wrong_refresh_and_wayland_are_warned_of(
    open_desktop, bus, monkeypatch
):
    open_desktop()
    monkeypatch.setenv("XDG_SESSION_TYPE", "wayland")
    if sys.platform == "linux":
        monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    Path("plan.toml").write_text("[meter]\nrefresh = 85")
    text = doctor("plan.toml", "--meter", "brontes-ll", status=0)
    assert "meter.refresh is 85 Hz" in text
    assert "does not see the patches" in text
    assert "X11 (Xorg) session" in text


def test_nothing_is_sent_where_the_user_did_not_point(bus, ports, no_window):
    with patch("serial.Serial") as opened, patch.object(bus, "bulk_write") as sent:
        assert "none is named" in doctor(status=0)
        assert "--port" in refused("doctor", "--meter", "cs100a")
    assert not opened.called
    assert not sent.called


def test_an_absent_port_and_no_display_are_both_named():
    text = doctor("--meter", "ls100", "--port", "absent")
    assert "There is no port absent" in text
    assert NO_SCREEN in text


@needs_x11
def test_a_missing_qt_library_is_named(open_desktop, monkeypatch, tmp_path):
    open_desktop()
    (tmp_path / "libxcb-icccm.so.4").touch()
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    assert re.search(r"libxcb-icccm.so.4.*apt install", doctor())


def test_a_busy_port_is_named(no_window):
    with on_terminal(ColorCALEmulator(Bench().sensor)) as port:
        with serial.Serial(port, exclusive=True):
            assert "is busy" in doctor("--meter", "colorcal", "--port", port)
        assert "100 cd/m²" in doctor("--meter", "colorcal", "--port", port, status=0)


def test_a_minolta_that_is_not_in_remote_mode_gets_the_f_key(no_window):
    bench = Bench("cs100a")
    bench.fail("silent")
    with patch("photopic.service.meters.doctor.real_meter", return_value=bench.meter):
        assert "holding the white F key" in doctor("--meter", "cs100a", "--port", "any")


@pytest.mark.skipif(sys.platform != "linux", reason="there is no udev")
def test_no_permission_for_usb_gives_the_udev_rules(bus, no_window):
    with patch.object(bus, "open_device", side_effect=USBError("Access denied", -3, errno.EACCES)):
        text = doctor("--meter", "brontes", "--port", "1781:0E98:00032")
    rules = Path(shlex.split(text.partition("sudo cp ")[2])[0]).read_text()
    assert 'ATTR{idVendor}=="1781", ATTR{idProduct}=="0e98"' in rules


def test_no_libusb_is_named_and_the_list_still_comes(monkeypatch, no_window):
    for backend in ("libusb1", "libusb0", "openusb"):
        monkeypatch.setattr(f"usb.backend.{backend}.get_backend", lambda: None)
    assert "apt install libusb" in doctor("--meter", "brontes")
    assert re.search(r"(?s)cs100a.*apt install libusb", photopic("meters"))


def test_cs150server_is_read_through_its_pipes(monkeypatch, tmp_path, no_window):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "cs150server is not found" in doctor("--meter", "cs150")
    python_program("cs150server", CS150SERVER)
    assert "20 cd/m², x 0.4800, y 0.4000" in doctor("--meter", "cs150", status=0)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (None, "spotread is not found"),
        ("raise SystemExit('libX11.so.6: no such file')", "lists no ports.*libX11"),
        ("input()", r"hangs.*spotread -\?"),
    ],
)
def test_a_spotread_that_gives_no_list_is_named(script, words, monkeypatch, tmp_path, no_window):
    monkeypatch.setenv("PATH", str(tmp_path))
    if script:
        python_program("spotread", script)
    if script == "input()":
        monkeypatch.setattr("photopic.drivers.meters.argyll.LIST_SECONDS", 0.1)
    assert re.search(words, doctor("--meter", "spotread"))


def test_the_transcript_never_takes_a_records_place(record):
    assert "never overwritten" in refused("doctor", "--transcript", record)


def test_flicker_gives_the_lights_frequency_and_saves_the_trace(open_desktop, bus, monkeypatch):
    open_desktop()
    monkeypatch.setattr(BrontesEmulator, "flicker", (239.76, 0.2))
    text = photopic("flicker", "--meter", "brontes-ll", "--out", "trace.csv")
    assert float(re.search(r"frequency: ([\d.]+) Hz", text)[1]) == pytest.approx(239.76, abs=0.3)
    assert "14 % of its mean" in text
    seconds, counts = np.loadtxt("trace.csv", delimiter=",", skiprows=1).T
    assert np.corrcoef(counts, np.sin(2 * np.pi * 239.76 * seconds))[0, 1] > 0.99


def test_flicker_needs_a_meter_that_samples_in_bursts():
    assert "bursts" in refused("flicker", "--meter", "cs100a", "--port", "absent")
