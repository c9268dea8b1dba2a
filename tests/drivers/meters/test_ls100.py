import numpy as np
import pytest

from photopic.drivers.meter import GarbledReply, MeterFault, NoReply, Quality
from photopic.drivers.meters.minolta import LS100, parse_cs100a, parse_ls100
from photopic.drivers.virtual.meters.minolta import LS100Emulator
from support.emulated import Bench
from support.transcript import transcript

OK, MES = b"OK00\r\n", b"MES\r\n"
SET_UP = [(b"MDS,%b\r\n" % mode, OK) for mode in (b"04", b"00", b"09", b"07")]
USUAL = b"OK00,CcPH 83.02\r\n"
TOUCHING, PERCENT = b"OK00,CfPH125.35\r\n", b"OK00,P% H 83.02\r\n"  # the manual's examples


def test_a_value_that_touches_the_flags_is_read_and_its_unit_comes_from_the_reply():
    with transcript(LS100, [*SET_UP, (MES, TOUCHING), (MES, USUAL)], unit="fL") as meter:
        assert meter.read().xyY[2] == pytest.approx(429.4816, abs=1e-4)
        np.testing.assert_equal(meter.read().xyY, (np.nan, np.nan, 83.02))


def test_a_blank_after_the_comma_is_accepted():
    assert parse_ls100(b"OK00, CcPH 83.02\r\n").xyY[2] == 83.02


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (PERCENT, "percent"),
        (b"OK00,PcPH 83.02\r\n", "peak"),
        (b"OK00,CcKH 83.02\r\n", "user's calibration"),
        (b"CcPM 83.02\r\n", "not in remote mode"),
        (b"ER30\r\n", "battery"),
        (b"ER20\r\n", "repair"),
        (b"OK13,  10.73, .4795, .4287\r\n", "--meter cs100a"),
    ],
)
def test_what_is_not_a_luminance_is_refused_with_its_cause(reply, cause):
    with pytest.raises(MeterFault, match=cause):
        parse_ls100(reply)


def test_the_cs100a_driver_knows_an_ls100():
    with pytest.raises(MeterFault, match="--meter ls100"):
        parse_cs100a(USUAL)


@pytest.mark.parametrize("code", [b"ER10\r\n", b"ER19\r\n"])
def test_over_range_is_tried_again_in_fast(code):
    steps = [(MES, code), (b"MDS,06\r\n", OK), (MES, b"OK00,CcPH 61200\r\n"), (b"MDS,07\r\n", OK)]
    with transcript(LS100, SET_UP + steps) as meter:
        assert meter.read().xyY[2] == 61200
    assert parse_ls100(code).quality is Quality.OVER_RANGE


@pytest.mark.parametrize("reply", [USUAL, TOUCHING])
def test_a_reply_that_lost_a_byte_is_refused(reply):
    for lost in range(len(reply) - 2):
        with pytest.raises(GarbledReply):
            parse_ls100(reply[:lost] + reply[lost + 1 :])


def test_a_value_may_follow_the_acknowledgement_of_a_mode():
    with transcript(LS100, [*((command, USUAL) for command, _ in SET_UP), (MES, TOUCHING)]) as meter:
        assert meter.read().reply == TOUCHING


def test_a_meter_that_only_streams_gets_the_advice_on_remote_mode():
    with (
        pytest.raises(NoReply, match="sends readings, but"),
        transcript(LS100, [(b"MDS,04\r\n", b"CcPM 83.02\r\n")] * 10),
    ):
        pass


def test_the_emulator_gives_the_manuals_percent_reply_byte_for_byte():
    emulator = LS100Emulator(Bench(light=(83.02, 83.02, 83.02)).sensor)
    emulator.receive(b"MDS,05\r\nMDS,08\r\n")
    assert emulator.receive(MES)[0] == PERCENT


def test_the_emulator_follows_its_unit_switch():
    emulator = LS100Emulator(Bench().sensor)
    emulator.foot_lamberts = True
    assert emulator.receive(MES)[0] == b"OK00,CfPH 29.19\r\n"


@pytest.mark.parametrize("value", [b" -0.01", b"- 0.01", b"-0.001"])
def test_noise_below_zero_is_a_dim_zero(value):
    found = parse_ls100(b"OK00,CcPH%b\r\n" % value)
    assert (found.xyY[2], found.quality) == (0, Quality.DIM)
