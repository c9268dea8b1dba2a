"""What would make a task fail for certain, found without opening the meter or a window. It loads no Qt."""

import os
import shutil
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from photopic.drivers.catalogue import DRIVERS, meter_names
from photopic.drivers.clock import SystemClock
from photopic.drivers.meter import MeterOptions
from photopic.drivers.screens.remote.address import Address
from photopic.drivers.screens.window import WINDOW_BITS
from photopic.solvers.errors import InputError


class Obstacle(NamedTuple):
    field: Literal["meter", "port", "screen", "bits", "listen"]  # beside which it is said
    cause: str
    fix: str

    def __str__(self) -> str:
        return f"{self.cause} {self.fix}"


# For each kind of link whose port may be left out: what else it may be.
OPTIONAL_PORTS = {
    "USB": "a USB address, such as 1781:0E98:00032",
    "cs150server": "the path of cs150server",
    "ArgyllCMS": "spotread's number for it, or a serial port",
    "plug-in": "what the plug-in asks for",
}


def _missing_program(link: str, port: str | None) -> Iterator[Obstacle]:
    if link == "ArgyllCMS" and not shutil.which("spotread"):
        yield Obstacle("meter", "spotread is not on the PATH.", "Install ArgyllCMS, and open the app again.")
    if link == "cs150server" and not shutil.which(port or link):
        yield Obstacle("port", "cs150server was not found.", "Build it, and give its path as the port.")


def meter_obstacles(name: str | None, port: str | None, *, painted: bool) -> Iterator[Obstacle]:
    if name not in meter_names():
        cause = f"There is no meter '{name}' here." if name else "No meter is chosen."
        yield Obstacle("meter", cause, "Choose one from the list.")
    elif not (driver := DRIVERS.get(name)):
        return  # only a plug-in knows what it needs
    elif driver.by_hand:
        if painted:
            yield Obstacle("meter", "A painter cannot take typed readings.", "Use Photopic's own window.")
    elif driver.link in OPTIONAL_PORTS:
        try:
            driver.make(MeterOptions(port), SystemClock())
        except InputError:
            fix = f"Leave it empty, or give {OPTIONAL_PORTS[driver.link]}."
            yield Obstacle("port", "That port is not for this meter.", fix)
        else:
            yield from _missing_program(driver.link, port)
    elif not port or "\0" in port:
        yield Obstacle("port", "The meter needs a port.", "Plug it in, press Look again, and choose one.")
    elif os.name != "nt" and not os.access(port, os.F_OK):  # Windows cannot tell without opening it
        yield Obstacle("port", f"There is no port {port}.", "Plug the meter in, or choose another.")


def window_obstacles(number: int, bits: int, depths: Sequence[int]) -> Iterator[Obstacle]:
    """For Photopic's own window. `depths` are those of the screens that are connected."""
    if number >= len(depths):
        yield Obstacle("screen", f"Screen {number} is not connected.", "Connect it, or choose another.")
    elif bits not in WINDOW_BITS:
        cause = f"Photopic's own window cannot show {bits} bits."
        yield Obstacle("bits", cause, "Choose 8, or have your experiment draw.")
    elif bits == 10 and depths[number] != 30:
        yield Obstacle("bits", "10 bits need a 30-bit desktop.", "Choose 8, or have your experiment draw.")


def listen_obstacles(listen: str) -> Iterator[Obstacle]:
    try:
        Address.parse(listen)
    except InputError:
        fix = "Leave it empty, or give this computer's, such as 192.168.1.20:8123."
        yield Obstacle("listen", "That is no address to listen on.", fix)
