import math
from types import SimpleNamespace

import pytest

from photopic.drivers.meter import NO_VALUE, GarbledReply, Measurement, Quality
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


def test_a_fault_is_shown_and_only_a_second_opens_the_meter_again(monkeypatch):
    replies, calls = [GarbledReply("First."), GarbledReply("Second."), GREY], []

    def read():
        if isinstance(reply := replies.pop(0), Exception):
            raise reply
        return reply

    monkeypatch.setattr(live_reading, "time", SimpleNamespace(monotonic=iter(range(0, 1000, 10)).__next__))
    live = LiveReading(SimpleNamespace(read=read, close=lambda: None, open=lambda: calls.append("open")))
    assert (live(), calls) == ("First.", [])
    assert (live(), calls) == ("Second.", ["open"])
    assert "18.46" in live()
