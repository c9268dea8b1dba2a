"""A serial port that plays a transcript."""

from contextlib import contextmanager

from photopic.drivers.clock import VirtualClock
from photopic.drivers.meter import MeterOptions
from photopic.drivers.virtual.port import EmulatedPort, Emulator


class Script(Emulator):
    """Each step is a command, its reply, and perhaps the seconds that the reply takes.

    A step with no command is said as the port opens.
    """

    def __init__(self, steps):
        self.steps = list(steps)
        self.heard = b""

    def greeting(self):
        return self.receive(b"") if self.steps and not self.steps[0][0] else (b"", 0)

    def receive(self, data):
        assert self.steps, f"{data} was not expected"
        self.heard += data
        assert self.steps[0][0].startswith(self.heard)
        if self.steps[0][0] != self.heard:
            return b"", 0
        self.heard = b""
        _, reply, *seconds = self.steps.pop(0)
        return reply, seconds[0] if seconds else 0.01


@contextmanager
def transcript(driver, steps, **options):
    """Yields the opened meter, with what it said of itself as `about`. Fails if a step is left over."""
    clock, script = VirtualClock(0), Script(steps)
    meter = driver(EmulatedPort(script, clock).open, clock, MeterOptions(**options))
    meter.about = meter.open()
    yield meter
    assert not script.steps
