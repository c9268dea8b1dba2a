import errno
import struct
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from usb.backend import libusb0
from usb.core import USBError, USBTimeoutError

from photopic.drivers import usbtmc
from photopic.drivers.flicker import Trace, dominant_frequency, modulation
from photopic.drivers.meter import Disconnected, GarbledReply, MeterOptions, NoReply, Quality
from photopic.drivers.meters.brontes import Brontes, exposures, parse_burst, parse_reading
from photopic.drivers.virtual.meters.brontes import BrontesEmulator
from photopic.drivers.virtual.port import LineEmulator
from photopic.drivers.virtual.usb import EmulatedBus
from photopic.solvers.errors import InputError
from support.emulated import ORANGE, WHITE, Bench


class Echo(LineEmulator):
    """Answers a number with that many bytes."""

    def answer(self, command):
        return np.random.default_rng(0).bytes(int(command)), 0.01


def instrument(bench):
    bus = EmulatedBus(Echo(), bench.clock, bench.faults)
    return usbtmc.Instrument(usbtmc.find_instruments((0x1781,), bus)[0], bench.clock)


def brontes(bench, emulator=None, **options):
    bus = EmulatedBus(emulator or BrontesEmulator(bench.sensor), bench.clock, bench.faults)
    return Brontes(MeterOptions(**options), bench.clock, bus)


def test_the_transfers_are_those_of_the_standard():
    command = "01 01 FE 00 0A 00 00 00 01 00 00 00 3A 4D 45 41 53 3A 58 59 5A 0A 00 00"
    assert usbtmc.command_transfer(1, b":MEAS:XYZ\n") == bytes.fromhex(command)
    assert usbtmc.request_transfer(2, 256) == bytes.fromhex("02 02 FD 00 00 01 00 00 00 00 00 00")


def test_replies_of_any_length_come_whole_and_the_tags_wrap():
    link = instrument(Bench())
    for size in [*range(1, 200), 999, 1000, 1001, 48_006]:
        link.write(b"%d" % size)
        assert link.read(5) == np.random.default_rng(0).bytes(size)


def test_a_reply_that_comes_packet_by_packet_is_put_together():
    whole = EmulatedBus.bulk_read

    def one_packet(bus, handle, endpoint, interface, buffer, timeout):
        packet = buffer[:64]
        count = whole(bus, handle, endpoint, interface, packet, timeout)
        buffer[:64] = packet
        return count

    link = instrument(Bench())
    with patch.object(EmulatedBus, "bulk_read", one_packet):
        for size in (52, 116, 2500):
            link.write(b"%d" % size)
            assert link.read(5) == np.random.default_rng(0).bytes(size)


@pytest.mark.parametrize("aborts", [True, False])
def test_a_request_that_timed_out_must_be_aborted_and_is(aborts, monkeypatch):
    if not aborts:
        monkeypatch.setattr(usbtmc.Instrument, "_abort", lambda _: None)
    link = instrument(Bench())
    with pytest.raises(NoReply):
        link.read(5)
    link.write(b"7")
    if aborts:
        assert len(link.read(5)) == 7
    else:
        with pytest.raises(Disconnected):
            link.read(5)


def test_a_reply_under_another_tag_is_refused():
    with pytest.raises(GarbledReply):
        usbtmc.parse_header(bytes.fromhex("02 02 FD 00 04 00 00 00 01 00 00 00") + b"1.0\n", 3)


@pytest.mark.parametrize(
    ("flags", "quality", "Y"),
    [
        (b"0,0", "ok", 100),
        (b"0,1", "dim", 100),
        (b"1,0", "over-range", np.nan),
        (b"1,1", "over-range", np.nan),
    ],
)
def test_the_clip_and_noise_flags(flags, quality, Y):
    found = parse_reading(b"95.047000,100.000000,108.883000,%b\n" % flags)
    np.testing.assert_equal((found.quality.value, found.xyY[2]), (quality, Y))


@pytest.mark.parametrize("name", ["brontes", "brontes-ll"])
def test_gain_and_integration_follow_the_light(name):
    bench = Bench(name)
    bench.meter.open()
    for Y in (100, 0.08, 30_000, 1, 3000):
        bench.light = np.multiply(WHITE, Y / 100)
        found = bench.meter.read()
        assert (found.quality, found.xyY[2]) == (Quality.OK, pytest.approx(Y, rel=1e-4))
    bench.light = np.multiply(WHITE, 1e-5)
    found = bench.meter.read()
    assert (found.quality, found.xyY[2]) == (Quality.DIM, 0.001)


def test_a_noisy_reading_is_kept_when_a_longer_one_clips():
    class Narrow(BrontesEmulator):
        def _measure(self):
            return b"1.0,2.0,3.0,1,0\n" if self._settings["INT"] > 300_000 else b"4.0,5.0,6.0,0,1\n", 0.1

    bench = Bench()
    meter = brontes(bench, Narrow(bench.sensor))
    meter.open()
    found = meter.read()
    assert (found.quality, found.xyY[2]) == (Quality.DIM, 5)


@pytest.mark.parametrize("hertz", [20, 59.94, 85, 144, 1000])
def test_every_exposure_spans_whole_frames_within_the_meters_limits(hertz):
    for exposure in exposures(0x0E98, hertz):
        frames = exposure.seconds * hertz
        assert frames == pytest.approx(round(frames), abs=0.02)
        assert 500 <= exposure.microseconds <= 5_000_000


@pytest.mark.parametrize(
    ("planned", "reported", "seconds"), [(None, 85, 16 / 85), (100, 85, 0.16), (None, 0, 16 / 60)]
)
def test_the_frames_are_the_plans_or_else_those_of_the_screen_that_opens_later(planned, reported, seconds):
    bench, rates = Bench(light=ORANGE), [None]
    emulator = BrontesEmulator(bench.sensor)
    meter = brontes(bench, emulator, refresh=planned, screen_hertz=lambda: rates[-1])
    meter.open()
    rates.append(reported)
    meter.read()
    assert emulator.answer(b":MEAS:XYZ")[1] == pytest.approx(seconds, rel=1e-4)


def test_a_meter_that_does_not_know_its_identity_still_works():
    class Nameless(BrontesEmulator):
        def answer(self, command):
            return (b"", 0) if b"IDN" in command else super().answer(command)

    bench = Bench()
    meter = brontes(bench, Nameless(bench.sensor))
    meter.open()
    assert meter.read().xyY[2] == 100


@pytest.mark.parametrize(
    "port",
    [
        "1781:0e98",
        "1781:0E98:00032",
        "0x1781:0x0E98",
        "USB0::0x1781::0x0E98::00032::INSTR",
        "USB0::6017::3736::00032::0::INSTR",  # as pyvisa-py prints it
        "usb::0x1781::3736::00032",
        "USB0::0x1781::0xe98::00032::INSTR",
        "USB0::1781::0E98::00032::INSTR",  # no VISA name, but it can mean nothing else
    ],
)
def test_the_meter_is_chosen_by_its_address(port):
    assert brontes(Bench(), port=port).open()["address"] == "1781:0E98:00032"


def test_another_unit_is_not_taken_for_the_one_that_was_named_or_first_opened():
    with pytest.raises(Disconnected, match="No Brontes"):
        brontes(Bench(), port="1781:0E98:00033").open()
    meter = brontes(Bench())
    meter.open()
    with (
        patch("photopic.drivers.virtual.usb.SERIAL", "00033"),
        pytest.raises(Disconnected, match="No Brontes"),
    ):
        meter.open()


def test_two_meters_need_a_choice():
    with (
        patch.object(EmulatedBus, "enumerate_devices", lambda _: "ab"),
        pytest.raises(Disconnected, match="--port"),
    ):
        brontes(Bench()).open()


@pytest.mark.parametrize("port", ["COM3", "ASRL3::INSTR", "USB0::70000::3736::00032::INSTR"])
def test_what_is_no_usb_address_is_refused(port):
    with pytest.raises(InputError, match="USB address"):
        brontes(Bench(), port=port)


def test_a_meter_that_another_program_has_is_busy():
    busy = patch.object(EmulatedBus, "claim_interface", side_effect=USBError("", -6, errno.EBUSY))
    with busy, pytest.raises(Disconnected, match="busy"):
        brontes(Bench()).open()


def libusb_win32_error(code, words):
    """As pyusb's own backend for that library raises it."""
    with patch.object(libusb0, "_lib", SimpleNamespace(usb_strerror=lambda: words)):
        try:
            libusb0._check(code)
        except USBError as error:
            return error


def test_libusb_win32s_time_out_is_silence_and_not_a_lost_link():
    usual = EmulatedBus.bulk_read

    def read(*arguments):
        try:
            return usual(*arguments)
        except USBTimeoutError:
            raise libusb_win32_error(-116, b"libusb0-dll:err [_usb_reap_async] timeout error\n") from None

    bench = Bench("brontes-ll")
    with patch.object(EmulatedBus, "bulk_read", read):
        bench.meter.open()
        bench.fail("silent", 1)
        with pytest.raises(NoReply):
            bench.meter.read()
        assert bench.meter.read().xyY[2] == 100


@pytest.mark.parametrize(("code", "words"), [(-16, "busy"), (-13, "No permission"), (-19, "link .* is lost")])
def test_libusb_win32s_other_errors_are_told_by_their_codes(code, words):
    refusal = patch.object(EmulatedBus, "claim_interface", side_effect=libusb_win32_error(code, b"failed"))
    with refusal, pytest.raises(Disconnected, match=words):
        brontes(Bench()).open()


@pytest.mark.parametrize("tail", [b"", b"\n"])
def test_a_bursts_layout_is_told_by_its_length(tail):
    whole = parse_burst(struct.pack(">6H", 550, 0, 1, 10, 2570, 65535) + tail, 3)
    assert (whole.counts.tolist(), whole.interval, whole.noisy) == ([10, 2570, 65535], 55e-6, True)
    floating = parse_burst(struct.pack(">6f", 5.5, 0, 0, 1.5, 2.5, 3.5) + tail, 3)
    assert (floating.counts.tolist(), np.isnan(floating.interval)) == ([1.5, 2.5, 3.5], True)


def test_a_clipped_or_short_burst_is_no_trace():
    assert parse_burst(struct.pack(">6H", 550, 1, 0, 1, 2, 3), 3) is None
    with pytest.raises(GarbledReply):
        parse_burst(struct.pack(">6H", 550, 0, 0, 1, 2, 3)[:-1], 3)


def test_a_burst_that_clips_is_taken_again_at_a_lower_gain():
    bench = Bench(light=(4e4, 4e4, 4e4))
    meter = brontes(bench)
    meter.open()
    assert modulation(meter.burst()) == pytest.approx(10 / np.sqrt(2), rel=0.01)


TIME = np.arange(8000) * 55e-6
NOISE = np.random.default_rng(0).normal(size=8000)


@pytest.mark.parametrize(
    ("light", "hertz"),
    [
        (1000 + 0.5 * np.sin(2 * np.pi * 59.94 * TIME) + 20 * TIME, 59.94),
        (1000 * (TIME * 240 % 1 < 0.3), 240),  # a pulsed backlight
        (1000 * np.exp(-(TIME * 85 % 1) / 0.02), 85),  # a CRT's phosphor
        (1000 + 20 * TIME, None),
    ],
)
def test_the_dominant_frequency(light, hertz):
    assert dominant_frequency(Trace(light + NOISE, 55e-6)) == pytest.approx(hertz, abs=0.3)
