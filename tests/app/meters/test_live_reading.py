import math
from types import SimpleNamespace

import pytest

from photopic.drivers.meter import NO_VALUE, GarbledReply, Measurement, MeterFault, NoReply, Quality
from photopic.service.rig import live_reading
from photopic.service.rig.live_reading import LiveReading, reading_text

GREY = Measurement((0.3127, 0.329, 18.456), Quality.OK, b"")


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (GREY, "reads 18.46 cd/m², x 0.313, y 0.329."),
        (Measurement((math.nan, math.nan, 0.02), Quality.DIM, b""), "0.02 cd/m². Is its cap off"),
        (Measurement(NO_VALUE, Quality.UNDER_RANGE, b""), "too dark"),
        (Measurement(NO_VALUE, Quality.OVER_RANGE, b""), "too bright"),
    ],
)
def test_a_reading_in_words(found, words):
    assert words in reading_text(found)


def live_reading_of(monkeypatch, *replies):
    """Each is for the next call of the meter's `read` or `open`. Also returns the names of those calls."""
    replies, calls = iter(replies), []

    def answer(call):
        calls.append(call)
        if isinstance(reply := next(replies), Exception):
            raise reply
        return reply

    monkeypatch.setattr(live_reading, "time", SimpleNamespace(monotonic=iter(range(0, 1000, 10)).__next__))
    meter = SimpleNamespace(read=lambda: answer("read"), close=lambda: None, open=lambda: answer("open"))
    return LiveReading(meter), calls


def test_a_fault_is_shown_and_only_a_second_opens_the_meter_again(monkeypatch):
    live, calls = live_reading_of(monkeypatch, GarbledReply("First."), GarbledReply("Second."), {}, GREY)
    assert [live(), live(), live()] == ["First.", "Second.", reading_text(GREY)]
    assert calls == ["read", "read", "open", "read"]


def test_a_dial_in_the_wrong_position_does_not_cost_the_dark_calibration(monkeypatch):
    live, calls = live_reading_of(monkeypatch, *[MeterFault("Turn the dial.")] * 3, GREY)
    assert [live() for _ in range(4)] == [*["Turn the dial."] * 3, reading_text(GREY)]
    assert "open" not in calls


def test_a_minolta_that_a_dark_first_reading_has_silenced_keeps_saying_what_to_do(monkeypatch):
    capped, silence = Measurement(NO_VALUE, Quality.UNDER_RANGE, b""), NoReply("No answer.")
    live, calls = live_reading_of(monkeypatch, capped, silence, silence, *[NoReply("Hold F.")] * 2, {}, GREY)
    texts = [live() for _ in range(6)]
    assert all(text.startswith("Hold F. First take its cap off") for text in texts[3:5])
    assert texts[5] == reading_text(GREY)
    assert calls.count("open") == 3
