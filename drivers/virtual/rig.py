"""The real driver, talking to an emulated meter that looks at a virtual display."""

from collections.abc import Callable, Sequence

import numpy as np

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Meter
from photopic.drivers.meters.minolta import CS100A, LS100
from photopic.drivers.meters.wired import WiredMeter
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.meters.minolta import CS100AEmulator, LS100Emulator
from photopic.drivers.virtual.port import EmulatedPort, Emulator
from photopic.drivers.virtual.sensor import Sensor
from photopic.solvers.arrays import Floats

WIRED: dict[str, tuple[type[WiredMeter], Callable[[Sensor], Emulator]]] = {
    "cs100a": (CS100A, CS100AEmulator),
    "ls100": (LS100, LS100Emulator),
    "ls110": (LS100, LS100Emulator),
}


def emulated_meter(
    light: Callable[[], Floats],
    clock: Clock,
    rng: np.random.Generator,
    noise: float = 1.0,
    name: str = "cs100a",
    faults: Sequence[Fault] = (),
) -> Meter:
    driver, emulator = WIRED[name]
    return driver(EmulatedPort(emulator(Sensor(light, rng, noise)), clock, faults).open, clock)
