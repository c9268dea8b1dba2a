"""Windows and macOS, against fakes with the signatures of their C functions."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, c_float, c_int, c_uint16, c_uint32, c_void_p, c_wchar_p
from types import SimpleNamespace

import numpy as np
import pytest
from wakepy import Method, keep
from wakepy.core import PlatformType

from photopic.drivers.machine import macos, windows
from photopic.drivers.machine.holding import held_machine

DEVICE = r"\\.\DISPLAY2"
WINDOWS = {"name": DEVICE, "pixels": [1920, 1080], "platform": "windows"}
MAC = {"name": "Color LCD", "pixels": [2880, 1800], "platform": "cocoa"}
IDENTITY = [257 * slot for slot in range(256)] * 3
OWN = [gain * slot for gain in (250, 240, 230) for slot in range(256)]
NIGHT = [gain * slot for gain in (257, 200, 150) for slot in range(256)]


class Gdi:
    HANDLE = 1 << 8 * ctypes.sizeof(c_void_p) - 2  # lost if it is taken for an int

    def __init__(self):
        self.ramp, self.open, self.setting, self.mask = OWN, 0, "works", 0xFFFF
        self.CreateDCW = CFUNCTYPE(c_void_p, c_wchar_p, c_wchar_p, c_wchar_p, c_void_p)(self._create)
        self.DeleteDC = CFUNCTYPE(c_int, c_void_p)(self._delete)
        self.GetDeviceGammaRamp = CFUNCTYPE(c_int, c_void_p, POINTER(c_uint16 * 768))(self._get)
        self.SetDeviceGammaRamp = CFUNCTYPE(c_int, c_void_p, POINTER(c_uint16 * 768))(self._set)

    def _create(self, driver, device, port, mode):
        self.open += device == DEVICE
        return self.HANDLE if device == DEVICE else None

    def _delete(self, handle):
        self.open -= handle == self.HANDLE
        return 1

    def _get(self, handle, ramp):
        ramp.contents[:] = self.ramp
        return handle == self.HANDLE

    def _set(self, handle, ramp):
        if self.setting == "works":
            self.ramp = [entry & self.mask for entry in ramp.contents]
        return handle == self.HANDLE and self.setting != "refuses"


class CoreGraphics:
    def __init__(self, points):
        self.points = points
        self.tables = {display: np.outer([1, 0.9, 0.8], np.linspace(0, 1, 256) ** 0.8) for display in points}
        floats, count = [POINTER(c_float)] * 3, POINTER(c_uint32)
        self.CGGetOnlineDisplayList = CFUNCTYPE(c_int, c_uint32, count, count)(self._list)
        self.CGDisplayGammaTableCapacity = CFUNCTYPE(c_uint32, c_uint32)(lambda _: 1024)
        self.CGGetDisplayTransferByTable = CFUNCTYPE(c_int, c_uint32, c_uint32, *floats, count)(self._get)
        self.CGSetDisplayTransferByTable = CFUNCTYPE(c_int, c_uint32, c_uint32, *floats)(self._set)
        self.CGDisplayBounds = lambda display: macos.Bounds(0, 0, *points[display])

    def _list(self, most, displays, count):
        for place, display in enumerate(self.points):
            displays[place], count[0] = display, place + 1
        return 0

    def _get(self, display, capacity, red, green, blue, count):
        if display not in self.tables:
            return 1001
        count[0] = self.tables[display].shape[1]
        for channel, values in zip((red, green, blue), self.tables[display], strict=True):
            np.ctypeslib.as_array(channel, [count[0]])[:] = values
        return 0

    def _set(self, display, size, *channels):
        self.tables[display] = np.array([channel[:size] for channel in channels])
        return 0


@pytest.fixture(autouse=True)
def desktop_service(monkeypatch):
    """Real wakepy, with one method that only takes note."""
    presenting = keep.presenting
    monkeypatch.setattr(keep, "presenting", lambda **given: presenting(methods=[Noted.name], **given))
    monkeypatch.setattr(Noted, "calls", [])
    return Noted.calls


class Noted(Method):
    name, mode_name, supported_platforms = "noted", "keep.presenting", (PlatformType.ANY,)
    calls = None

    def caniuse(self):
        return self.calls is not None  # wakepy knows of this class in other tests too

    def enter_mode(self):
        self.calls.append("held")

    def exit_mode(self):
        self.calls.append("released")


@pytest.fixture
def gdi(monkeypatch):
    fake = Gdi()
    monkeypatch.setattr(windows, "gdi32", lambda: fake)
    yield fake
    assert fake.open == 0


def mac_with(monkeypatch, points):
    fake = CoreGraphics(points)
    monkeypatch.setattr(macos, "core_graphics", lambda: fake)
    return SimpleNamespace(tables=fake.tables, before=dict(fake.tables))


def test_wakepy_holds_for_the_length_of_the_run(gdi, desktop_service):
    with held_machine(WINDOWS) as machine:
        assert desktop_service == ["held"]
    assert desktop_service == ["held", "released"]
    assert machine.about["kept_awake_by"] == ["noted"]


def test_a_machine_that_cannot_be_kept_awake_is_a_warning(gdi, monkeypatch):
    monkeypatch.setattr(Noted, "enter_mode", lambda _: 1 / 0)
    with held_machine(WINDOWS) as machine:
        assert machine.about["kept_awake_by"] == []
    assert "could not be held off" in str(machine.findings[0])


def test_windows_sets_checks_and_restores(gdi):
    with held_machine(WINDOWS) as machine:
        assert gdi.ramp == IDENTITY
        gdi.ramp = NIGHT
        assert [machine.ramp_changed(), machine.ramp_changed()] == [True, False]
        assert gdi.ramp == IDENTITY
    assert gdi.ramp == OWN


@pytest.mark.parametrize("mask", [0xFF00, 0xFFC0])
def test_a_card_that_drops_low_bits_still_holds_identity(gdi, mask):
    gdi.mask = mask
    with held_machine(WINDOWS) as machine:
        assert not machine.ramp_changed()
    assert (machine.about["video_ramp"]["state"], machine.findings) == ("identity", [])


@pytest.mark.parametrize("setting", ["refuses", "pretends"])
def test_a_ramp_that_cannot_be_set_is_recorded_and_still_watched(gdi, setting):
    gdi.setting = setting
    with held_machine(WINDOWS) as machine:
        assert machine.about["video_ramp"]["state"] == "not identity"
        assert "cannot be set" in str(machine.findings[0])
        assert not machine.ramp_changed()
        gdi.ramp = NIGHT
        assert [machine.ramp_changed(), machine.ramp_changed()] == [True, False]


def test_a_locked_ramp_that_is_identity_needs_no_warning(gdi):
    gdi.ramp, gdi.setting = IDENTITY, "refuses"
    with held_machine(WINDOWS) as machine:
        assert (machine.about["video_ramp"]["state"], machine.findings) == ("identity", [])


def test_identity_that_cannot_be_had_back_is_reported_at_every_check(gdi):
    with held_machine(WINDOWS) as machine:
        gdi.ramp, gdi.setting = NIGHT, "pretends"
        assert [machine.ramp_changed(), machine.ramp_changed()] == [True, True]


def test_a_failed_restore_is_made_good_by_the_next_run(gdi):
    with held_machine(WINDOWS):
        gdi.setting = "refuses"
    with held_machine(WINDOWS):
        gdi.setting = "works"
    assert gdi.ramp == OWN


def test_an_unknown_windows_screen_is_a_warning(gdi):
    with held_machine({**WINDOWS, "name": "none"}) as machine:
        assert machine.about["video_ramp"] == {"state": "unknown", "reason": "Windows has no screen none"}


def test_macos_holds_the_retina_screen_and_no_other(monkeypatch):
    mac = mac_with(monkeypatch, {7: (1920, 1080), 69733382: (1440, 900)})
    with held_machine(MAC) as machine:
        assert mac.tables[69733382] == pytest.approx(np.tile(np.arange(256) / 255, (3, 1)), abs=1e-6)
        assert mac.tables[7] is mac.before[7]
        assert not machine.ramp_changed()
    assert mac.tables[69733382] == pytest.approx(mac.before[69733382], abs=1e-5)


def test_twin_screens_are_both_held(monkeypatch):
    mac = mac_with(monkeypatch, {1: (1440, 900), 2: (1440, 900)})
    with held_machine(MAC) as machine:
        assert [table[2, 51] for table in mac.tables.values()] == pytest.approx([0.2, 0.2])
    assert "cannot be told apart" in machine.notes[0]


def test_a_core_graphics_error_during_the_run_is_a_warning(monkeypatch):
    mac = mac_with(monkeypatch, {1: (1440, 900)})
    with held_machine(MAC) as machine:
        del mac.tables[1]
        assert not machine.ramp_changed()
    assert "error 1001" in str(machine.findings[0])
