import math
from dataclasses import astuple

import numpy as np
import pytest

from photopic.drivers.meter import GarbledReply, MeterFault, NoReply, Quality
from photopic.drivers.meters.minolta import CS100A
from photopic.drivers.meters.minolta import parse_cs100a as parse_reply
from photopic.drivers.virtual.meters.minolta import CS100AEmulator
from photopic.drivers.virtual.sensor import Sensor
from support.transcript import transcript

OK, MES = b"OK00\r\n", b"MES\r\n"
SET_UP = [(b"MDS,04\r\n", OK), (b"MDS,00\r\n", OK), (b"MDS,07\r\n", OK)]
QUOTED = b"OK13,  10.73, .4795, .4287\r\n"  # the one published reply of a real meter
BRIGHT = b"OK00,  120.5, .3127, .3290\r\n"


def test_an_under_range_reading_is_usable_and_flagged():
    with transcript(CS100A, [*SET_UP, (MES, QUOTED)]) as meter:
        found = meter.read()
    assert (found.xyY, found.quality, found.reply) == ((0.4795, 0.4287, 10.73), Quality.DIM, QUOTED)


@pytest.mark.parametrize("reply", [b"OK12,-999999, .3127, .3290\r\n", b"ER10\r\n", b"ER12\r\n"])
def test_over_range_is_tried_in_fast_and_never_becomes_a_number(reply):
    steps = [(MES, reply), (b"MDS,06\r\n", OK), (MES, reply), (b"MDS,07\r\n", OK)]
    with transcript(CS100A, SET_UP + steps) as meter:
        found = meter.read()
    assert found.quality is Quality.OVER_RANGE
    assert np.isnan(found.xyY).all()


def test_chromaticity_over_range_keeps_only_the_luminance():
    found = parse_reply(b"OK11,  55.10, .0000, .0000\r\n")
    np.testing.assert_equal(found.xyY, (math.nan, math.nan, 55.1))


def test_a_plus_sign_is_read_like_a_blank():
    assert parse_reply(b"OK00,+ 120.5,+.3127,+.3290\r\n").xyY == (0.3127, 0.329, 120.5)


def test_a_flat_battery_is_named():
    with pytest.raises(MeterFault, match="battery"):
        parse_reply(b"ER30\r\n")


@pytest.mark.parametrize("lost", range(len(BRIGHT) - 2))
def test_a_reply_that_lost_a_byte_is_refused(lost):
    with pytest.raises(GarbledReply):
        parse_reply(BRIGHT[:lost] + BRIGHT[lost + 1 :])


def test_the_parity_bit_of_a_careless_adapter_is_dropped():
    with_parity = bytes(byte | (byte.bit_count() % 2) << 7 for byte in QUOTED)
    with transcript(CS100A, [*SET_UP, (MES, with_parity)]) as meter:
        assert meter.read().xyY[2] == 10.73


def test_foot_lamberts_are_converted():
    with transcript(CS100A, [*SET_UP, (MES, QUOTED)], unit="fL") as meter:
        assert meter.read().xyY[2] == pytest.approx(36.7638, abs=1e-4)


def test_a_late_reply_is_not_taken_for_the_next_patch():
    with transcript(CS100A, [*SET_UP, (MES, QUOTED, 6.5), *SET_UP, (MES, BRIGHT)]) as meter:
        with pytest.raises(NoReply):
            meter.read()
        assert meter.read().xyY[2] == 120.5


def test_a_silent_meter_gets_the_advice_on_remote_mode():
    with pytest.raises(NoReply, match="F key"), transcript(CS100A, [(b"MDS,04\r\n", b"")] * 10):
        pass


def emulated(XYZ, noise):
    emulator = CS100AEmulator(Sensor(lambda: np.array(XYZ), np.random.default_rng(0), noise))
    emulator.receive(b"MDS,07\r\n")
    return lambda: emulator.receive(MES)[0]


def test_the_emulator_gives_the_quoted_reply_byte_for_byte():
    x, y, Y = 0.4795, 0.4287, 10.73
    assert emulated([x * Y / y, Y, (1 - x - y) * Y / y], noise=0)() == QUOTED


def test_the_emulator_is_as_noisy_as_the_real_meter():
    read = emulated([47.5, 50.0, 54.4], noise=1)
    spread = np.std([parse_reply(read()).xyY for _ in range(1000)], axis=0)
    np.testing.assert_allclose(spread, [0.0003, 0.0003, 0.05], rtol=0.1)


def test_the_emulator_has_the_real_meters_upper_range():
    assert emulated([6e4, 6e4, 6e4], noise=1)().startswith(b"OK12,-999999,")


@pytest.mark.parametrize(
    ("reply", "Y"),
    [
        (b"OK13,  0.012,-.0312, .4287\r\n", 0.012),
        (b"OK13,  0.012,      ,------\r\n", 0.012),
        (b"OK13,- 0.002, .4795, .4287\r\n", 0),
        (b"OK13, -0.002, .0000, .0000\r\n", 0),
    ],
)
def test_black_keeps_its_luminance_whatever_the_sign_or_chromaticity(reply, Y):
    found = parse_reply(reply)
    np.testing.assert_equal((found.xyY, found.quality.value), ((math.nan, math.nan, Y), "dim"))


def test_a_reading_within_range_must_have_its_chromaticity():
    with pytest.raises(GarbledReply):
        parse_reply(b"OK00,  120.5, .31.7, .3290\r\n")


REFUSED = [(b"MDS,04\r\n", b"\xc5\xd200\x8d\n")] * 10  # ER00, with its parity bits


def test_an_adapter_that_ignores_seven_bit_mode_is_given_the_parity_as_an_eighth_bit():
    even = [
        (bytes.fromhex(f"4D 44 53 AC 30 {digit} 8D 0A"), b"\xcfK00\x8d\n") for digit in ("B4", "30", "B7")
    ]
    with transcript(CS100A, [*REFUSED, *even, (bytes.fromhex("4D C5 53 8D 0A"), QUOTED)]) as meter:
        assert meter.read().xyY[2] == 10.73
        assert astuple(meter._format())[:4] == (4800, 8, "N", 2)


def test_a_meter_that_understands_nothing_is_not_said_to_be_out_of_remote_mode():
    steps = REFUSED + [(bytes.fromhex("4D 44 53 AC 30 B4 8D 0A"), b"ER00\r\n")] * 10
    with pytest.raises(GarbledReply, match="another USB serial adapter"), transcript(CS100A, steps):
        pass
