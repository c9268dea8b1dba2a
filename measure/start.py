"""The waits before a run. The rig is tried before each, while someone is there to mend it."""

import math
from datetime import datetime

from photopic.measure.measurements import aim
from photopic.measure.progress import duration_text
from photopic.measure.scheduler import BLACK, Scheduler


def _count_down(scheduler: Scheduler, seconds: float, when: str = "") -> None:
    end = scheduler.clock.ticks() + seconds

    def notice() -> str:
        left = duration_text(math.ceil(end - scheduler.clock.ticks()))
        if scheduler.by_hand:
            return f"The run starts {when}in {left}."
        later = f"Once it has begun, {scheduler.progress_key} shows its progress."
        return f"The meter sees the patches. The run starts {when}in {left}.\nLeave the room dark. {later}"

    scheduler.hold(BLACK, seconds, notice)
    scheduler.started = scheduler.clock.now()


def after_delay(scheduler: Scheduler, seconds: float, *, accept: bool = False) -> None:
    """The time in which to leave the room."""
    if not seconds:
        return
    if not scheduler.by_hand:  # whoever types the readings stays
        aim.try_rig(scheduler, accept=accept)
    scheduler.log("note", f"Starting in {seconds:g} s. Leave the room dark.")
    _count_down(scheduler, seconds)


def at_time(scheduler: Scheduler, start: datetime | None) -> None:
    """For a run that has taken its first look."""
    if not start or start.timestamp() <= scheduler.clock.now():
        return

    def look() -> str | None:
        try:
            aim.check_aim(scheduler)
        except aim.NotSeen as error:
            return str(error)
        return None

    scheduler.log("note", f"Waiting until {start:%A %H:%M} to start.")
    _count_down(scheduler, start.timestamp() - scheduler.clock.now(), f"at {start:%H:%M}, ")
    if trouble := look() and look():
        scheduler.suspend(trouble, look)
