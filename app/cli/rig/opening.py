"""Opening the rig that a plan names, and stopping it on a signal."""

import signal
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from photopic.cli.rig.rigs import OpenRig, real_rig
from photopic.cli.rig.virtual_rig import virtual_rig
from photopic.measure.plan import Plan
from photopic.measure.record.model import Record


def open_rig(plan: Plan, earlier: Record | None, pace: float = 0.0) -> AbstractContextManager[OpenRig]:
    return virtual_rig(plan, earlier, pace) if plan.virtual.display else real_rig(plan)


@contextmanager
def signals_set(stop: threading.Event) -> Iterator[None]:
    """Ctrl-C lets the reading in progress finish and be saved. A terminal that goes away stops nothing."""
    handlers = {
        number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)
    }
    if hasattr(signal, "SIGHUP"):
        handlers[signal.SIGHUP] = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
