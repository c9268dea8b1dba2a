"""The IL1700's lines, and what people type."""

import numpy as np
import pytest

from photopic.drivers.meter import GarbledReply, MeterFault, TakeBack
from photopic.drivers.meters.il1700 import IL1700, parse_line
from photopic.drivers.meters.typed import TypedMeter, parse_entry
from photopic.drivers.virtual.meters.il1700 import IL1700Emulator
from photopic.drivers.virtual.port import EmulatedPort
from photopic.solvers.errors import InputError
from support.emulated import ORANGE, Bench


@pytest.mark.parametrize("line", [b"+1.234e+02\r", b" 1.234 E+2\r", b"\n+1.234+02\r", b"+.1234e+03\r"])
def test_every_layout_that_a_source_gives_the_il1700(line):
    assert parse_line(line).xyY[2] == 123.4
    assert parse_line(line, "fL").xyY[2] == pytest.approx(422.800, abs=1e-3)


@pytest.mark.parametrize("line", [b"234e+02\r", b"HI\r", b"+1.234\r", b"-1.234e+02\r"])
def test_other_lines_of_the_il1700_are_refused(line):
    with pytest.raises(GarbledReply):
        parse_line(line)


def test_the_il1700s_percent_mode_is_named():
    with pytest.raises(MeterFault, match="percent"):
        parse_line(b"+0100.00\r")


def test_a_digit_lost_from_an_il1700s_exponent_is_caught():
    class Lossy(IL1700Emulator):
        count = 0

        def unasked(self, now):
            lines = super().unasked(now)
            self.count += len(lines)
            return [(time, line.replace(b"02\r", b"0\r") if self.count % 2 else line) for time, line in lines]

    bench = Bench()
    meter = IL1700(EmulatedPort(Lossy(bench.sensor), bench.clock).open, bench.clock)
    meter.open()
    with pytest.raises(GarbledReply):
        meter.read()


def test_the_backlog_of_a_short_stall_is_not_the_new_patch():
    bench = Bench("il1700")
    bench.meter.open()
    bench.meter.read()
    bench.fail("late", 6)
    bench.clock.sleep(3)
    bench.meter._wire.discard()  # lets the emulator send its lines of the old patch
    bench.light = ORANGE
    assert bench.meter.read().xyY[2] == 20


@pytest.mark.parametrize(
    ("text", "xyY", "quality"),
    [
        ("80.5 0.313 0.329", (0.313, 0.329, 80.5), "ok"),
        (" 80,5; ,313; 0,329 ", (0.313, 0.329, 80.5), "ok"),
        ("80.5, .313, .329", (0.313, 0.329, 80.5), "ok"),
        ("0,123", (np.nan, np.nan, 0.123), "no-chroma"),
        ("1.2e2", (np.nan, np.nan, 120), "no-chroma"),
        ("Under", (np.nan,) * 3, "under-range"),
        ("over", (np.nan,) * 3, "over-range"),
    ],
)
def test_what_may_be_typed(text, xyY, quality):
    found = parse_entry(text, "cd/m2", colour=True)
    np.testing.assert_equal((found.xyY, found.quality.value, found.reply), (xyY, quality, text.encode()))


@pytest.mark.parametrize(
    "text", ["1,234", "-3", "nan", "inf", "1_0", "12..5", "80 .3", ".313 .329 80.5", "80 313 329", ""]
)
def test_what_may_not_be_typed(text):
    with pytest.raises(InputError):
        parse_entry(text, "cd/m2", colour=True)


def test_a_slip_is_explained_and_asked_for_again_and_a_reading_can_be_taken_back():
    prompts, lines = [], iter(["1 2", "10", "back"])
    meter = TypedMeter(lambda prompt: prompts.append(prompt) or next(lines), "fL", colour=False)
    assert meter.read().xyY[2] == pytest.approx(34.26259)
    with pytest.raises(TakeBack):
        meter.read()
    assert [prompt.split(".")[0] for prompt in prompts] == [
        "Type Y in fL, then Enter",
        "That is 2 numbers, not one",
        "Saved 10 (the Up key takes it back)",
    ]
