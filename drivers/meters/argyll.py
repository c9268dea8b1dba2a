"""Starting ArgyllCMS's spotread on the meter that is meant, with nothing that the record would not show."""

import os
import re
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from photopic.drivers import machine
from photopic.drivers.meter import Disconnected, MeterOptions, whole_frame_rate
from photopic.drivers.ports import same_port, serial_ports
from photopic.drivers.program import Program

INSTALL = "Install ArgyllCMS, and put its programs on the PATH."
LIST_SECONDS = 30.0
HIGHEST_RATE = 150.0  # Hz; spotread refuses more
KEEPS_KEYS = (3, 2, 0)  # the first release that loses no key on Windows
EXCLUDED, PIPED = "ARGYLL_EXCLUDE_SERIAL_SCAN", "ARGYLL_NOT_INTERACTIVE"
CORRECTIONS = ("ARGYLL_COLMTER_CAL_SPEC_SET", "ARGYLL_COLMTER_COR_MATRIX")
SETTINGS = ("ARGYLL_", "I1D3_", "SPYD")  # how the names of its variables begin
SERIAL_DEVICES = ("ttyUSB*", "ttyHS*", "rfcomm*", "cua*", "cu.*")  # in /dev, those that it probes
# The minutes after which spotread asks for a new dark calibration, by its names for the meters.
DARK_MINUTES = {
    "Datacolor SpyderX": 30,
    "GretagMacbeth i1 Monitor": 30,
    "GretagMacbeth i1 Pro": 30,
    "X-Rite i1 Pro 2": 60,
    "X-Rite i1 Pro 3": 60,
    "X-Rite ColorMunki": 60,
    "Image Engineering EX1": 60,
}


@dataclass(frozen=True)
class Entry:
    """A line of spotread's list of ports."""

    number: int
    name: str

    @property
    def model(self) -> str:
        """Empty for a serial port, since none is probed."""
        return self.name.partition(" (")[2].removesuffix(")")


def parse_usage(text: str) -> tuple[str, list[Entry]]:
    """The version, and the list.

    >>> parse_usage("Measure spot values, Version 2.3.1\\n    1 = '/dev/ttyS0'\\n")
    ('2.3.1', [Entry(number=1, name='/dev/ttyS0')])
    """
    version = re.search(r"Version (\d\S*)", text)
    lines = re.findall(r"^ +(\d+) = '(.*)'", text, re.M)
    return version[1] if version else "unknown", [Entry(int(number), name) for number, name in lines]


def _every_serial_port() -> list[str]:
    """spotread finds its ports in its own way, and some of them are not in pyserial's list."""
    names = [port.device for port in serial_ports()]
    names += [f"COM{number}" for number in range(1, 257) if machine.WINDOWS]
    names += [str(path) for pattern in SERIAL_DEVICES for path in Path("/dev").glob(pattern)]
    names += [name.replace("/cu.", "/tty.") for name in names if "/cu." in name]
    return list(dict.fromkeys(names))


def _environment() -> dict[str, str]:
    """A named port is kept from the search too, so that the numbers do not depend on what answers."""
    kept = {name: value for name, value in os.environ.items() if name not in CORRECTIONS}
    return {**kept, PIPED: "1", EXCLUDED: ";".join(filter(None, [kept.get(EXCLUDED), *_every_serial_port()]))}


def _other_settings() -> str:
    names = sorted(os.environ.keys() - {EXCLUDED, PIPED, *CORRECTIONS})
    return " ".join(f"{name}={os.environ[name]}" for name in names if name.startswith(SETTINGS))


def _warnings(version: str) -> list[str]:
    found = [
        f"{name} is set, and its correction is not applied. Give a matrix with --ccmx."
        for name in CORRECTIONS
        if os.environ.get(name)
    ]
    if machine.WINDOWS and () < tuple(map(int, re.findall(r"\d+", version))) < KEEPS_KEYS:
        found.append(f"On Windows, ArgyllCMS {version} can miss a key. Install version 3.2.0 or later.")
    return found


def _is_serial(port: str | None) -> bool:
    return bool(port and not port.isdecimal())


def choose(entries: list[Entry], port: str | None) -> Entry:
    """spotread writes to whichever entry it is given. So a number, which moves, must lead to a meter."""
    if port and _is_serial(port):
        if named := [entry for entry in entries if same_port(entry.name, port)]:
            return named[0]
        listed = ", ".join(entry.name for entry in entries) or "none"
        raise Disconnected(
            f"spotread has no port {port}. Check the cable and the name. Its ports are: {listed}."
        )
    if numbered := [entry for entry in entries if entry.model and entry.number == int(port or 1)]:
        return numbered[0]
    meters = "".join(f" Number {entry.number} is the {entry.model}." for entry in entries if entry.model)
    raise Disconnected(
        f"spotread finds no meter on USB{f' with the number {port}' if port else ''}.{meters} "
        "Check the cable. For a serial meter, name its port with --port."
    )


def find_again(entries: list[Entry], meter: Entry, before: list[Entry]) -> Entry:
    """A USB meter that is plugged back in gets another name, and its number may have passed to another."""
    if entries == before:
        return meter
    others = {entry.name for entry in before if entry != meter}
    alike = [entry for entry in entries if entry.model == meter.model and entry.name not in others]
    if len(alike) != 1:
        raise Disconnected(f"spotread no longer finds the {meter.model}. Plug it back in.")
    return alike[0]


class Launcher:
    """Starts spotread, each time on the same meter."""

    def __init__(self, options: MeterOptions) -> None:
        self._options = options
        self._chosen: Entry | None = None
        self._entries: list[Entry] = []
        self.spectra = True  # until spotread has refused them, as it does for a colorimeter
        self.about: dict[str, str] = {}  # for the record

    def _command(self, entry: Entry) -> list[str]:
        command = ["spotread", "-e", "-x", "-c", str(entry.number)]  # emission in cd/m²
        command += ["-s"] * self.spectra
        if self._options.display_type:
            command += ["-y", self._options.display_type]
        if hertz := self._options.refresh:
            # A specbos has no display type that would turn its synchronisation on.
            command += ["-Y", "r"] * (not entry.model) + [
                "-Y",
                f"R:{whole_frame_rate(hertz, HIGHEST_RATE):g}",
            ]
        return command

    def __call__(self, _: object) -> Program:
        environment = _environment()
        with closing(Program(["spotread", "-?"], INSTALL, environment)) as listing:
            usage = listing.output(LIST_SECONDS)
        if "usage:" not in usage:
            raise Disconnected(f"spotread lists no ports. {INSTALL} It said: {usage.strip()[-200:]!r}.")
        version, entries = parse_usage(usage)
        if self._chosen and not _is_serial(self._options.port):
            entry = find_again(entries, self._chosen, self._entries)
        else:
            entry = choose(entries, self._options.port)
        for warning in [] if self._chosen else _warnings(version):
            self._options.warn(warning)
        self._chosen, self._entries = entry, entries
        minutes = DARK_MINUTES.get(entry.model)
        about = {
            "instrument": entry.model or f"meter on {entry.name}",
            "dark calibration": f"lasts {minutes} min" if minutes else "",
            "ArgyllCMS": version,
            "environment": _other_settings(),
        }
        self.about = {key: value for key, value in about.items() if value}
        return Program(self._command(entry), INSTALL, environment)
