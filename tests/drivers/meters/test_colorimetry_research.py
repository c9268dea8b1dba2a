"""The replies to RC and RM are quoted in criprobe's tests, or laid out as those are."""

import pytest

from photopic.drivers.meter import GarbledReply, MeterFault, Quality
from photopic.drivers.meters.spectral.colorimetry_research import CR100, CR250
from photopic.drivers.virtual.meters.colorimetry_research import CR100Emulator, CR250Emulator
from support.emulated import Bench
from support.transcript import transcript


def said(command, reply):
    return command + b"\r\n", reply + b"\r\n"


def ok(command, value):
    return said(command, b"OK:0:%b:%b" % (command, value))


def accepted(*settings):
    return [said(b"SM " + one, b"OK:0:SM %b:No errors" % one.split()[0]) for one in settings]


def set_up(kind=b"2", own=(b"Speed 1", b"CMF 0"), sync=(b"SyncMode 0",)):
    return [
        ok(b"RC Model", b"CR-250"),
        ok(b"RC InstrumentType", kind),
        *accepted(b"ExposureMode 0", b"ExposureX 1", b"UserCalibMode 0", *own, *sync),
        *[ok(b"RS Filter", b"None,None,None"), ok(b"RC ID", b"A00489"), ok(b"RC Firmware", b"1.26")],
        *[ok(b"RS Accessory", b"Standard"), ok(b"RC Accessory", b"1\r\n0,Standard,Radiance")],
    ]


COLORIMETER = {"kind": b"1", "own": (b"Mode 0", b"RangeMode 0")}
# 1.369 mW/(sr m² nm) at each wavelength is 99.9 cd/m²: 683 lm/W times the 106.857 nm under V(λ).
COLOUR = [ok(b"M", b"No errors"), ok(b"RM XYZ", b"9.990e+01,9.990e+01,9.990e+01")]
RADIANCE = ok(b"RM Radiometric", b"0,3.209e-01,8.835e+17")


def spectrum(head=b"380.0,780.0,2.0,201", value=b"1.369e-03"):
    return ok(b"RM Spectrum", head + (b"\r\n" + value) * 201)


@pytest.mark.parametrize("echo", [False, True])
def test_a_cr250_gives_a_colour_and_a_spectrum_with_or_without_its_echo(echo):
    steps = [(one, (b">" + one) * echo + reply) for one, reply in [*set_up(), *COLOUR, RADIANCE, spectrum()]]
    with transcript(CR250, steps) as meter:
        found = meter.read()
    assert found.xyY == pytest.approx((1 / 3, 1 / 3, 99.9))
    assert (found.spectrum.start, found.spectrum.step, found.spectrum.radiance) == (380, 2, (1.369e-3,) * 201)
    assert meter.about["serial"] == "A00489"


def test_a_spectrum_with_no_sound_grid_is_dropped_with_a_warning_and_the_colour_is_kept():
    told = []
    steps = [*set_up(), *COLOUR, RADIANCE, spectrum(b"380.0,0.0,2.0,201")]
    with transcript(CR250, steps, warn=told.append) as meter:
        found = meter.read()
    assert (found.xyY[2], found.spectrum) == (99.9, None)
    assert "spectra are not kept" in told[0]


@pytest.mark.parametrize(
    ("steps", "error", "words"),
    [
        ([*COLOUR, RADIANCE, spectrum(value=b"1.369e+00")], GarbledReply, "spectrum gives"),
        ([*COLOUR, ok(b"RM Radiometric", b"1,3.209e-01,8.835e+17")], MeterFault, "not measure luminance"),
        ([COLOUR[0], (COLOUR[1][0], RADIANCE[1])], GarbledReply, "no sense"),
        ([said(b"M", b"ER:-303:M:Light intensity is fluctuating")], GarbledReply, "meter.refresh"),
        ([said(b"M", b"ER:-331:M:Hardware malfunction")], MeterFault, "Hardware"),
    ],
)
def test_what_is_not_this_patchs_radiance_is_refused(steps, error, words):
    with transcript(CR250, [*set_up(), *steps]) as meter, pytest.raises(error, match=words):
        meter.read()


def test_a_reading_with_a_warning_is_flagged():
    steps = [*set_up(**COLORIMETER), said(b"M", b"OK:100:Light intensity too low:M"), COLOUR[1]]
    with transcript(CR100, steps) as meter:
        assert meter.read().quality is Quality.DIM


def test_a_patch_that_gives_no_sync_is_read_without_and_flagged():
    on = (b"SyncMode 2", b"SyncFreq 119.88")
    steps = [said(b"M", b"ER:-302:M:Cannot sync"), *accepted(b"SyncMode 0"), *COLOUR, *accepted(*on)]
    with transcript(CR100, [*set_up(**COLORIMETER, sync=on), *steps], refresh=119.88) as meter:
        found = meter.read()
    assert (found.xyY[2], found.quality) == (99.9, Quality.DIM)


@pytest.mark.parametrize(("setting", "needed"), [("UserCalibMode", True), ("RangeMode", False)])
def test_old_firmware_is_refused_only_if_a_stored_correction_may_stay_in_force(setting, needed):
    meter, emulator = Bench().attach(CR100, CR100Emulator)
    del emulator.settings[setting]
    if needed:
        with pytest.raises(GarbledReply, match=setting):
            meter.open()
    else:
        assert meter.open()["accessory"] == "Standard"


def test_an_accessory_for_lux_is_refused_and_declared_filters_are_named():
    told = []
    meter, emulator = Bench().attach(CR100, CR100Emulator, warn=told.append)
    emulator.filters = "ND-100-1,None,None"
    assert meter.open()["filters"] == "ND-100-1"
    assert "ND-100-1" in told[0]
    emulator.accessory = None  # as for firmware that lacks the command
    assert meter.open()["accessory"] == "unknown"
    assert "Check that it is cd/m²" in told[1]
    emulator.accessory = "IR-100"
    with pytest.raises(MeterFault, match="not measure luminance"):
        meter.open()


@pytest.mark.parametrize(("driver", "emulator"), [(CR100, CR250Emulator), (CR250, CR100Emulator)])
def test_the_other_kind_of_meter_gets_its_name(driver, emulator):
    with pytest.raises(MeterFault, match=f"is a {emulator.model}"):
        Bench().attach(driver, emulator)[0].open()
