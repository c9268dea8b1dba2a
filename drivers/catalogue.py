"""The meters by name."""

from collections.abc import Callable
from dataclasses import dataclass

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Meter, MeterOptions
from photopic.drivers.meters.minolta import CS100A, LS100
from photopic.drivers.meters.wired import WiredMeter
from photopic.drivers.ports import NamedPort
from photopic.solvers.errors import InputError, unknown_name

Make = Callable[[MeterOptions, Clock], Meter]


@dataclass(frozen=True)
class Driver:
    make: Make
    seconds: float  # for a usual reading
    colour: bool = True  # False if it gives luminance alone
    by_hand: bool = False  # a person gives each reading, so none is taken that can be spared


def _serial(meter: type[WiredMeter]) -> Make:
    def make(options: MeterOptions, clock: Clock) -> Meter:
        if not options.port:
            raise InputError(
                "This meter needs its serial port. Name it with --port, such as /dev/ttyUSB0 or COM3."
            )
        return meter(NamedPort(options.port), clock, options)

    return make


DRIVERS = {
    "cs100a": Driver(_serial(CS100A), 1.6),
    "ls100": Driver(_serial(LS100), 1.6, colour=False),
    "ls110": Driver(_serial(LS100), 1.6, colour=False),
}


def find_driver(name: str) -> Driver:
    if name not in DRIVERS:
        raise unknown_name("meter", name, DRIVERS)
    return DRIVERS[name]
