"""The meters by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Meter
from photopic.drivers.meters.cs100a import CS100A
from photopic.drivers.transport import open_serial
from photopic.solvers.errors import InputError, unknown_name


@dataclass(frozen=True)
class MeterOptions:
    port: str | None = None
    unit: str = "cd/m2"
    rtscts: bool = False


@dataclass(frozen=True)
class Driver:
    make: Callable[[MeterOptions, Clock], Meter]
    seconds: float  # for a usual reading
    colour: bool = True  # False if it gives luminance alone
    by_hand: bool = False  # a person gives each reading, so none is taken that can be spared


def _cs100a(options: MeterOptions, clock: Clock) -> Meter:
    if not options.port:
        raise InputError(
            "The CS-100A needs its serial port. Name it with --port, such as /dev/ttyUSB0 or COM3."
        )
    return CS100A(partial(open_serial, options.port), clock, unit=options.unit, rtscts=options.rtscts)


DRIVERS = {"cs100a": Driver(_cs100a, 1.6)}


def find_driver(name: str) -> Driver:
    if name not in DRIVERS:
        raise unknown_name("meter", name, DRIVERS)
    return DRIVERS[name]
