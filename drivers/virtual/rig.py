"""The real driver, talking to an emulated meter that looks at a virtual display."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Meter, MeterOptions
from photopic.drivers.meters.brontes import Brontes
from photopic.drivers.meters.colorcal import ColorCAL
from photopic.drivers.meters.cs150 import CS150, LS150
from photopic.drivers.meters.il1700 import IL1700
from photopic.drivers.meters.klein import K10
from photopic.drivers.meters.minolta import CS100A, LS100
from photopic.drivers.meters.optical import OptiCAL
from photopic.drivers.meters.spectral.colorimetry_research import CR100, CR250
from photopic.drivers.meters.spectral.jeti import Specbos, Spectraval, SpectroCAL
from photopic.drivers.meters.spectral.photo_research import PR650, PR655
from photopic.drivers.meters.spotread import Spotread
from photopic.drivers.meters.typed import TypedMeter
from photopic.drivers.meters.wired import WiredMeter
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.meters.bridges import CS150ServerEmulator, SpotreadEmulator, typist
from photopic.drivers.virtual.meters.brontes import BrontesEmulator
from photopic.drivers.virtual.meters.colorimetry_research import CR100Emulator, CR250Emulator, CR300Emulator
from photopic.drivers.virtual.meters.crs import ColorCALEmulator, OptiCALEmulator
from photopic.drivers.virtual.meters.il1700 import IL1700Emulator
from photopic.drivers.virtual.meters.jeti import SpecbosEmulator, SpectravalEmulator
from photopic.drivers.virtual.meters.klein import K10Emulator
from photopic.drivers.virtual.meters.minolta import CS100AEmulator, LS100Emulator
from photopic.drivers.virtual.meters.photo_research import PR650Emulator, PR655Emulator, PR670Emulator
from photopic.drivers.virtual.port import EmulatedPort, Emulator
from photopic.drivers.virtual.sensor import Sensor
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError

WIRED: dict[str, tuple[type[WiredMeter], Callable[[Sensor], Emulator]]] = {
    "cs100a": (CS100A, CS100AEmulator),
    "ls100": (LS100, LS100Emulator),
    "ls110": (LS100, LS100Emulator),
    "colorcal": (ColorCAL, ColorCALEmulator),
    "pr650": (PR650, PR650Emulator),
    "pr655": (PR655, PR655Emulator),
    "pr670": (PR655, PR670Emulator),
    "specbos": (Specbos, SpecbosEmulator),
    "spectraval": (Spectraval, SpectravalEmulator),
    "spectrocal": (SpectroCAL, SpecbosEmulator),
    "cr100": (CR100, CR100Emulator),
    "cr250": (CR250, CR250Emulator),
    "cr300": (CR250, CR300Emulator),
    "k10a": (K10, K10Emulator),
    "optical": (OptiCAL, OptiCALEmulator),
    "il1700": (IL1700, IL1700Emulator),
    "cs150": (CS150, CS150ServerEmulator),
    "ls150": (LS150, CS150ServerEmulator),
    "spotread": (Spotread, SpotreadEmulator),
}
USB_PRODUCTS = {"brontes": 0x0E93, "brontes-ll": 0x0E98}
TYPED = ("typed", "typed-colour")


def emulated_meter(
    light: Callable[[], Floats],
    clock: Clock,
    rng: np.random.Generator,
    noise: float = 1.0,
    name: str = "cs100a",
    faults: Sequence[Fault] = (),
) -> Meter:
    """The faults act on the meter's link, which typed readings do not have."""
    sensor = Sensor(light, rng, noise)
    if name in WIRED:
        driver, emulator = WIRED[name]
        return driver(EmulatedPort(emulator(sensor), clock, faults).open, clock)
    if name in USB_PRODUCTS:
        from photopic.drivers.virtual.usb import EmulatedBus  # loads pyusb

        brontes = BrontesEmulator(sensor, low_light=name == "brontes-ll")
        return Brontes(MeterOptions(), clock, EmulatedBus(brontes, clock, faults, USB_PRODUCTS[name]))
    if name in TYPED:
        return TypedMeter(partial(typist, sensor, clock), "cd/m2", colour=name == "typed-colour")
    raise InputError(
        f"The plug-in meter {name} has no emulator. Try it with `photopic doctor --meter {name}`."
    )
