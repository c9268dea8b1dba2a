import numpy as np
import pytest

from photopic.drivers.meter import GarbledReply, MeterFault, MeterOptions, Quality
from photopic.drivers.meters import colorcal, optical
from photopic.drivers.virtual.meters.crs import ColorCALEmulator, OptiCALEmulator
from photopic.drivers.virtual.port import EmulatedPort
from photopic.solvers.colorimetry import xyY_to_XYZ
from support.emulated import WHITE, Bench
from support.transcript import transcript

ROW, READING = b"OK00, 8053,52040,50642", b"OK00,242.85,248.11, 89.05"  # of real meters
SAMPLE = optical.Constants(2_500_000, 0, 2_000_000, 1_237_000)  # in the OptiCAL's manual


def framed(line):
    return b"\n\r" + line + b"\n\r>"


def colorcal_set_up(*rows):
    rows = rows or (ROW, b"OK00,    0,10000,50000", b"OK00,50000,    0,20000")
    identity = (b"IDR\r", framed(b"OK00,1,200,100.10,12345678,877"))
    return [identity, *((b"r0%d\r" % (i + 1), framed(row)) for i, row in enumerate(rows))]


def test_the_colorcals_reading_goes_through_its_matrix():
    with transcript(colorcal.ColorCAL, [*colorcal_set_up(), (b"MES\r", framed(READING))]) as meter:
        XYZ = xyY_to_XYZ(meter.read().xyY)
    np.testing.assert_allclose(XYZ, [0.8053 * 242.85 - 0.2040 * 248.11 - 0.0642 * 89.05, 248.11, 178.1])
    assert meter.about["serial"] == "12345678"


def test_a_blank_matrix_is_refused():
    steps = colorcal_set_up(*[b"OK00,    0,    0,    0"] * 3)
    with pytest.raises(MeterFault, match="matrix"), transcript(colorcal.ColorCAL, steps):
        pass


@pytest.mark.parametrize("reply", [b"OK00,1 242.85,248.11, 89.05", b"OK00,242.85,1 248.11, 89.05", b"ER11"])
def test_the_colorcals_odd_reply_never_becomes_a_number(reply):
    with pytest.raises(GarbledReply):
        colorcal.parse_reading(reply)


@pytest.mark.parametrize(("parse", "reply"), [(colorcal.parse_row, ROW), (colorcal.parse_reading, READING)])
def test_a_colorcal_reply_that_lost_a_byte_is_refused(parse, reply):
    for lost in range(len(reply)):
        with pytest.raises(GarbledReply):
            parse(reply[:lost] + reply[lost + 1 :])


def test_the_colorcal_emulator_gives_the_quoted_row():
    assert ColorCALEmulator(Bench().sensor).receive(b"r01\n")[0] == framed(ROW)


def old_colorcal(bench, **options):
    port = EmulatedPort(ColorCALEmulator(bench.sensor, build=800), bench.clock)
    return colorcal.ColorCAL(port.open, bench.clock, MeterOptions(**options))


def test_an_old_colorcal_is_zeroed_once_a_person_has_covered_it_well():
    bench, asked, lights = Bench(), [], iter([WHITE, (0, 0, 0), WHITE])

    def ask(request):
        asked.append(request)
        bench.light = next(lights)

    meter = old_colorcal(bench, ask=ask)
    meter.open()
    assert [request.split()[0] for request in asked] == ["Cover", "Light", "The"]
    assert meter.read().xyY[2] == pytest.approx(100, abs=0.02)  # 100.83 without the zero


def test_an_old_colorcal_is_never_zeroed_with_nobody_there():
    with pytest.raises(MeterFault, match="Cover the ColorCAL"):
        old_colorcal(Bench(light=(0, 0, 0))).open()


def test_the_optical_emulator_and_driver_agree_with_the_manuals_sample():
    reply = OptiCALEmulator(Bench().sensor, zero=0).receive(b"L")[0]
    assert reply == bytes.fromhex("AC CA 08 06")
    assert optical.parse_reading(reply, SAMPLE).xyY[2] == pytest.approx(100.00, abs=0.002)


def test_optical_data_that_look_like_ack_or_nak_are_data():
    assert optical.parse_reading(b"\x06\x15\x08\x06", SAMPLE).xyY[2] == pytest.approx(
        5382 * 0.0019274, rel=1e-4
    )


@pytest.mark.parametrize("reply", [b"\x15", b"\xac\xca\x08\x15", b"\xac\xca\x18\x06", b"\x00\x00\x00\x06"])
def test_a_refused_or_impossible_optical_reading_is_garbled(reply):
    with pytest.raises(GarbledReply):
        optical.parse_reading(reply, SAMPLE)


def test_an_optical_reading_just_below_zero_is_a_dim_zero():
    found = optical.parse_reading(b"\xfe\xff\x07\x06", SAMPLE)
    assert (found.xyY[2], found.quality) == (0, Quality.DIM)


def test_a_wrong_bit_in_the_opticals_constants_is_caught():
    reads = [
        (bytes([144 + i % 4]), bytes([value, 6])) for i, value in enumerate(b"\xa0\x25\x26\0\xa0\x25\x27\0")
    ]
    with (
        pytest.raises(GarbledReply, match="constants"),
        transcript(optical.OptiCAL, [(b"C", b"\x06", 3), *reads]),
    ):
        pass
