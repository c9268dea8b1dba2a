"""Arguments and flags that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

RecordPath = Annotated[Path, Argument(metavar="RUN.h5", help="A record.")]
MeterName = Annotated[str | None, Option("--meter", help="The meter. `photopic meters` lists them.")]
Port = Annotated[str | None, Option(help="The meter's port, such as /dev/ttyUSB0 or COM3.")]
ScreenNumber = Annotated[int | None, Option("--screen", help="The screen, counted from 0 (the default).")]
Preset = Annotated[str | None, Option(help="quick, standard (the default) or overnight.")]
Targets = Annotated[str | None, Option(metavar="FILE", help="Colours to find: a table with columns x,y,Y.")]
Method = Annotated[str | None, Option(help="How to search for the colours.")]
Seed = Annotated[int | None, Option(help="The seed of the patches' order. Default: a new one.")]
Bits = Annotated[int | None, Option(help="Bits for each channel: 8 (the default) or 10.")]
Warmup = Annotated[str | None, Option(metavar="auto|off|MINUTES", help="How long to warm up.")]
NoWatch = Annotated[bool, Option("--no-watch", help="Open no live plots.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
Settle = Annotated[
    str | None, Option(metavar="auto|SECONDS", help="The wait between a patch and its reading.")
]
DryRun = Annotated[bool, Option("--dry-run", help="Check the settings and print the run's length.")]
Notify = Annotated[
    Path | None, Option(metavar="FILE", help="A plan, or any TOML file, whose [notify] section is used.")
]


def number_or_word(text: str | None) -> str | float | None:
    """For a flag such as --warmup, which takes either."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def notify_settings(file: Path | None) -> object:
    """They hold secrets, so they are in no record and on no command line."""
    from photopic.measure.plan import read_plan_file

    return read_plan_file(file).get("notify") if file else None
