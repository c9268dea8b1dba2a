"""The real driver, talking to an emulated meter that looks at a virtual display."""

from collections.abc import Callable

import numpy as np

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Meter
from photopic.drivers.meters.cs100a import CS100A
from photopic.drivers.virtual.cs100a import CS100AEmulator
from photopic.drivers.virtual.port import EmulatedPort
from photopic.solvers.arrays import Floats


def emulated_meter(
    light: Callable[[], Floats], clock: Clock, rng: np.random.Generator, noise: float = 1.0
) -> Meter:
    emulator = CS100AEmulator(light, rng, noise)
    return CS100A(lambda _: EmulatedPort(emulator, clock), clock)
