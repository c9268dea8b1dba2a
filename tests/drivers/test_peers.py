"""Other people's clients read our emulators, so that driver and emulator cannot share a misreading."""

import importlib
import logging
import sys
import time
import types
from functools import partial

import numpy as np
import pytest
from pyvisa_py.protocols.usbtmc import USBTMC
from usb.core import USBError

from photopic.drivers.virtual.meters.brontes import BrontesEmulator
from photopic.drivers.virtual.meters.colorimetry_research import (
    STORED_CORRECTION,
    CR100Emulator,
    CR250Emulator,
    CR300Emulator,
)
from photopic.drivers.virtual.meters.crs import ColorCALEmulator, OptiCALEmulator
from photopic.drivers.virtual.meters.klein import K10Emulator
from photopic.drivers.virtual.meters.minolta import CS100AEmulator, LS100Emulator
from photopic.drivers.virtual.meters.photo_research import PR650Emulator, PR655Emulator, PR670Emulator
from photopic.drivers.virtual.usb import EmulatedBus
from photopic.solvers.colorimetry import colour_science
from support.emulated import ORANGE, Bench


class Serial:
    """pyserial as the clients use it. They change the time-out, which a pseudo-terminal refuses at 7E2."""

    def __init__(self, emulator):
        self.emulator, self.unread = emulator, b""

    def write(self, data):
        self.unread += self.emulator.receive(data)[0]

    def read(self, size=1):
        data, self.unread = self.unread[:size], self.unread[size:]
        return data

    def readline(self):
        return self.read(self.unread.find(b"\n") + 1 or len(self.unread))

    def readlines(self):
        return list(iter(self.readline, b""))

    def readall(self):
        return self.read(len(self.unread))

    def inWaiting(self):
        return len(self.unread)

    in_waiting = property(inWaiting)
    is_open, timeout = True, None
    reset_input_buffer = readall

    def apply_settings(self, _):
        pass

    def isOpen(self):
        return True

    open = close = flush = isOpen


class Python2Serial(Serial):
    def write(self, text):
        super().write(text.encode("latin-1"))

    def read(self, size=1):
        return super().read(size).decode("latin-1")


@pytest.fixture
def client(monkeypatch):
    """Loads a client's module, whose serial port then leads to an emulator that sees orange."""
    # All that they want of PsychoPy is its log.
    monkeypatch.setitem(sys.modules, "psychopy", types.SimpleNamespace(logging=logging.getLogger("peer")))
    monkeypatch.setattr(time, "sleep", lambda _: None)

    def load(name, emulator, port=Serial):
        module = importlib.import_module(name)
        monkeypatch.setattr("serial.Serial", lambda *_, **__: port(emulator(Bench(light=ORANGE).sensor)))
        return module

    return load


def test_psychopy_reads_the_cs100a(client):
    meter = client("psychopy_minolta.minolta", CS100AEmulator).CS100A("port")
    assert meter.OK
    assert meter.get_xyY() == [0.48, 0.4, 20]


def test_psychopy_reads_the_ls100(client):
    meter = client("psychopy_minolta.minolta", LS100Emulator).LS100("port")
    assert meter.OK
    assert meter.getLum() == 20


def test_psychopy_reads_the_colorcal_through_its_matrix(client):
    meter = client("psychopy_crs.colorcal", ColorCALEmulator).ColorCAL("port")
    assert meter.measure() == pytest.approx((True, *ORANGE), abs=0.01)
    assert not meter.getNeedsCalibrateZero()


def test_psychopy_reads_the_optical(client, monkeypatch):
    """Its client is Python 2 code: it sends text, and decodes with a codec that is gone.

    It also takes the probe's serial for a number, which the manual's sample is not. Its commands, addresses
    and formula run unchanged.
    """
    module = client("psychopy_crs.optical", OptiCALEmulator, Python2Serial)
    monkeypatch.setattr(module, "_to_int", lambda text: int(text[::-1].encode("latin-1").hex(), 16))
    monkeypatch.setattr(module.OptiCAL, "_read_probe_serial_number", lambda _: 0)
    assert module.OptiCAL("port").read_luminance() == pytest.approx(20, abs=0.002)


def test_psychopy_reads_the_pr650(client, monkeypatch):
    monkeypatch.setattr(time, "clock", time.monotonic, raising=False)  # gone since Python 3.8
    meter = client("psychopy_photoresearch.pr", PR650Emulator).PR650("port")
    assert meter.OK
    assert meter.getLum() == 20
    assert meter.getLastSpectrum()[0].astype(float).tolist() == list(range(380, 781, 4))


@pytest.mark.parametrize(
    ("emulator", "model", "step"), [(PR655Emulator, "PR-655", 4), (PR670Emulator, "PR-670", 2)]
)
def test_psychopy_reads_the_pr655_and_pr670(client, emulator, model, step):
    """Its `measure` also wants reports 3 and 4, whose layout no source gives, so this calls its parts."""
    meter = client("psychopy_photoresearch.pr", emulator).PR655("port")
    assert meter.type == model
    for command in ("SU1", "M0"):
        assert int(meter.sendMessage(command)) == 0
    assert list(map(float, meter.getLastXY()[2:])) == [20, 0.48, 0.4]
    assert tuple(map(float, meter.getLastTristim()[2:])) == ORANGE
    # It skips two lines of head, as for the PR-650, and so loses 380 nm.
    assert meter.getLastSpectrum()[0].tolist() == list(range(380 + step, 781, step))


@pytest.fixture
def specio(client):
    colour_science()  # which its own import would let change how numpy prints
    return partial(client, "specio.device_implementations.colorimetry_research")


@pytest.mark.filterwarnings("ignore:Check colorimeter")
def test_specio_reads_the_cr100_with_the_stored_correction_that_it_does_not_turn_off(specio):
    meter = specio(CR100Emulator).CRColorimeter("port")
    assert meter.model == "CR-100"
    np.testing.assert_allclose(meter.measure().XYZ, ORANGE * STORED_CORRECTION, rtol=0.001)


@pytest.mark.filterwarnings("ignore:.*(Aligning|Trimming|Interpolating)")
@pytest.mark.parametrize(("emulator", "step"), [(CR250Emulator, 2), (CR300Emulator, 1)])
def test_specio_computes_the_light_from_the_spectra_of_the_cr250_and_cr300(specio, emulator, step):
    found = specio(emulator).CRSpectrometer("port").measure()
    assert found.spd.wavelengths.tolist() == list(range(380, 781, step))
    np.testing.assert_allclose(found.XYZ, ORANGE * STORED_CORRECTION, rtol=0.001)


def test_kleins_library_reads_the_k10a(client):
    meter = client("klein_colorimeter.device", K10Emulator).KClmtr()
    assert meter.connect("port")
    assert (meter.getModel(), meter.getSerialNumber()) == ("K-10-A", "U00000001")
    codes = importlib.import_module("klein_colorimeter.enums").KleinsErrorCodes
    assert meter.getNextMeasurement().errorcode == codes.AIMING_LIGHTS
    meter.setAimingLights(False)
    found = meter.getNextMeasurement()
    assert (found.bigxraw, found.bigyraw, found.bigzraw) == pytest.approx(ORANGE, rel=1e-4)
    assert (found.errorcode, found.redrange, found.greenrange, found.bluerange) == (0, 3, 3, 3)


def test_pyvisa_reads_the_brontes_and_aborts_a_request():
    bench = Bench(light=ORANGE)
    bus = EmulatedBus(BrontesEmulator(bench.sensor), bench.clock)
    meter = USBTMC(0x1781, 0x0E98, "00032", device_filters={"backend": bus}, timeout=5000)
    with pytest.raises(USBError, match="timed out"):
        meter.read(256)
    meter.write(b":MEAS:XYZ\n")
    assert meter.read(256) == b"24.000000,20.000000,6.000000,0,0\n"
    meter.write(b":SAMP:Y 4000,0\n")
    words = np.frombuffer(meter.read(20480), ">u2")
    assert (len(words), *words[:3]) == (4003, 550, 0, 0)
