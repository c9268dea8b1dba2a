"""Opening the rig that a plan names, real or virtual."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from photopic.drivers.clock import SystemClock
from photopic.drivers.machine.holding import held_machine
from photopic.drivers.screens.launch import has_display
from photopic.drivers.screens.painter import MirroredScreen
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.files import space_warning
from photopic.measure.plan import Plan
from photopic.measure.progress import Length
from photopic.measure.record.model import Event, Reading
from photopic.measure.scheduler import Rig
from photopic.service.caller import Caller
from photopic.service.rig.dark_calibration import expiry_warning
from photopic.service.rig.meters import meter_driver, real_meter, unit_to_check
from photopic.service.rig.operator import Operator
from photopic.service.rig.screens import check_depth, open_screen
from photopic.service.rig.virtual import virtual_rig
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding


@dataclass(frozen=True)
class Outlook:
    """What is known of a run before its rig is opened."""

    length: Length | None = None
    cautions: Sequence[str] = ()  # for whoever stays in the room


UNKNOWN = Outlook()


@dataclass
class OpenRig:
    origin: str  # of a new record
    rig: Rig
    operator: Operator
    setup: dict[str, Any]  # for the record
    spare_screen: int | None = None  # where live plots cannot disturb the meter
    release: Callable[[], None] = lambda: None  # gives back the meter and the machine, and keeps the screen


def tell_news(caller: Caller, news: Callable[[], list[str | Finding]]) -> None:
    for said in news():
        caller.tell(str(said), kind=Event.of(said).kind)


def _virtual(rig: Rig, plan: Plan, caller: Caller, stack: ExitStack) -> OpenRig:
    about = stack.enter_context(closing(rig.meter)).open()
    about["model"] = f"emulated {about['model']}"
    described = {"name": f"virtual {Path(str(plan.virtual.display)).name}"}
    if caller.painter:
        screen = stack.enter_context(open_screen(plan.screen, caller))
        rig.screen, described = MirroredScreen(screen, rig.screen), screen.about | described
        rig.news = lambda: list(screen.news())
    setup = {"meter": about, "screen": described}
    return OpenRig("virtual", rig, Operator(caller), setup, 0 if has_display() else None)


def _real(plan: Plan, caller: Caller, stack: ExitStack, outlook: Outlook, keep_ramp: bool) -> OpenRig:
    if caller.painter and meter_driver(plan.meter.name).by_hand:
        raise InputError("Typed readings go into Photopic's own window. Leave the painter out.")
    clock, operator = SystemClock(), Operator(caller, plan.screen.area)
    using_meter = stack.enter_context(ExitStack())
    meter = using_meter.enter_context(closing(real_meter(plan.meter, clock, operator)))
    about = meter.open()
    record = caller.held or plan.out
    full = space_warning(Path(record)) if record else None
    for warning in filter(None, [*outlook.cautions, expiry_warning(about, outlook.length), full]):
        operator.warn(warning)
    screen = stack.enter_context(open_screen(plan.screen, caller))
    operator.attend(screen)
    operator.meter = None if meter_driver(plan.meter.name).by_hand else meter
    operator.aim(unit_to_check(plan.meter))
    rig = Rig(screen, meter, clock, progress=operator.progress_text)
    # What no run has logged, such as a ramp that could not be restored.
    stack.callback(tell_news, caller, lambda: rig.news())
    holding = stack.enter_context(ExitStack())
    machine = holding.enter_context(held_machine({} if caller.painter or keep_ramp else screen.about))
    rig.ramp_changed, rig.news = machine.ramp_changed, lambda: [*machine.news(), *screen.news()]
    setup = {"meter": about, "screen": screen.about, "machine": machine.about}
    spare = screen.spare_screen if isinstance(screen, WindowScreen) else None

    def release() -> None:
        holding.close()
        using_meter.close()

    return OpenRig("measured", rig, operator, setup, spare, release)


@contextmanager
def open_rig(
    plan: Plan,
    caller: Caller,
    earlier: Sequence[Reading] = (),
    pace: float = 0.0,
    outlook: Outlook = UNKNOWN,
    *,
    keep_ramp: bool = False,
) -> Iterator[OpenRig]:
    """Photopic's own window gets the identity video ramp, unless it is to keep the one that is loaded."""
    check_depth(plan, painted=bool(caller.painter))
    with ExitStack() as stack:
        if plan.virtual.display:
            rig = virtual_rig(plan.virtual, plan.meter, plan.seed, earlier, pace)
            caller.tell(*outlook.cautions, kind="warning")
            opened = _virtual(rig, plan, caller, stack)
        else:
            opened = _real(plan, caller, stack, outlook, keep_ramp)
        opened.rig.patience = 60 * plan.suspend_minutes
        opened.rig.stop, opened.rig.by_hand = caller.stop, meter_driver(plan.meter.name).by_hand
        with caller.stopped_by_signals():
            yield opened
