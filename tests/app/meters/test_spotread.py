"""How spotread is started: the real program with serial meters, and a stand-in with USB meters."""

import re
from contextlib import closing
from pathlib import Path

import pytest

import photopic as api
from photopic.drivers.catalogue import find_driver
from photopic.drivers.clock import SystemClock
from photopic.drivers.meter import Disconnected, MeterOptions
from photopic.drivers.virtual.meters.jeti import SpecbosEmulator, SpectravalEmulator
from photopic.drivers.virtual.meters.klein import K10Emulator
from support import emulated
from support.commands import photopic
from support.correction import CCMX
from support.real_spotread import photopic_among, serial_device
from support.stand_in_spotread import I1_DISPLAY, StandIn

DOCTOR = ("doctor", "--meter", "spotread")
ORANGE = "20 cd/m², x 0.4800, y 0.4000"
SPECTRUM = "spectrum from 380 to 780 nm"
SENSOR = emulated.Bench(light=emulated.ORANGE).sensor


@pytest.fixture
def spotread(monkeypatch):
    monkeypatch.setattr("photopic.service.meters.doctor.Doctor._open_screen", lambda *_: None)
    return StandIn(monkeypatch)


def meter(**options):
    return closing(find_driver("spotread").make(MeterOptions(**options), SystemClock()))


@pytest.mark.parametrize("name", ["ttyUSB0", "ttyS0", "ttyHS0"])  # pyserial does not list the last
def test_the_real_program_writes_to_no_port_when_its_usb_meter_is_unplugged(name):
    with serial_device() as (port, heard):
        text = photopic_among({name: port}, *DOCTOR)
    assert heard == b""
    assert "spotread finds no meter on USB" in text


def test_the_real_program_reads_a_named_serial_meter_at_240_hz_with_no_hidden_correction(monkeypatch):
    """Given the matrix, it would refuse this meter. Given 240 Hz, it would refuse any."""
    Path("hidden.ccmx").write_text(CCMX)
    monkeypatch.setenv("ARGYLL_COLMTER_COR_MATRIX", "hidden.ccmx")
    Path("plan.toml").write_text("[meter]\nrefresh = 240")
    with serial_device() as (other, heard), serial_device(SpecbosEmulator(SENSOR)) as (port, asked):
        ports = {"ttyUSB0": other, "ttyUSB1": port}
        text = photopic_among(ports, *DOCTOR, "plan.toml", "--port", "/dev/ttyUSB1")
    assert f"{ORANGE}, {SPECTRUM}" in text
    assert heard == b""
    assert b"*conf:cycmod 1" in asked
    assert float(re.search(rb"\*conf:cyctim ([\d.]+)", asked)[1]) == pytest.approx(2e6 / 240, abs=1)


@pytest.mark.parametrize(("emulator", "spectra"), [(SpectravalEmulator, True), (K10Emulator, False)])
def test_the_real_program_reads_our_emulators_with_a_spectrum_where_there_is_one(emulator, spectra):
    with serial_device(emulator(SENSOR)) as (port, _):
        text = photopic_among({"ttyUSB0": port}, *DOCTOR, "--port", "/dev/ttyUSB0")
    assert ORANGE in text
    assert (SPECTRUM in text) == spectra


@pytest.mark.parametrize(
    ("begun", "resumed", "refused"),
    [
        (f"hid:/10 ({I1_DISPLAY})", "hid:/10 (Datacolor Spyder5)", True),
        (f"hid:/10 ({I1_DISPLAY})", f"hid:/12 ({I1_DISPLAY})", False),
        ("COM3", "COM4", False),
    ],
)
def test_a_run_is_not_resumed_with_another_instrument(spotread, begun, resumed, refused):
    def go(start, entry, *arguments, **flags):
        def painter(_):
            raise KeyboardInterrupt

        spotread.plug(entry)
        with pytest.raises((api.Interrupted, ValueError)) as end:
            start(*arguments, painter=painter, port="1" if "(" in entry else entry, **flags)
        return str(end.value)

    go(api.run, begun, meter="spotread", out="run.h5")
    assert ("was begun with a X-Rite i1 DisplayPro" in go(api.resume, resumed, "run.h5")) == refused
    assert len(spotread.starts) == 1


@pytest.mark.parametrize(
    ("ports", "options"),
    [(["COM1"], []), (["/dev/ttyS0"], ["--port", 1]), ([f"hid:/10 ({I1_DISPLAY})", "COM3"], ["--port", 2])],
)
def test_a_number_never_leads_to_a_serial_port(spotread, ports, options):
    spotread.plug(*ports)
    assert "name its port" in photopic(*DOCTOR, *options, status=1)
    assert spotread.starts == []


def test_a_port_that_is_not_in_the_list_is_refused_with_the_list(spotread):
    spotread.plug("COM1", "COM3")
    assert re.search(r"COM4.*COM1, COM3", photopic(*DOCTOR, "--port", "COM4", status=1))
    assert ORANGE in photopic(*DOCTOR, "--port", "COM3")
    assert [start["port"] for start in spotread.starts] == ["COM3"]


@pytest.mark.parametrize("second", ["COM1", "hid:/11 (Datacolor Spyder5)", f"hid:/11 ({I1_DISPLAY})"])
def test_a_meter_that_is_unplugged_in_a_run_is_not_replaced_by_the_next_in_the_list(spotread, second):
    spotread.plug(f"hid:/10 ({I1_DISPLAY})", second)
    with meter() as opened:
        opened.open()
        spotread.plug(second)
        with pytest.raises(Disconnected, match=r"i1 DisplayPro.*Plug it back"):
            opened.open()
        spotread.plug(second, back := f"hid:/12 ({I1_DISPLAY})")
        opened.open()
        assert opened.read().xyY[2] == 20
    assert [start["port"] for start in spotread.starts] == [back]


@pytest.mark.parametrize(("hertz", "given"), [(60, 60), (150, 150), (165, 82.5), (360, 120), (500, 125)])
def test_a_fast_displays_rate_is_given_as_whole_frames_within_the_programs_limit(spotread, hertz, given):
    Path("plan.toml").write_text(f'[meter]\ndisplay_type = "r"\nrefresh = {hertz}')
    assert ORANGE in photopic(*DOCTOR, "plan.toml")
    assert spotread.starts[0]["arguments"].endswith(f"-y r -Y R:{given}")


def test_a_setting_that_the_program_refuses_is_not_called_a_missing_meter(spotread):
    Path("plan.toml").write_text('[meter]\ndisplay_type = "z"')
    text = photopic(*DOCTOR, "plan.toml", status=1)
    assert re.search(r"i1 DisplayPro.*display type matching 'z'", text)
    assert "no meter" not in text


@pytest.mark.parametrize("name", ["ARGYLL_COLMTER_CAL_SPEC_SET", "ARGYLL_COLMTER_COR_MATRIX"])
def test_a_correction_in_the_environment_is_left_out_and_other_settings_are_noted(
    spotread, monkeypatch, name
):
    monkeypatch.setenv(name, "lab.ccss")
    monkeypatch.setenv("I1D3_DISABLE_AIO", "yes")
    text = photopic(*DOCTOR)
    environment = spotread.starts[0]["environment"]
    assert (environment.get(name), environment["I1D3_DISABLE_AIO"]) == (None, "yes")
    assert re.search(f"{name}.*not applied.*--ccmx", text)
    assert "environment: I1D3_DISABLE_AIO=yes" in text


@pytest.mark.parametrize(
    ("windows", "version", "warned"),
    [(True, "2.3.1", True), (True, "3.2.0", False), (True, "3.10.0", False), (False, "2.3.1", False)],
)
def test_a_version_that_loses_keys_on_windows_is_named(spotread, monkeypatch, windows, version, warned):
    monkeypatch.setattr("photopic.drivers.machine.WINDOWS", windows)
    spotread.plug(f"hid:/10 ({I1_DISPLAY})", version=version)
    text = photopic(*DOCTOR)
    assert f"ArgyllCMS: {version}" in text
    assert ("3.2.0 or later" in text) == warned
