"""A driver at an emulated meter, whose light and faults a test sets as it goes."""

import os
import select
import threading
from contextlib import contextmanager
from functools import partial

import numpy as np

from photopic.drivers.clock import VirtualClock
from photopic.drivers.meter import MeterOptions
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.port import EmulatedPort
from photopic.drivers.virtual.rig import emulated_meter
from photopic.drivers.virtual.sensor import Sensor
from support import wine
from support.machine import WINDOWS

WHITE = (95.047, 100.0, 108.883)  # D65: x 0.3127, y 0.3290
ORANGE = (24.0, 20.0, 6.0)  # x 0.48, y 0.40


class Bench:
    def __init__(self, name=None, light=WHITE):
        self.light = light
        self.clock = VirtualClock(0)
        self.faults = []
        self.sensor = Sensor(lambda: np.array(self.light), np.random.default_rng(0), noise=0)
        if name:
            self.meter = emulated_meter(self.sensor.light, self.clock, self.sensor.rng, 0, name, self.faults)

    def attach(self, driver, emulator, **options):
        """A driver with these options, at an emulator that the test keeps hold of. Both are returned."""
        made = emulator(self.sensor)
        port = EmulatedPort(made, self.clock, self.faults)
        return driver(port.open, self.clock, MeterOptions(**options)), made

    def fail(self, kind, seconds=np.inf):
        self.faults.append(Fault(kind, self.clock.ticks(), seconds))


@contextmanager
def _pseudo_terminal():
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    try:
        yield (
            os.ttyname(theirs),
            lambda seconds: os.read(ours, 1024) if select.select([ours], [], [], seconds)[0] else b"",
            partial(os.write, ours),
        )
    finally:
        os.close(ours)
        os.close(theirs)


@contextmanager
def _com_port():
    host = wine.host("A virtual COM port")
    name = host.open_line()
    try:
        yield name, partial(host.read, name), partial(host.write, name)
    finally:
        host.close(name)


@contextmanager
def on_terminal(emulator):
    """Yields the name of a serial port at whose far end the emulator answers at once."""
    with _com_port() if WINDOWS else _pseudo_terminal() as (name, read, write):
        done = threading.Event()

        def serve():
            while not done.is_set():
                if command := read(0.02):
                    write(emulator.receive(command)[0])

        (server := threading.Thread(target=serve)).start()
        try:
            yield name
        finally:
            done.set()
            server.join()
