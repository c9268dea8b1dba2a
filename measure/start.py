"""The waits before a run. The rig is tried before each, while someone is there to mend it."""

import math
from datetime import datetime

from photopic.measure.measurements import aim
from photopic.measure.progress import DELAY_NOTE, START_NOTE, duration_text
from photopic.measure.scheduler import BLACK, Scheduler


def _count_down(scheduler: Scheduler, seconds: float, words: str) -> None:
    """The time that is left goes in place of the {} in `words`."""
    end = scheduler.clock.ticks() + seconds

    def notice() -> str:
        when = words.format(duration_text(max(math.ceil(end - scheduler.clock.ticks()), 0)))
        if scheduler.by_hand:
            return when
        later = f"Once it has begun, {scheduler.progress_key} shows its progress."
        return f"The meter sees the patches. {when}\nLeave the room dark. {later}"

    scheduler.hold(BLACK, seconds, notice)
    scheduler.started = scheduler.clock.now()


def after_delay(
    scheduler: Scheduler, seconds: float, start: datetime | None, *, accept: bool = False
) -> None:
    """The time in which to leave the room. The run may have a `start` to wait for after that."""
    if not seconds:
        return
    if not scheduler.by_hand:  # whoever types the readings stays
        aim.try_rig(scheduler, accept=accept)
    words = "The run starts in {}."
    if start and start.timestamp() > scheduler.clock.now() + seconds:
        words = f"The initial checks are in {{}}, and the run starts at {start:%H:%M}."
    scheduler.log("note", f"{DELAY_NOTE} {seconds:g} s. Leave the room dark.")
    _count_down(scheduler, seconds, words)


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

    scheduler.log("note", f"{START_NOTE} {start:%A %H:%M} to start.")
    _count_down(
        scheduler, start.timestamp() - scheduler.clock.now(), f"The run starts at {start:%H:%M}, in {{}}."
    )
    if trouble := look() and look():
        scheduler.suspend(trouble, look)
