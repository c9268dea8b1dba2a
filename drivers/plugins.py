"""Other packages' drivers, found by entry point and held to the rules that ours keep."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from importlib.metadata import EntryPoint, entry_points

from photopic.drivers.meter import (
    NO_VALUE,
    Disconnected,
    Measurement,
    Meter,
    MeterError,
    MeterFault,
    Quality,
    from_luminance,
    from_xyY,
)
from photopic.drivers.transport import traffic
from photopic.solvers.errors import InputError

GROUP = "photopic.meters"


@dataclass(frozen=True)
class Plugin:
    name: str
    package: str
    make: Callable[[str | None], Meter]
    colour: bool
    seconds: float


def installed() -> dict[str, EntryPoint]:
    """None is loaded until it is asked for, so a broken one harms no other."""
    return {entry.name: entry for entry in entry_points(group=GROUP)}


def load(name: str) -> Plugin:
    entry = installed()[name]
    package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
    try:
        meter = entry.load()
        return Plugin(name, package, meter, bool(meter.colour), float(meter.seconds))
    except Exception as error:
        raise InputError(
            f"The plug-in meter {name} cannot be loaded ({error!r}). Mend or uninstall {package}."
        ) from error


class Guarded:
    def __init__(self, plugin: Plugin, port: str | None) -> None:
        self._plugin = plugin
        with self._errors():
            self._meter = plugin.make(port)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        name = self._plugin.name
        try:
            yield
        except MeterError:
            raise
        except OSError as error:
            raise Disconnected(
                f"The {name} cannot be reached ({error}). Check the cable and the port."
            ) from error
        except Exception as error:
            raise MeterFault(
                f"The driver of the {name} failed ({error!r}). Tell the authors of {self._plugin.package}."
            ) from error

    def open(self) -> dict[str, str]:
        with self._errors():
            about = {str(key): str(value) for key, value in self._meter.open().items()}
        return {"model": self._plugin.name, **about, "driver": self._plugin.package}

    def read(self) -> Measurement:
        with self._errors():
            found = self._meter.read()
            x, y, Y = map(float, found.xyY)
            quality, reply = Quality(found.quality), bytes(found.reply)
            traffic.debug("< %r", reply)  # the rest of its traffic is its own
            if quality in (Quality.UNDER_RANGE, Quality.OVER_RANGE):
                return Measurement(NO_VALUE, quality, reply)
            if not self._plugin.colour:
                return from_luminance(Y, reply, quality)
            return replace(from_xyY((x, y, Y), reply, quality), spectrum=found.spectrum)

    def close(self) -> None:
        with suppress(Exception):
            self._meter.close()
