"""The meters by name."""

from collections.abc import Callable
from dataclasses import dataclass

from photopic.drivers import plugins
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
from photopic.solvers.errors import unknown_name


@dataclass(frozen=True)
class Driver:
    make: Callable[[MeterOptions, Clock], Meter]  # touches no hardware
    seconds: float  # for a usual reading
    colour: bool = True  # False if it gives luminance alone
    by_hand: bool = False  # a person gives each reading, so none is taken that can be spared
    title: str = ""
    link: str = "serial"
    unit_unseen: bool = False  # its readings are in a unit that only the user can tell
    spectra: bool | None = False  # whether it gives them; None if that depends on the meter


def _typed(title: str, seconds: float, *, colour: bool) -> Driver:
    def make(options: MeterOptions, _: Clock) -> Meter:
        return TypedMeter(options.entry, options.unit, colour=colour)

    return Driver(make, seconds, colour, by_hand=True, title=title, link="keyboard", unit_unseen=True)


DRIVERS = {
    "cs100a": Driver(CS100A.make, 1.6, title="Konica Minolta CS-100A", unit_unseen=True),
    "ls100": Driver(LS100.make, 1.6, colour=False, title="Konica Minolta LS-100"),
    "ls110": Driver(LS100.make, 1.6, colour=False, title="Konica Minolta LS-110"),
    "brontes": Driver(Brontes, 0.3, title="Admesy Brontes", link="USB"),
    "brontes-ll": Driver(Brontes, 0.6, title="Admesy Brontes-LL", link="USB"),
    "colorcal": Driver(ColorCAL.make, 1.0, title="CRS ColorCAL MKII"),
    "pr650": Driver(PR650.make, 4.5, title="Photo Research PR-650", spectra=True),
    "pr655": Driver(PR655.make, 2.5, title="Photo Research PR-655", spectra=True),
    "pr670": Driver(PR655.make, 2.5, title="Photo Research PR-670", spectra=True),
    "specbos": Driver(Specbos.make, 4.0, title="JETI specbos 1201 or 1211", spectra=True),
    "spectraval": Driver(Spectraval.make, 4.0, title="JETI spectraval 1501 or 1511", spectra=True),
    "spectrocal": Driver(SpectroCAL.make, 4.0, title="CRS SpectroCAL", spectra=True),
    "cr100": Driver(CR100.make, 1.2, title="Colorimetry Research CR-100"),
    "cr250": Driver(CR250.make, 3.0, title="Colorimetry Research CR-250", spectra=True),
    "cr300": Driver(CR250.make, 3.0, title="Colorimetry Research CR-300", spectra=True),
    "k10a": Driver(K10.make, 1.4, title="Klein K-10A"),
    "optical": Driver(OptiCAL.make, 0.5, colour=False, title="CRS OptiCAL"),
    "il1700": Driver(
        IL1700.make, 2.0, colour=False, title="International Light IL1700 (experimental)", unit_unseen=True
    ),
    "cs150": Driver(CS150.make, 1.5, title="Konica Minolta CS-150", link="cs150server"),
    "ls150": Driver(LS150.make, 1.5, colour=False, title="Konica Minolta LS-150", link="cs150server"),
    "spotread": Driver(
        Spotread.make, 1.5, title="i1Display, Spyder, i1Pro and others", link="ArgyllCMS", spectra=None
    ),
    "typed": _typed("any photometer, typed in", 6.0, colour=False),
    "typed-colour": _typed("any colorimeter, typed in", 12.0, colour=True),
}
OTHER_NAMES = {
    **{name: f"konica minolta {name[:5]}" for name in ("cs100a", "ls100", "ls110", "cs150", "ls150")},
    **dict.fromkeys(("pr650", "pr655", "pr670"), "photo-research spectrascan"),
    **dict.fromkeys(("cr100", "cr250", "cr300"), "colorimetry-research"),
    "brontes": "admesy",
    "brontes-ll": "admesy",
    "colorcal": "crs cambridge",
    "optical": "crs cambridge",
    "spectrocal": "crs cambridge",
    "specbos": "jeti 1201 1211",
    "spectraval": "jeti 1501 1511",
    "k10a": "klein k10",
    "il1700": "international-light",
    "spotread": "argyll i1 i1display i1pro eye-one x-rite colormunki calibrite spyder datacolor",
    "typed": "manual keyboard hand",
}


def meter_names() -> list[str]:
    """A plug-in cannot take the place of a driver that ships."""
    return [*DRIVERS, *sorted(set(plugins.installed()) - set(DRIVERS))]


def find_driver(name: str) -> Driver:
    if name in DRIVERS:
        return DRIVERS[name]
    if name not in meter_names():
        raise unknown_name("meter", name, meter_names(), OTHER_NAMES)
    plugin = plugins.load(name)
    return Driver(
        lambda options, _: plugins.Guarded(plugin, options.port),
        plugin.seconds,
        plugin.colour,
        title=plugin.package,
        link="plug-in",
    )
