"""The replies are laid out as ArgyllCMS and CRS's sample read them. No source quotes a real one."""

import pytest

from photopic.drivers.meter import Disconnected, GarbledReply, MeterFault, MeterOptions, Quality
from photopic.drivers.meters.spectral.jeti import Specbos, Spectraval, SpectroCAL
from photopic.drivers.virtual.meters.jeti import SpecbosEmulator, SpectravalEmulator
from photopic.drivers.virtual.port import EmulatedPort, Emulator
from support.emulated import Bench
from support.transcript import transcript

ACK, BEL, NAK = b"\x06", b"\x07", b"\x15"
# 1.369 mW/(sr m² nm) at each wavelength is 99.9 cd/m²: 683 lm/W times the 106.857 nm under V(λ).
POINTS = b"".join(b"%d\t1.369e-03\r" % nm for nm in range(380, 781))
XYZ = (b"*FETCH:XYZ\r", b"X:\t99.9\rY:\t99.9\rZ:\t99.9\r")


def accepted(*commands):
    return [(command + b"\r", ACK) for command in commands]


def refused(command, code, before=b""):
    return [(command + b"\r", before + NAK), (b"*STAT:ERR?\r", b"Error Code:\t%d\r" % code)]


def spectrum(points=POINTS):
    return b"*FETCH:SPRAD 7\r", b"Wavelength [nm]\tRadiance\r\r%b\r" % points


def set_up(identity=b"JETI_SB1211", later=None):
    return [
        *[(b"*IDN?\r", identity + b"\r")] * 2,
        *accepted(b"*CONF:DEFAULT", b"*PARA:CALIBN 0", b"*CONF:EXPO 1", b"*CONF:FUNC 6"),
        *accepted(b"*CONF:WRAN 380 780 1", b"*CONF:AVER 1"),
        *(later or accepted(b"*CONF:MAXTIN 8000", b"*CONF:CYCMOD 0")),
        (b"*PARA:SPNUM?\r", b"spectrometer number:\t2010123\r"),
        (b"*VERS?\r", b"V1.8.3\r"),
    ]


READY = [*accepted(b"*CONTR:LASER 0"), (b"*CONTR:MHEAD?\r", b"mhead:\t0\r")]
EXPOSED = [*READY, (b"*INIT\r", ACK + b"\x05\x05" + BEL, 200)]


def test_a_specbos_gives_a_colour_and_a_spectrum_that_is_fetched_again_after_an_overrun():
    lost = [spectrum(POINTS[:700] + POINTS[714:]), spectrum(POINTS.replace(b"555\t1.369e-03", b"555\t1.369"))]
    with transcript(Specbos, [*set_up(), *EXPOSED, XYZ, *lost, spectrum()]) as meter:
        found = meter.read()
    assert found.xyY == pytest.approx((1 / 3, 1 / 3, 99.9))
    assert (found.spectrum.start, found.spectrum.step, found.spectrum.radiance) == (380, 1, (1.369e-3,) * 401)
    assert (meter.about["model"], meter.about["serial"]) == ("JETI specbos 1211", "2010123")


@pytest.mark.parametrize("wrong", [b"Y:\t999", b"Y:\t29.2", b"Y:\t109.4"])  # a lost point, fL, 10°
def test_a_colour_that_its_spectrum_belies_is_refused(wrong):
    steps = [*set_up(), *EXPOSED, (XYZ[0], XYZ[1].replace(b"Y:\t99.9", wrong)), *[spectrum()] * 5]
    with transcript(Specbos, steps) as meter, pytest.raises(GarbledReply, match=r"spectrum gives XYZ 99\.9"):
        meter.read()


def test_an_old_1201_is_read_without_the_commands_that_it_lacks():
    steps = [
        *set_up(b"SB05", [*refused(b"*CONF:MAXTIN 8000", 4), *refused(b"*CONF:CYCMOD 0", 4)]),
        *EXPOSED,
        *refused(b"*FETCH:XYZ", 4),
        (b"*FETCH:PHOTO\r", b"Luminance[cd/m^2]:\t100.0\r"),
        (b"*FETCH:CHROMXY\r", b"Chrom_x:\t0.3334\rChrom_y:\t0.3332\r"),
        spectrum(),
    ]
    with transcript(Specbos, steps) as meter:
        assert meter.read().xyY == (0.3334, 0.3332, 100)


def test_a_rate_that_a_1201_cannot_keep_to_is_not_ignored():
    steps = set_up(b"SB05", [*accepted(b"*CONF:MAXTIN 8000"), *refused(b"*CONF:CYCMOD 1", 4)])
    with pytest.raises(GarbledReply, match=r"meter\.refresh"), transcript(Specbos, steps, refresh=60.0):
        pass


def test_a_patch_that_gives_no_sync_is_read_without_and_the_user_is_told():
    on, told = accepted(b"*CONF:CYCMOD 1", b"*CONF:CYCTIM 11765"), []
    reading = [*READY, *refused(b"*INIT", 160), *accepted(b"*CONF:CYCMOD 0"), *EXPOSED, XYZ, spectrum(), *on]
    steps = [*set_up(later=[*accepted(b"*CONF:MAXTIN 8000"), *on]), *reading, *reading]
    with transcript(Specbos, steps, refresh=85.0, warn=told.append) as meter:
        assert [meter.read().xyY[2], meter.read().xyY[2]] == [99.9, 99.9]
    assert (meter.about["sync"], len(told)) == ("85 Hz", 1)


@pytest.mark.parametrize(("code", "quality"), [(120, Quality.OVER_RANGE), (121, Quality.UNDER_RANGE)])
def test_nothing_is_fetched_after_a_patch_out_of_range(code, quality):
    with transcript(Specbos, [*set_up(), *READY, *refused(b"*INIT", code, ACK)]) as meter:
        assert meter.read().quality is quality


@pytest.mark.parametrize(("code", "error"), [(123, GarbledReply), (140, MeterFault), (171, MeterFault)])
def test_an_error_is_named_by_its_code(code, error):
    steps = [*set_up(), *READY, *refused(b"*INIT", code)]
    with transcript(Specbos, steps) as meter, pytest.raises(error, match=f"code {code}"):
        meter.read()


def test_a_spectraval_1511_is_read_over_bluetooth():
    steps = [
        *[(b"*IDN?\r", b"AT+JSCR\r\nSPECFIRM_JETI_1501\r")] * 2,
        (b"*CONF:DISPEN?\r", b"AT+JSCR\r\n1\r"),
        *[(b"*REMOTE 1\r", NAK), (b"*STAT:ERR?\r", b"4 unknown command\r")],
        *accepted(b"*PARA:CALIBN 0", b"*PARA:TINT 0", b"*PARA:MAXTINT 1000", b"*PARA:MAXAVER 8"),
        *accepted(b"*PARA:WRAN 380 780 1", b"*PARA:AVER 1", b"*PARA:SYNCMOD 1", b"*PARA:SYNCFREQ 59.940000"),
        *[(b"*PARA:SPNUM?\r", b"1511007\r"), (b"*VERS?\r", b"1.0\r")],
        *accepted(b"*CONTR:LASER 0", b"*PARA:FORM 0"),
        (b"*MEAS:REFER\r", ACK + BEL),
        *[(b"*CALC:PHOTOMETRIC\r", b"9.99e+01\r"), (b"*CALC:CHROMXY\r", b"0.3334 0.3332\r")],
        *accepted(b"*PARA:FORM 2"),
        (b"*CALC:SPRAD\r", POINTS + b"\x03"),
    ]
    with transcript(Spectraval, steps, refresh=59.94) as meter:
        assert meter.read().xyY == (0.3334, 0.3332, 99.9)
    assert meter.about["model"] == "JETI spectraval 1511"


def test_a_spectrocal_may_call_itself_anything():
    with transcript(SpectroCAL, set_up(b"SpectroCAL MKII")) as meter:
        assert meter.about["model"] == "CRS SpectroCAL (SpectroCAL MKII)"


@pytest.mark.parametrize(
    ("driver", "emulator", "right"),
    [
        (Specbos, SpectravalEmulator, "spectraval"),
        (SpectroCAL, SpectravalEmulator, "spectraval"),
        (Spectraval, SpecbosEmulator, "specbos"),
    ],
)
def test_the_other_family_gets_its_name(driver, emulator, right):
    with pytest.raises(MeterFault, match=f"--meter {right}"):
        Bench().attach(driver, emulator)[0].open()


def test_a_laser_or_a_diffuser_that_comes_on_in_a_run_is_never_measured():
    meter, emulator = Bench().attach(Specbos, SpecbosEmulator)
    meter.open()
    emulator.receive(b"*CONTR:LASER 1\r")
    assert meter.read().xyY[2] == 100
    emulator.diffuser = True
    with pytest.raises(MeterFault, match="diffuser"):
        meter.read()


class Deaf(Emulator):
    def receive(self, _):
        return b"\xf8\x00", 0.01


def test_the_baud_rate_is_found_once_and_kept():
    bench, tried = Bench(), []

    def open_port(form):
        tried.append(form.baud)
        if form.baud > 115200:
            raise Disconnected("This port has no such rate.")
        return EmulatedPort(
            SpecbosEmulator(bench.sensor) if form.baud == 38400 else Deaf(), bench.clock
        ).open()

    meter = Specbos(open_port, bench.clock, MeterOptions())
    assert meter.open() == meter.open()
    assert tried == [921600, 115200, 38400, 38400]
