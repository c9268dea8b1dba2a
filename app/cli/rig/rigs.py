"""A plan's meter, and the real screen that it looks at."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from photopic.cli.rig.attendant import Attendant
from photopic.cli.terminal import out
from photopic.drivers.catalogue import Driver, find_driver, meter_names
from photopic.drivers.clock import Clock, SystemClock
from photopic.drivers.correction import CorrectedMeter
from photopic.drivers.machine.holding import held_machine
from photopic.drivers.meter import Meter, MeterOptions
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.rig import emulated_meter
from photopic.formats.readers.ccmx import read_ccmx
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.plan import Plan
from photopic.measure.scheduler import Rig
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError


@dataclass(frozen=True)
class OpenRig:
    rig: Rig
    setup: dict[str, Any]  # for the record
    spare_screen: int | None  # where live plots cannot disturb the meter


def meter_driver(plan: Plan) -> Driver:
    """The plan's meter. A virtual rig has a CS-100A unless another is named."""
    return find_driver(plan.meter.name or "cs100a")


def check_meter(plan: Plan, *, needs_colour: bool) -> None:
    """All that can be checked without the hardware."""
    if not meter_driver(plan).colour:
        alone = f"The meter '{plan.meter.name}' measures luminance alone"
        if needs_colour:
            raise InputError(
                f"{alone}, so it cannot find colours. Leave the targets out, or use a colorimeter."
            )
        if plan.meter.ccmx:
            raise InputError(f"{alone}, and a .ccmx correction needs X, Y and Z. Leave the correction out.")
    if plan.meter.ccmx:
        read_ccmx(Path(plan.meter.ccmx))


def _with_correction(meter: Meter, plan: Plan) -> Meter:
    return CorrectedMeter(meter, *read_ccmx(Path(plan.meter.ccmx))) if plan.meter.ccmx else meter


def virtual_meter(
    plan: Plan,
    light: Callable[[], Floats],
    clock: Clock,
    rng: np.random.Generator,
    faults: Sequence[Fault] = (),
) -> Meter:
    meter = emulated_meter(light, clock, rng, plan.virtual.noise, plan.meter.name or "cs100a", faults)
    return _with_correction(meter, plan)


def real_meter(plan: Plan, clock: Clock, attendant: Attendant) -> Meter:
    """Not yet open."""
    if not plan.meter.name:
        raise InputError(f"No meter is named. Choose one with --meter: {', '.join(meter_names())}.")
    settings = plan.meter.model_dump(exclude={"name", "ccmx"})
    options = MeterOptions(
        **settings, ask=attendant.ask, entry=attendant.entry, screen_hertz=attendant.screen_hertz
    )
    return _with_correction(meter_driver(plan).make(options, clock), plan)


def unit_to_check(plan: Plan) -> str | None:
    return plan.meter.unit if meter_driver(plan).unit_unseen else None


@contextmanager
def _held(rig: Rig, screen: PatchScreen) -> Iterator[dict[str, Any]]:
    """Yields what the record should note of the machine."""
    try:
        with held_machine(screen.about) as machine:
            rig.ramp_changed, rig.news = machine.ramp_changed, machine.news
            yield machine.about
    finally:  # what no run has logged, such as a ramp that could not be restored
        for kind, message in rig.news():
            out.print(f"Warning: {message}" if kind == "warning" else message)


@contextmanager
def real_rig(plan: Plan) -> Iterator[OpenRig]:
    clock, attendant = SystemClock(), Attendant()
    with closing(real_meter(plan, clock, attendant)) as meter:
        about = meter.open()
        with closing(PatchScreen(plan.screen)) as screen:
            rig = Rig(screen, meter, clock, by_hand=meter_driver(plan).by_hand)
            attendant.screen, attendant.stop = screen, rig.stop
            attendant.aim(unit_to_check(plan))
            with _held(rig, screen) as machine:
                setup = {"meter": about, "screen": screen.about, "machine": machine}
                yield OpenRig(rig, setup, screen.spare_screen)
