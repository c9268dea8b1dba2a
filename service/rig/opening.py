"""Opening the rig that a plan names, real or virtual."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from photopic.drivers.clock import SystemClock
from photopic.drivers.machine.holding import held_machine
from photopic.drivers.screens.launch import has_display
from photopic.drivers.screens.painter import PainterScreen
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.plan import MeterSettings, Plan, ScreenSettings
from photopic.measure.progress import Length
from photopic.measure.record.model import Event, Reading
from photopic.measure.scheduler import Rig
from photopic.service.caller import Caller
from photopic.service.rig.dark_calibration import expiry_warning
from photopic.service.rig.meters import meter_driver, real_meter, unit_to_check
from photopic.service.rig.operator import Operator
from photopic.service.rig.virtual import virtual_rig
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding


@dataclass
class OpenRig:
    origin: str  # of a new record
    rig: Rig
    operator: Operator
    setup: dict[str, Any]  # for the record
    spare_screen: int | None = None  # where live plots cannot disturb the meter


def tell_news(caller: Caller, news: Callable[[], list[str | Finding]]) -> None:
    for said in news():
        caller.tell(str(said), kind=Event.of(said).kind)


def _virtual(rig: Rig, display: str, caller: Caller, stack: ExitStack) -> OpenRig:
    """A painter draws too, so that it can be tried with no meter."""
    about = stack.enter_context(closing(rig.meter)).open()
    if painter := caller.painter:
        show = rig.screen.show
        rig.screen = PainterScreen(lambda stimulus: (painter(stimulus), show(stimulus)))
    about["model"] = f"emulated {about['model']}"
    setup = {"meter": about, "screen": {"name": f"virtual {Path(display).name}"}}
    return OpenRig("virtual", rig, Operator(caller), setup, 0 if has_display() else None)


def _real(
    settings: MeterSettings, layout: ScreenSettings, caller: Caller, stack: ExitStack, length: Length | None
) -> OpenRig:
    if caller.painter and meter_driver(settings.name).by_hand:
        raise InputError("Typed readings go into Photopic's own window. Leave the painter out.")
    clock, operator = SystemClock(), Operator(caller, layout.area)
    meter = stack.enter_context(closing(real_meter(settings, clock, operator)))
    about = meter.open()
    if warning := expiry_warning(about, length):
        operator.warn(warning)
    screen: PainterScreen | WindowScreen
    if caller.painter:
        screen = PainterScreen(caller.painter)
    else:
        screen = operator.window = stack.enter_context(closing(WindowScreen(layout.number, layout.bits)))
        operator.aim(unit_to_check(settings))
    rig = Rig(screen, meter, clock)
    # What no run has logged, such as a ramp that could not be restored.
    stack.callback(tell_news, caller, lambda: rig.news())
    machine = stack.enter_context(held_machine({} if caller.painter else screen.about))
    rig.ramp_changed, rig.news = machine.ramp_changed, machine.news
    setup = {"meter": about, "screen": screen.about, "machine": machine.about}
    return OpenRig(
        "measured", rig, operator, setup, operator.window.spare_screen if operator.window else None
    )


@contextmanager
def open_rig(
    plan: Plan,
    caller: Caller,
    earlier: Sequence[Reading] = (),
    pace: float = 0.0,
    length: Length | None = None,
) -> Iterator[OpenRig]:
    with ExitStack() as stack:
        if display := plan.virtual.display:
            opened = _virtual(
                virtual_rig(plan.virtual, plan.meter, plan.seed, earlier, pace), display, caller, stack
            )
        else:
            opened = _real(plan.meter, plan.screen, caller, stack, length)
        opened.rig.stop, opened.rig.by_hand = caller.stop, meter_driver(plan.meter.name).by_hand
        with caller.stopped_by_signals():
            yield opened
