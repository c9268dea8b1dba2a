"""A flicker trace of a grey patch."""

import math
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from photopic.drivers.clock import SystemClock
from photopic.drivers.disk import write_atomically
from photopic.drivers.flicker import BurstMeter, Trace, dominant_frequency, modulation
from photopic.formats.exporting import check_replaceable
from photopic.formats.text.lines import Text, warning_lines
from photopic.measure.plan import MeterSettings, ScreenSettings
from photopic.service.caller import Caller
from photopic.service.rig.meters import real_meter
from photopic.service.rig.operator import Operator
from photopic.service.rig.screens import open_screen
from photopic.solvers.errors import InputError


def _csv(trace: Trace) -> bytes:
    heading, step = ("sample", 1.0) if math.isnan(trace.interval) else ("seconds", trace.interval)
    rows = (f"{place * step:.8g},{count:.7g}\n" for place, count in enumerate(trace.counts))
    return f"{heading},counts\n{''.join(rows)}".encode()


@dataclass(frozen=True)
class Flicker:
    trace: Trace
    refresh: float | None  # Hz, as the system gives it

    def lines(self) -> Text:
        trace = self.trace
        yield f"{len(trace.counts)} samples. The light varies by {modulation(trace):.2g} % of its mean (RMS)."
        if math.isnan(trace.interval):
            yield "This meter gives its sample interval in an unknown unit, so no frequency can be given."
        elif hertz := dominant_frequency(trace):
            yield f"Dominant frequency: {hertz:.1f} Hz."
            if self.refresh:
                yield f"The system gives the screen's refresh as {self.refresh:.5g} Hz."
        else:
            yield f"No frequency up to {0.5 / trace.interval:.0f} Hz stands clear of the noise."
        yield from warning_lines(
            ["The meter found the light too dim. Choose a brighter --level."] * trace.noisy
            + ["Flicker traces are experimental. Check the time scale on a light with a known rate."]
        )


def trace_flicker(
    settings: MeterSettings, screen: ScreenSettings, level: float, path: Path | None, caller: Caller
) -> Flicker:
    if not 0 <= level <= 1:
        raise InputError(f"--level is {level}, but should be a drive level from 0 to 1.")
    if path:
        check_replaceable(path)
    clock, operator = SystemClock(), Operator(caller, screen.area)
    meter = real_meter(settings, clock, operator)
    if not isinstance(meter, BurstMeter):
        raise InputError(f"The meter '{settings.name}' does not sample in bursts. Use a Brontes.")
    with closing(meter):
        meter.open()
        with open_screen(screen, caller) as window:
            operator.attend(window)
            operator.aim()
            window.show(screen.patch((round(level * screen.top),) * 3))
            clock.sleep(screen.usual_settle)
            trace = meter.burst()
            window.check()
    if path:
        write_atomically(path, _csv(trace))
    return Flicker(trace, window.about.get("hertz"))
