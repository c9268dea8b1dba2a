"""The drivers, and what is plugged in."""

from photopic.drivers.catalogue import find_driver, meter_names
from photopic.drivers.meter import MeterError
from photopic.drivers.meters.brontes import MODELS, VENDORS
from photopic.drivers.ports import serial_ports
from photopic.drivers.usb_search import search
from photopic.formats.text.lines import Heading, Text, section
from photopic.solvers.errors import InputError


def _driver_line(name: str) -> str:
    try:
        driver = find_driver(name)
    except InputError as error:
        return f"{name:<14}{error}"
    return f"{name:<13} {'colour' if driver.colour else 'luminance':<11}{driver.link:<13}{driver.title}"


def _serial_lines() -> list[str]:
    return [
        f"{port.device:<13} {port.description}"
        + (f" (USB {port.vid:04X}:{port.pid:04X})" if port.vid else "")
        if port.description != "n/a"
        else port.device
        for port in serial_ports()
    ]


def _usb_lines() -> list[str]:
    try:
        meters = search(VENDORS, list) or []
    except MeterError as error:
        return [str(error)]
    return [f"{one.address}  Admesy {MODELS.get(one.address.product, 'instrument')}" for one in meters]


def meter_lines() -> Text:
    yield from [Heading("Meters, for --meter"), *(f"  {_driver_line(name)}" for name in meter_names())]
    yield from section("Serial ports, for --port", _serial_lines() or ["none found"])
    yield from section("USB meters, for --port if there are several", _usb_lines() or ["none found"])
    yield "\nTry one with: photopic doctor --meter NAME --port PORT"
