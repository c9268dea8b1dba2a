"""A flicker trace of a grey patch."""

import math
from contextlib import closing
from pathlib import Path

from photopic.cli.rig.attendant import Attendant
from photopic.cli.rig.rigs import real_meter
from photopic.cli.terminal import out, print_warnings
from photopic.drivers.clock import SystemClock
from photopic.drivers.flicker import BurstMeter, Trace, dominant_frequency, modulation
from photopic.formats.exporting import check_replaceable
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.files import check_writable, write_atomically
from photopic.measure.plan import Plan
from photopic.solvers.errors import InputError


def _csv(trace: Trace) -> bytes:
    heading, step = ("sample", 1.0) if math.isnan(trace.interval) else ("seconds", trace.interval)
    rows = (f"{place * step:.8g},{count:.7g}\n" for place, count in enumerate(trace.counts))
    return f"{heading},counts\n{''.join(rows)}".encode()


def _print_findings(trace: Trace, refresh: float) -> None:
    out.print(
        f"{len(trace.counts)} samples. The light varies by {modulation(trace):.2g} % of its mean (RMS)."
    )
    if math.isnan(trace.interval):
        out.print("This meter gives its sample interval in an unknown unit, so no frequency can be given.")
    elif hertz := dominant_frequency(trace):
        out.print(
            f"Dominant frequency: {hertz:.1f} Hz. The system gives the screen's refresh as {refresh:.5g} Hz."
        )
    else:
        out.print(f"No frequency up to {0.5 / trace.interval:.0f} Hz stands clear of the noise.")
    print_warnings(
        ["The meter found the light too dim. Choose a brighter --level."] * trace.noisy
        + ["Flicker traces are experimental. Check the time scale on a light with a known rate."]
    )


def run_flicker(plan: Plan, level: float, path: Path | None) -> None:
    if not 0 <= level <= 1:
        raise InputError(f"--level is {level}, but should be a drive level from 0 to 1.")
    if path:
        check_writable(path)
        check_replaceable(path)
    clock, attendant = SystemClock(), Attendant()
    meter = real_meter(plan, clock, attendant)
    if not isinstance(meter, BurstMeter):
        raise InputError(f"The meter '{plan.meter.name}' does not sample in bursts. Use a Brontes.")
    with closing(meter):
        meter.open()
        with closing(PatchScreen(plan.screen)) as screen:
            attendant.screen = screen
            attendant.aim(None)
            code = round(level * plan.top)
            screen.show((code, code, code))
            clock.sleep(plan.screen.usual_settle)
            trace = meter.burst()
    _print_findings(trace, screen.about["hertz"])
    if path:
        write_atomically(path, _csv(trace))
        out.print(f"The trace is in {path}.")
