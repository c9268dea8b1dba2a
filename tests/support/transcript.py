"""A serial port that plays a transcript."""

from contextlib import contextmanager

from photopic.drivers.clock import VirtualClock
from photopic.drivers.meter import MeterOptions
from photopic.drivers.virtual.port import EmulatedPort, Emulator


class Script(Emulator):
    """Each step is a command, its reply, and perhaps the seconds that the reply takes."""

    def __init__(self, steps):
        self.steps = list(steps)

    def receive(self, data):
        assert self.steps, f"{data} was not expected"
        command, reply, *seconds = self.steps.pop(0)
        assert data == command
        return reply, seconds[0] if seconds else 0.01


@contextmanager
def transcript(driver, steps, **options):
    """Yields the opened meter, and fails if a step is left over."""
    clock, script = VirtualClock(0), Script(steps)
    meter = driver(EmulatedPort(script, clock).open, clock, MeterOptions(**options))
    meter.open()
    yield meter
    assert not script.steps
