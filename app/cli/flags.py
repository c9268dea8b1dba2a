"""Arguments and flags that several commands take."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument, Option

from photopic.service.flags import Flags

RecordPath = Annotated[Path, Argument(metavar="RUN.h5", help="A record.")]
NoWatch = Annotated[bool, Option("--no-watch", help="Open no live plots.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
DryRun = Annotated[bool, Option("--dry-run", help="Check the settings and print the run's length.")]
# For each field of `Flags`: its type, how its value is shown, and its help.
FLAGS: dict[str, tuple[type, str | None, str]] = {
    "meter": (str, None, "The meter. `photopic meters` lists them."),
    "port": (str, None, "The meter's port, such as /dev/ttyUSB0 or COM3."),
    "ccmx": (str, "FILE", "An ArgyllCMS correction for the meter."),
    "out": (str, "RUN.h5", "The record to write."),
    "preset": (str, None, "quick, standard (the default) or overnight."),
    "screen": (int, None, "The screen, counted from 0 (the default)."),
    "bits": (int, None, "Bits for each channel: 8 (the default) or 10; with a painter, up to 16."),
    "painter": (str, "remote", "Let your experiment's window, or a browser, draw. It prints an address."),
    "listen": (str, "HOST:PORT", "Where a painter on another computer can reach this one."),
    "settle": (str, "auto|SECONDS", "The wait between a patch and its reading."),
    "warmup": (str, "auto|off|MINUTES", "How long to warm up."),
    "delay": (float, "SECONDS", "Time to leave the room."),
    "start": (str, "HH:MM", "Wait until this time of day."),
    "notify": (str, "FILE", "A plan, or any TOML file, whose [notify] section is used."),
    "targets": (str, "FILE", "Colours to find: a table with columns x,y,Y."),
    "method": (str, None, "How to search for the colours."),
    "background": (tuple[float, float, float], "X Y LUM", "That of cone contrasts. Default: half of white."),
    "field_degrees": (float, "1..10", "The field size for cones. Default: 2."),
    "age": (float, "20..80", "The observer's age for cones. Default: 32."),
    "verify_contrast": (bool, None, "End by measuring intended against real contrast."),
    "notes": (str, "TEXT", "For the report, such as the display's menu settings."),
    "spot": (float, "SHARE", "How much of the screen's area the meter sees, from 0 to 1."),
    "seed": (int, None, "The seed of the patches' order. Default: a new one."),
}
TEST_FLAGS: dict[str, tuple[type, str | None, str]] = {
    "only": (str, "NAME,...", "Some of area, surround, depth, pixels and hold. Default: all."),
    "hold_minutes": (float, "N", "How long a picture is held. Default: 10."),
    "hold_white": (bool, None, "Hold white too, which can burn into an OLED."),
}
PAINTER = ("painter", "listen")
RIG = ("meter", "port", "screen", *PAINTER)
CONES = ("background", "field_degrees", "age")
Command = Callable[..., None]


def _parameter(name: str) -> inspect.Parameter:
    kind, metavar, words = (FLAGS | TEST_FLAGS)[name]
    option = cast(Any, Annotated)[
        kind | None, Option(f"--{name.replace('_', '-')}", metavar=metavar, help=words)
    ]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)


def takes(*names: str) -> Callable[[Command], Command]:
    """Give a command those flags. It gets them as one argument, `flags`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            command(flags=Flags(**{name: given.pop(name) for name in names}), **given)

        own = [one for one in inspect.signature(command).parameters.values() if one.name != "flags"]
        with_flags.__signature__ = inspect.Signature([*own, *map(_parameter, names)])  # type: ignore[attr-defined]
        return with_flags

    return decorate
