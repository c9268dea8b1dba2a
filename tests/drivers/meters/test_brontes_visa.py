"""The Brontes through pyvisa."""

import sys
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest
from pyvisa_py.highlevel import PyVisaLibrary

from photopic.drivers.flicker import modulation
from photopic.drivers.meter import Disconnected, GarbledReply, MeterOptions, NoReply
from photopic.drivers.meters.brontes import Brontes
from photopic.drivers.virtual.meters.brontes import BrontesEmulator
from photopic.drivers.virtual.usb import EmulatedBus
from support.commands import photopic
from support.emulated import ORANGE, Bench
from support.visa import NI_NAME, install_visa, without_libusb

DECIMAL_NAME = "USB0::6017::3736::00032::0::INSTR"


@pytest.fixture
def bench(monkeypatch):
    made = Bench()
    made.bus = EmulatedBus(BrontesEmulator(made.sensor), made.clock, made.faults)
    made.visa = install_visa(monkeypatch, made.bus)
    made.meter = Brontes(MeterOptions(), made.clock)
    monkeypatch.setattr("photopic.service.meters.doctor.Doctor._open_screen", lambda *_: None)
    yield made
    made.meter.close()


def doctor(*options, status=0):
    return photopic("doctor", "--meter", "brontes-ll", *options, status=status)


@pytest.mark.parametrize("listed", [NI_NAME, DECIMAL_NAME])
@pytest.mark.parametrize("port", [None, NI_NAME, DECIMAL_NAME, "1781:0E98:00032"])
def test_it_is_listed_and_read_with_no_libusb(bench, listed, port):
    bench.visa.names = ["USB0::0x0699::0x0363::C065089::INSTR", listed]  # an oscilloscope comes first
    text = doctor(*["--port", port] * bool(port))
    assert "address: 1781:0E98:00032; link: VISA" in text
    assert "100 cd/m², x 0.3127, y 0.3290" in text
    assert photopic("meters").count("Admesy Brontes-LL") == 2  # the driver, and the meter
    assert "1781:0E98:00032  Admesy Brontes-LL" in photopic("meters")


def test_a_burst_comes_whole_whatever_its_bytes(bench):
    bench.light = (120, 120, 120)
    bench.meter.open()
    trace = bench.meter.burst()
    assert b"\n" in trace.counts.astype(">u2").tobytes()
    assert modulation(trace) == pytest.approx(10 / np.sqrt(2), rel=0.01)


@pytest.mark.parametrize(
    ("kind", "error"), [("silent", NoReply), ("garbled", GarbledReply), ("unplugged", Disconnected)]
)
def test_a_fault_is_named_and_the_meter_comes_back(bench, kind, error):
    bench.meter.open()
    bench.fail(kind, 30)
    with pytest.raises(error):
        bench.meter.read()
    bench.clock.sleep(30)
    bench.light = ORANGE
    if error is Disconnected:
        bench.meter.open()
    assert bench.meter.read().xyY[2] == 20


@pytest.mark.parametrize("seconds", [6, 8, 12, 40])
def test_a_late_reply_is_not_the_next_patchs(bench, seconds):
    bench.meter.open()
    bench.fail("late", seconds)
    with pytest.raises(NoReply):
        bench.meter.read()
    bench.light, found = ORANGE, []
    for _ in range(12):
        with suppress(NoReply, GarbledReply):
            found.append(bench.meter.read().xyY[2])
    assert set(found) == {20}


def test_no_two_programs_share_it(bench):
    bench.meter.open()
    assert "busy" in doctor(status=1)
    bench.meter.close()
    assert "100 cd/m²" in doctor()


def test_with_a_working_visa_an_absent_meter_is_not_blamed_on_libusb(bench):
    bench.fail("unplugged")
    text = doctor(status=1)
    assert "No Brontes is found" in text
    assert "libusb" not in text + photopic("meters")


def test_two_meters_need_a_choice(bench):
    bench.visa.names = [NI_NAME, NI_NAME.replace("00032", "NI-VISA-10001")]
    assert "1781:0E98:00032, 1781:0E98:NI-VISA-10001" in doctor(status=1)
    assert "address: 1781:0E98:NI-VISA-10001" in doctor("--port", "1781:0E98:NI-VISA-10001")


@pytest.mark.parametrize("trouble", [{"names": []}, {"locked": True}])
def test_libusb_serves_where_visa_does_not(bench, monkeypatch, trouble):
    for name, value in trouble.items():
        setattr(bench.visa, name, value)
    monkeypatch.setattr("usb.backend.libusb1.get_backend", lambda: bench.bus)
    assert "link: libusb" in doctor()


def test_an_emulated_meter_never_reaches_the_computers_visa(bench):
    assert Bench("brontes-ll").meter.open()["link"] == "libusb"


def test_pyvisa_py_is_never_asked_for_its_list_which_searches_the_network(bench, monkeypatch):
    monkeypatch.setattr(PyVisaLibrary, "list_resources", lambda *_: pytest.fail("it was asked"))
    monkeypatch.setenv("PYVISA_LIBRARY", "@py")
    assert "link: VISA" in doctor()


@pytest.mark.parametrize(("absent", "fix"), [("pyvisa", "pip install pyvisa"), ("library", "NI-VISA")])
@pytest.mark.parametrize("libusb", [False, True])
def test_on_windows_what_visa_lacks_is_named_first(monkeypatch, absent, fix, libusb):
    without_libusb(monkeypatch)
    if libusb:
        empty = SimpleNamespace(enumerate_devices=list)
        monkeypatch.setattr("usb.backend.libusb1.get_backend", lambda: empty)
    monkeypatch.setattr("photopic.drivers.machine.WINDOWS", True)
    monkeypatch.setenv("PYVISA_LIBRARY", "absent.dll")
    if absent == "pyvisa":
        monkeypatch.setitem(sys.modules, "pyvisa", None)
    with pytest.raises(Disconnected, match=f"{fix}.*libusb"):
        Brontes(MeterOptions(), Bench().clock).open()
