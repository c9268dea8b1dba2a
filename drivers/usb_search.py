"""Finding a USB meter through VISA or libusb, whichever has its driver."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from photopic.drivers import machine, usbtmc, visa
from photopic.drivers.clock import Clock
from photopic.drivers.meter import Disconnected
from photopic.drivers.usb_address import UsbAddress, parse_address
from photopic.drivers.usbtmc import NoLibrary

T = TypeVar("T")


class Link(Protocol):
    """Whole messages to and from an open meter."""

    def write(self, message: bytes) -> None: ...

    def read(self, seconds: float) -> bytes: ...

    def clear(self) -> None: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class Found:
    address: UsbAddress
    route: str
    open: Callable[[Clock], Link]


def _through_visa(vendors: tuple[int, ...]) -> list[Found]:
    def found(name: str, address: UsbAddress) -> Found:
        return Found(address, "VISA", lambda _: visa.Instrument(name))

    named = ((name, parse_address(name)) for name in visa.resource_names())
    return [found(name, address) for name, address in named if address and address.vendor in vendors]


def _through_libusb(vendors: tuple[int, ...], backend: Any) -> list[Found]:
    return [
        Found(
            UsbAddress(device.idVendor, device.idProduct, usbtmc.serial_number(device)),
            "libusb",
            partial(usbtmc.Instrument, device),
        )
        for device in usbtmc.find_instruments(vendors, backend)
    ]


def search(vendors: tuple[int, ...], use: Callable[[list[Found]], T | None], backend: Any = None) -> T | None:
    """What `use` makes of those makers' meters, on the first route where it gives anything.

    VISA comes first: where it has the meter, libusb cannot open it. A pyusb `backend` is searched alone.
    """
    routes = [partial(_through_visa, vendors)] * (backend is None) + [
        partial(_through_libusb, vendors, backend)
    ]
    failures: list[Disconnected] = []
    lacking: list[NoLibrary] = []
    for route in routes:
        try:
            if result := use(route()):
                return result
        except NoLibrary as error:
            lacking.append(error)
        except Disconnected as error:
            failures.append(error)
    # On Windows a meter usually has VISA's driver, so what VISA lacks is the likely cause.
    advice = [str(error) for error in lacking if machine.WINDOWS and isinstance(error, visa.NoVisa)]
    if failures or len(lacking) == len(routes):
        raise Disconnected(" ".join([*advice, str((failures or lacking[-1:])[0])]))
    if advice:
        raise Disconnected(f"{advice[0]} libusb finds no such meter. Check its cable.")
    return None
