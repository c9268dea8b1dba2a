"""The meter's reading while someone aims it. It is of a pattern with text on it, so no record keeps it."""

import math
import time

from photopic.drivers.meter import Disconnected, Measurement, Meter, MeterError, MeterFault, NoReply, Quality

DARK = 1.0  # cd/m². The aiming pattern has about a sixth of white's luminance.
UNSEEN = "Is its cap off, and does it point at this screen?"
UNCAP = "First take its cap off and point it at this screen, since a dark first reading upsets some meters."
SHORTEST_GAP, LONGEST_GAP = 0.3, 3.0  # seconds


def reading_text(found: Measurement) -> str:
    x, y, Y = found.xyY
    if found.quality is Quality.OVER_RANGE:
        return "This is too bright for the meter. Dim the display, or fit a filter."
    if math.isnan(Y):
        return f"This is too dark for the meter. {UNSEEN}"
    colour = f", x {x:.3f}, y {y:.3f}" if math.isfinite(x) else ""
    return f"The meter reads {Y:.4g} cd/m²{colour}." + f" {UNSEEN}" * (Y < DARK)


class LiveReading:
    def __init__(self, meter: Meter) -> None:
        self._meter, self._failed, self._lost, self._lit = meter, False, False, False
        self._text, self._due = "", time.monotonic() + SHORTEST_GAP

    def _read(self) -> str:
        try:
            if self._lost:
                self._meter.close()
                self._meter.open()
            found = self._meter.read()
        except MeterFault as error:  # opening it again would not help, and may cost its dark calibration
            return str(error)
        except MeterError as error:
            self._lost, self._failed = self._failed or isinstance(error, Disconnected), True
            return f"{error} {UNCAP}" if isinstance(error, NoReply) and not self._lit else str(error)
        self._failed = self._lost = False
        self._lit |= found.xyY[2] >= DARK
        return reading_text(found)

    def __call__(self) -> str:
        """The latest, in words. There are gaps, since some meters shut their viewfinder as they read."""
        if (start := time.monotonic()) >= self._due:
            self._text, end = self._read(), time.monotonic()
            self._due = end + min(max(end - start, SHORTEST_GAP), LONGEST_GAP)
        return self._text
