import pytest

from photopic.drivers.meter import Disconnected, GarbledReply, MeterFault, MeterOptions, Quality
from photopic.drivers.meters import cs150
from photopic.drivers.meters.spotread import Spotread, parse_result
from photopic.drivers.virtual.meters.bridges import SpotreadEmulator
from photopic.drivers.virtual.port import EmulatedPort
from photopic.solvers.errors import InputError
from support.emulated import Bench
from support.transcript import transcript

KEY = b" \n"
READY = b"Hit ESC or Q to exit, any other key to take a reading: "
WITH_SWITCH = b"Hit ESC or Q to exit, instrument switch or any other key to take a reading: "
RETRY = b"Hit Esc or Q to give up, any other key to retry:"
CAP = (
    b"Spot read needs a calibration before continuing\nSet instrument sensor to calibration position,\n"
    b" and then hit any key to continue,\n or hit Esc or Q to abort, or S to skip: "
)
RECORDED = b"\n Result is XYZ: 90.679712 88.502684 54.000202, D50 Lab: 95.372201 9.820863 18.363457\n"


@pytest.mark.parametrize("ready", [READY, WITH_SWITCH])
def test_the_recorded_result_is_read_and_quitting_takes_two_keys(ready):
    steps = [
        (b"", ready),
        (KEY, RECORDED + ready),
        (b"q\n", b"Spot read stopped at user request!\n" + RETRY),
        (b"q\n", b""),
    ]
    with transcript(Spotread, steps) as meter:
        assert meter.read().xyY == pytest.approx((0.388879, 0.379542, 88.502684), abs=1e-6)
        meter.close()


@pytest.mark.parametrize("cause", [b"misread (Too noisy)", b"communication problem."])
def test_a_misread_is_not_a_number_and_the_next_reading_works(cause):
    steps = [
        (b"", READY),
        (KEY, b"\nSpot read failed due to %b\n" % cause + RETRY),
        (KEY, READY),
        (KEY, RECORDED + READY),
    ]
    with transcript(Spotread, steps) as meter:
        with pytest.raises(GarbledReply, match=cause[:7].decode()):
            meter.read()
        assert meter.read().xyY[2] == 88.502684


def test_a_calibration_waits_for_the_person():
    asked = []
    failed = b"Calibration failed with 'Too bright' (0x2)\nHit any key to retry, or Esc or Q to abort:"
    steps = [(b"", CAP), (KEY, failed), (KEY, CAP), (KEY, b"Calibration complete\n" + READY)]
    with transcript(Spotread, steps, ask=asked.append):
        pass
    for request, words in zip(
        asked, ["position", "Too bright", "position", "back on the screen"], strict=True
    ):
        assert words in request


def test_a_calibration_prompt_is_not_answered_before_an_old_spotread_has_emptied_its_input():
    """Before 3.2.0, on Windows, it prints the prompt first."""

    class Forgetful(SpotreadEmulator):
        def receive(self, data):
            shown = 1.0  # when its greeting comes
            return (b"", 0) if bench.clock.ticks() < shown + 0.3 else super().receive(data)

    bench = Bench()
    port = EmulatedPort(Forgetful(bench.sensor, needs_calibration=True), bench.clock)
    meter = Spotread(port.open, bench.clock, MeterOptions(ask=lambda _: None))
    meter.open()
    assert meter.read().xyY[2] == 100


def test_a_calibration_is_never_answered_with_nobody_there():
    with (
        pytest.raises(MeterFault, match="calibration position"),
        transcript(Spotread, [(b"", CAP), (b"q\n", b"")]),
    ):
        pass


def test_a_calibration_that_falls_due_in_a_run_stops_it():
    with transcript(Spotread, [(b"", READY), (KEY, RECORDED + CAP)]) as meter:
        assert meter.read().xyY[2] == 88.502684
        with pytest.raises(MeterFault, match="calibrated again"):
            meter.read()


def with_flat_spectrum(head, values):
    """1 mW/(sr m² nm) at each wavelength is 72.98 cd/m²: 683 lm/W times the 106.857 nm under V(λ)."""
    spectrum = b"Spectrum from %b steps\r\n%b\r\nPeak value 1.000000 at (aprox.) 380.0 nm\r\n"
    return spectrum % (head, b", ".join(values)) + b"\r\n Result is XYZ: 72.980000 72.980000 72.980000, Yxy"


def test_a_spectrum_is_in_watts_on_a_grid_that_includes_both_ends():
    found = parse_result(with_flat_spectrum(b"370.000 to 730.000 nm in 109", [b"1e+000"] * 109)).spectrum
    assert found.wavelengths[[0, 3, -1]] == pytest.approx([370, 380, 730])
    assert set(found.radiance) == {0.001}


@pytest.mark.parametrize("values", [[b"1"] * 35, [b"1"] * 35 + [b"nan"], [b"0.001"] * 36])
def test_a_spectrum_that_is_short_or_in_another_unit_is_refused(values):
    with pytest.raises(GarbledReply):
        parse_result(with_flat_spectrum(b"380.000 to 730.000 nm in 36", values))


def test_a_diffuser_in_the_way_is_named():
    with pytest.raises(MeterFault, match="diffuser"):
        parse_result(b"Spot read failed due to the sensor being in the wrong position\n" + READY)


CONNECTED = [
    (b"CONNECT\n", b"\xef\xbb\xbfSUCCESS,Connected to CS-150\r\n"),
    (b"INTEG AUTO\n", b"SUCCESS,Integration time set\r\n"),
]


def test_cs150server_gives_luminance_first():
    steps = [(b"MEASURE\n", b"SUCCESS,80.25,0.3127,0.329\r\n"), (b"MEASURE\n", b"SUCCESS,5E-05,NaN,NaN\r\n")]
    with transcript(cs150.CS150, CONNECTED + steps) as meter:
        assert meter.read().xyY == (0.3127, 0.329, 80.25)
        dark = meter.read()
    assert (dark.xyY[2], dark.quality) == (5e-5, Quality.NO_CHROMA)


def test_an_ls150_needs_no_chromaticity():
    with transcript(cs150.LS150, [*CONNECTED, (b"MEASURE\n", b"SUCCESS,80.25\r\n")]) as meter:
        assert meter.read().xyY[2] == 80.25


@pytest.mark.parametrize(
    "reply", [b"ERROR,Polling failed\r\n", b"SUCCESS,80,25,0,31,0,33\r\n", b"SUCCESS,80.25\r\n"]
)
def test_an_error_of_cs150server_is_not_a_number(reply):
    with pytest.raises(GarbledReply):
        cs150.parse_reading(reply)


def test_cs150server_without_its_meter_says_so():
    steps = [(b"CONNECT\n", b"ERROR,ErConnectFailed\r\n"), (b"EXIT\n", b"")]
    with pytest.raises(Disconnected, match="ErConnectFailed"), transcript(cs150.CS150, steps):
        pass


def test_a_plan_cannot_start_another_program():
    cs150.server(MeterOptions(port=r"C:\lab tools\CS150Server.exe"))
    with pytest.raises(InputError, match="cs150server"):
        cs150.server(MeterOptions(port="/bin/sh"))
