import numpy as np
import pytest

from photopic.drivers.meter import GarbledReply, MeterFault, NoReply, Quality
from photopic.drivers.meters.spectral.photo_research import PR650, PR655, parse_spectrum, parse_tristimulus
from photopic.drivers.virtual.meters.photo_research import PR670Emulator
from photopic.drivers.virtual.meters.spectra import radiance_of
from photopic.solvers.colorimetry import colour_science, xyY_to_XYZ
from support.emulated import ORANGE, Bench
from support.transcript import transcript

# From the manual of the PR-655 and PR-670.
REPORTS = {
    1: b"00000,0,1.865e+01,0.4035,0.4202\r\n",
    2: b"00000,0,6.136e+01,1.865e+01,2.681e+01\r\n",
    5: b"00000,0,0.000e+000,1.827e-01,5.147e+01\r\n",
    110: b"00000,67065106\r\n",
    111: b"00000,PR-655\r\n",
    114: b"00000,2.22D\r\n",
    120: b"00000,201,0.00,380,780,2,256,7,247\r\n",
    601: b"00000,0,-1,-1,-1,0,0,0,0,0,1,2,0,0,0,60.00\r\n",
}
METRIC = REPORTS[601].replace(b"-1,0,0", b"-1,0,1")


def spectral_lines(layout, XYZ, step):
    """The manual's 9.910e-07, with the three bands that give a colour."""
    nm = range(380, 781, step)
    return b"".join(layout % pair for pair in zip(nm, np.add(radiance_of(XYZ, nm), 9.91e-7), strict=True))


SPECTRUM = REPORTS[5] + spectral_lines(b"%d,%.3e\r\n", (61.36, 18.65, 26.81), 2)
READING = [(b"M0\r", b"00000\r\n", 2), (b"D2\r", REPORTS[2]), (b"D5\r", SPECTRUM)]


def settings(*commands):
    return [(command + b"\r", b"0000\r\n") for command in commands]


def set_up(greeting=b" REMOTE MODE", units=METRIC, sync=(b"SS0",)):
    return [
        (b"Q", b""),
        (b"PHOTO", greeting),
        *settings(b"SU1", b"SO2", b"SN1", b"SE0", *sync),
        *((b"D%d\r" % number, REPORTS[number]) for number in (111, 110, 114, 120)),
        (b"D601\r", units),
    ]


@pytest.mark.parametrize("greeting", [b" REMOTE MODE", b"REMOTE MODE\r\n"])
def test_the_manuals_reports_are_read(greeting):
    with transcript(PR655, [*set_up(greeting), *READING, (b"Q", b"")]) as meter:
        found = meter.read()
        meter.close()
    np.testing.assert_allclose(xyY_to_XYZ(found.xyY), [61.36, 18.65, 26.81])
    assert (found.spectrum.wavelengths[[1, -1]].tolist(), found.spectrum.radiance[1]) == ([382, 780], 9.91e-7)
    assert list(meter.about.values())[:3] == ["Photo Research PR-655", "67065106", "2.22D"]


def test_the_manuals_setup_in_foot_lamberts_is_refused():
    steps = [*set_up(units=REPORTS[601]), (b"Q", b"")]
    with pytest.raises(MeterFault, match="foot-lamberts"), transcript(PR655, steps):
        pass


def test_the_emulator_gives_the_manuals_reports_byte_for_byte():
    bench = Bench(light=(61.36, 18.65, 26.81))
    emulator = PR670Emulator(bench.sensor)
    emulator.receive(b"PHOTO")
    assert [emulator.receive(b"D%d\r" % n)[0] for n in (120, 601)] == [REPORTS[120], REPORTS[601]]
    emulator.receive(b"SU1\r")
    assert emulator.receive(b"M2\r")[0] == REPORTS[2]
    bench.light = xyY_to_XYZ([0.4035, 0.4202, 18.65])
    assert emulator.receive(b"M1\r")[0] == REPORTS[1]


def test_a_failed_measurement_does_not_fetch_the_last_patchs_report():
    with transcript(PR655, [*set_up(), *READING, (b"M0\r", b"-0008\r\n")]) as meter:
        meter.read()
        found = meter.read()
    assert found.quality is Quality.UNDER_RANGE
    assert np.isnan(found.xyY).all()


def test_unsteady_light_is_measured_at_a_fixed_exposure_and_the_settings_are_put_back():
    sync = (b"SS3", b"SK85")
    steps = [
        (b"M0\r", b"-10\r\n"),
        *settings(b"SE2000", b"SS0"),
        (b"M0\r", b"-2\r\n"),
        *settings(b"SE500", b"SS0"),
        *READING,
        *settings(b"SE0", *sync),
    ]
    with transcript(PR655, set_up(sync=sync) + steps, refresh=85.0) as meter:
        assert meter.read().xyY[2] == 18.65


def test_a_refused_setting_is_named():
    steps = [*set_up()[:2], (b"SU1\r", b"-1009\r\n"), (b"Q", b"")]
    with pytest.raises(MeterFault, match="SU1"), transcript(PR655, steps):
        pass


@pytest.mark.parametrize(
    ("code", "quality", "Y"),
    [
        (b"00", "ok", 18.65),
        (b"18", "dim", 18.65),
        (b"10", "under-range", np.nan),
        (b"19", "over-range", np.nan),
    ],
)
def test_the_pr650s_quality_codes(code, quality, Y):
    found = parse_tristimulus(code + b",0,1.791E+01,1.865E+01,7.825E+00\r\n")
    np.testing.assert_equal((found.quality.value, found.xyY[2]), (quality, Y))


def test_illuminance_is_not_taken_for_luminance():
    with pytest.raises(MeterFault, match="not measuring luminance"):
        parse_tristimulus(b"00,1,1.791E+01,1.865E+01,7.825E+00\r\n")


def test_the_pr650_is_restarted_until_it_answers_and_is_set_to_metric():
    spectrum = b"00,0\r1.000E-01\r\n" + spectral_lines(b"%04d.,%.3E\r\n", (17.91, 18.65, 7.825), 4)
    steps = [
        (b"B0\n", b""),
        (b"B0\n", b"000\r\n"),
        (b"S01,,,,,0,01,1\n", b"00\r\n"),
        (b"M0\n", b"000\r\n", 12),
        (b"D2\n", b"00,0,1.791E+01,1.865E+01,7.825E+00\r\n"),
        (b"D5\n", spectrum),
    ]
    with transcript(PR650, steps) as meter:
        found = meter.read()
    np.testing.assert_allclose(found.xyY, (0.4035, 0.4202, 18.65), atol=1e-4)
    assert (len(found.spectrum.radiance), found.spectrum.radiance[0]) == (101, 9.91e-7)


def test_a_silent_pr650_gets_the_advice_on_its_cable():
    with pytest.raises(NoReply, match="CTRL"), transcript(PR650, [(b"B0\n", b"")] * 5):
        pass


def test_a_spectrum_that_lost_a_line_is_refused():
    with pytest.raises(GarbledReply):
        parse_spectrum([b"380,9.910e-07\r", b"384,9.910e-07\r"], 380, 2)


def test_a_spectrum_with_one_garbled_exponent_is_refused():
    steps = [*set_up(), *READING[:2], (b"D5\r", SPECTRUM.replace(b"580,9.910e-07", b"580,9.910e-01"))]
    with transcript(PR655, steps) as meter, pytest.raises(GarbledReply, match="spectrum gives"):
        meter.read()


@pytest.mark.parametrize("name", ["pr650", "pr655", "pr670"])
def test_the_spectrum_has_the_readings_colour(name):
    meter = Bench(name, ORANGE).meter
    meter.open()
    spectrum = meter.read().spectrum
    observer = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][spectrum.wavelengths]
    np.testing.assert_allclose(
        683 * spectrum.step * np.array(spectrum.radiance) @ observer, ORANGE, rtol=1e-3
    )


def test_a_pr670_is_given_the_300_s_that_psychtoolbox_gives_it(monkeypatch):
    monkeypatch.setattr("photopic.drivers.virtual.meters.photo_research.READING_SECONDS", 299.0)
    bench = Bench("pr670")
    bench.meter.open()
    assert bench.meter.read().xyY[2] == 100


def test_a_rate_above_a_meters_limit_is_given_as_whole_frames():
    """The limits are 400 Hz, and 250 Hz for the PR-650."""
    with transcript(PR655, set_up(sync=(b"SS3", b"SK240")), refresh=480.0):
        pass
    with transcript(PR650, [(b"B0\n", b"000\r\n"), (b"S01,,,,180,0,01,1\n", b"00\r\n")], refresh=360.0):
        pass
