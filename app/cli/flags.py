"""Arguments and flags that several commands take."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument, Option

from photopic.service.flags import Flags

RecordPath = Annotated[Path, Argument(metavar="RUN.h5", help="The record of a run, or of an import.")]
NoWatch = Annotated[bool, Option("--no-watch", help="Open no live plots.")]
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON.")]
DryRun = Annotated[bool, Option("--dry-run", help="Only check the settings, and estimate the time.")]
# For each field of `Flags`: its type, how its value is shown, and its help.
FLAGS: dict[str, tuple[type, str | None, str]] = {
    "meter": (str, "NAME", "Such as cs100a. `photopic meters` lists them."),
    "port": (str, "PORT", "The meter's port, such as /dev/ttyUSB0 or COM3."),
    "ccmx": (str, "FILE", "An ArgyllCMS correction matrix for a colorimeter."),
    "out": (str, "RUN.h5", "The record to write."),
    "preset": (str, "NAME", "How thorough: quick, standard (the default) or overnight."),
    "screen": (int, "N", "The screen, counted from 0."),
    "bits": (int, "N", "Bits per channel: 8 (the default) or 10. Up to 16 with --painter."),
    "painter": (
        str,
        "remote",
        "Let your experiment's window, or a browser, show the patches. Prints the address to give it.",
    ),
    "listen": (str, "HOST:PORT", "With --painter on another computer: where it can reach this one."),
    "settle": (str, "auto|SECONDS", "The wait between a patch and its reading."),
    "warmup": (str, "auto|off|MINUTES", "How long to warm the display up. auto waits until it is steady."),
    "delay": (float, "SECONDS", "Wait before measuring, so that you can leave the room."),
    "start": (str, "HH:MM", "Start at this time of day."),
    "notify": (str, "FILE", "Send notifications, as the [notify] section of this TOML file says."),
    "targets": (str, "FILE", "A table of colours to find, with columns x,y,Y."),
    "method": (str, "NAME", "How to search for the colours. Default: adaptive."),
    "background": (
        tuple[float, float, float],
        "X Y LUM",
        "The background's chromaticity and luminance. Default: half of white.",
    ),
    "field_degrees": (float, "1..10", "The field size, in degrees. Default: 2."),
    "age": (float, "20..80", "The observer's age, in years. Default: 32."),
    "verify_contrast": (bool, None, "End by measuring intended against real contrast."),
    "notes": (str, "TEXT", "For the report, such as the display's menu settings."),
    "spot": (float, "SHARE", "How much of the screen's area the meter sees, from 0 to 1."),
    "seed": (int, "N", "The seed of the patches' random order. Default: a new one."),
}
TEST_FLAGS: dict[str, tuple[type, str | None, str]] = {
    "only": (str, "NAME,...", "Some of area, surround, depth, pixels and hold. Default: all."),
    "hold_minutes": (float, "N", "How long the hold test shows its picture. Default: 10."),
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
