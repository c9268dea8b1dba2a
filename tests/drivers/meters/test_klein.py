import pytest

from photopic.drivers.meter import GarbledReply, MeterFault
from photopic.drivers.meters.klein import K10, parse_sample
from photopic.drivers.virtual.meters.klein import K10Emulator
from support.emulated import Bench
from support.transcript import transcript

# ArgyllCMS and the maker's library both read these bytes as 95.047, 100.000 and 108.883.
WHITE = bytes.fromhex("5F0C08 640008 6CE208")
SET_UP = [
    (b"P0\r", b"//////" * 4),  # stale data
    (b"P0\r", b"P0K-10-A U00000001<0>"),
    (b"L0\r", b""),
    (b"J8\r", b"J8<0>"),
    (b"P2\r", b"P2v01.09fh<0>"),
]


def sample(XYZ=WHITE, status=b"0"):
    return b"N5\r", b"N5%b\x00<%b>" % (XYZ, status)


def test_numbers_have_a_sign_bit_and_may_hold_any_byte():
    assert parse_sample(sample(b"\xc0\x00\xfe" + b">\r\x10" + b"<0\x00")[1])[0] == (
        -1 / 16,
        15885,
        15408 / 65536,
    )


def test_samples_that_are_flagged_or_changed_on_the_way_do_not_count():
    half, changed = bytes.fromhex("5F0C07 640007 6CE207"), bytes.fromhex("5F0C08 640018 6CE208")
    steps = [sample(half, b"v"), sample(half, b"u"), sample(), sample(changed), *[sample()] * 4]
    with transcript(K10, SET_UP + steps) as meter:
        assert meter.read().xyY == pytest.approx((0.3127, 0.329, 100), abs=5e-5)
    assert (meter.about["model"], meter.about["serial"]) == ("Klein K-10-A", "U00000001")


def test_dim_light_gets_more_samples():
    with transcript(K10, SET_UP + [sample(bytes.fromhex("4000FF") * 3)] * 20) as meter:
        assert meter.read().xyY[2] == 0.125


@pytest.mark.parametrize(
    ("statuses", "error", "words"),
    [
        (b"b", MeterFault, "black level"),
        (b"X", MeterFault, "firmware"),
        (b"vuvuvu", GarbledReply, "no range"),
    ],
)
def test_a_fault_is_named(statuses, error, words):
    steps = [sample(status=bytes([status])) for status in statuses]
    with transcript(K10, SET_UP + steps) as meter, pytest.raises(error, match=words):
        meter.read()


def test_aiming_lights_that_come_on_in_a_run_are_never_measured():
    meter, emulator = Bench().attach(K10, K10Emulator)
    meter.open()
    emulator.lights = True
    assert meter.read().xyY[2] == 100
