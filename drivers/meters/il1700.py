"""International Light IL1700, which takes no commands and sends what it displays.

Experimental: no source quotes one of its lines, and the two known drivers disagree about them.
"""

import re

from photopic.drivers.meter import CD_PER_UNIT, Measurement, MeterFault, NoReply, from_luminance, nonsense
from photopic.drivers.meters.wired import WiredMeter
from photopic.drivers.transport import SerialFormat

LINE_SECONDS = 5.0
LINE_END = re.compile(rb"[^\r\n][\r\n]")
# The manual has an e before the exponent. One driver's columns leave no room for it.
VALUE = re.compile(rb"([+-]?(?:\d\.\d{2,5}|\.\d{3,5}))(?:[eE]([+-]\d\d?)|(?<=[+-]\d\.\d{3})([+-]\d\d))")
PERCENT = re.compile(rb"[+-]?\d+\.\d+%?")


def parse_line(line: bytes, unit: str = "cd/m2") -> Measurement:
    """The line has no unit: the meter's factor must be set so that it displays `unit`.

    >>> parse_line(b"+1.234e+02\\r").xyY[2]
    123.4
    """
    text = line.strip().replace(b" ", b"")
    found = VALUE.fullmatch(text)
    if not found:
        if PERCENT.fullmatch(text) and len(line.strip(b"\r\n")) == 8:
            raise MeterFault("The IL1700 seems to be in percent mode. Switch that off.")
        raise nonsense("IL1700", line)
    return from_luminance(float(found[1] + b"e" + (found[2] or found[3])) * CD_PER_UNIT[unit], line)


class IL1700(WiredMeter):
    def _format(self) -> SerialFormat:
        return SerialFormat(1200)

    def _set_up(self) -> dict[str, str]:
        self._await_line()
        return {"model": "International Light IL1700", "driver": "experimental", "unit": self._options.unit}

    def _synchronise(self) -> None:
        """Every reading begins by getting in step."""

    def _await_line(self) -> None:
        """A link that has stalled hands over old lines, so they must have come before any is believed."""
        self._wire.discard()
        try:
            self._wire.read_through(LINE_END, LINE_SECONDS)
        except NoReply:
            raise NoReply(
                "The IL1700 sends nothing. Check that it is on and set up for a printer, and check the cable."
            ) from None
        self._clock.sleep(0.2)

    def _measure(self) -> Measurement:
        self._await_line()
        self._wire.discard()
        self._wire.read_through(LINE_END, LINE_SECONDS)  # partial, or begun before the patch
        first, second = (self._wire.read_through(LINE_END, LINE_SECONDS) for _ in range(2))
        if len(first) != len(second):  # the width is unknown, so only a second line can show a lost digit
            raise nonsense("IL1700", first + second)
        return parse_line(second, self._options.unit)
