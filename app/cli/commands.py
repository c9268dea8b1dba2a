"""The commands and their flags. Each loads what it needs as it runs, so that the others start quickly."""

import subprocess
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from photopic.cli.terminal import out, print_warnings
from photopic.drivers.screen import ScreenError
from photopic.gui.launch import module_command, why_no_window
from photopic.measure.analysis import current_fit, record_warnings
from photopic.measure.record.store import check_new, open_record, save_new

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

RecordPath = Annotated[Path, Argument(metavar="RUN.h5", help="A record.")]
Port = Annotated[str | None, Option(help="The meter's port, such as /dev/ttyUSB0 or COM3.")]
Preset = Annotated[str | None, Option(help="quick, standard (the default) or overnight.")]
Targets = Annotated[str | None, Option(metavar="FILE", help="Colours to find: a table with columns x,y,Y.")]
Method = Annotated[str | None, Option(help="How to search for the colours.")]
Seed = Annotated[int | None, Option(help="The seed of the patches' order. Default: a new one.")]
Bits = Annotated[int | None, Option(help="Bits for each channel: 8 (the default) or 10.")]
NoWatch = Annotated[bool, Option("--no-watch", help="Open no live plots.")]


def _print_version(asked: bool) -> None:
    if asked:
        out.print(f"photopic {version('photopic')}")
        raise typer.Exit


@app.callback()
def photopic(
    _: Annotated[bool, Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Display characterization for vision labs."""


def _minutes(warmup: str | None) -> str | float | None:
    with suppress(TypeError, ValueError):
        return float(warmup)  # type: ignore[arg-type]
    return warmup


@app.command()
def demo(
    display: Annotated[str, Option(help="crt, lcd, dlp or oled.")] = "lcd",
    folder: Annotated[Path | None, Option("--out", metavar="DIR", help="Where to write demo.h5.")] = None,
    headless: Annotated[bool, Option("--headless", help="Open no window.")] = False,
    preset: Preset = None,
    targets: Targets = None,
    method: Method = None,
    bits: Bits = None,
    seed: Seed = None,
) -> None:
    """Do the whole job on a virtual display, with an emulated meter."""
    from photopic.cli.demo import run_demo

    flags = {
        "preset": preset,
        "seed": seed,
        "screen": {"bits": bits},
        "search": {"targets": targets, "method": method},
    }
    run_demo(display, folder, flags, headless=headless)


@app.command()
def run(
    plan_file: Annotated[
        Path | None, Argument(metavar="[PLAN.toml]", help="Settings; flags override them.")
    ] = None,
    meter: Annotated[str | None, Option(help="The meter: cs100a.")] = None,
    port: Port = None,
    record: Annotated[str | None, Option("--out", metavar="RUN.h5", help="The record to write.")] = None,
    preset: Preset = None,
    screen: Annotated[int | None, Option(help="The screen to measure, from 0 (the default).")] = None,
    bits: Bits = None,
    settle: Annotated[
        float | None, Option(metavar="SECONDS", help="The wait between a patch and its reading.")
    ] = None,
    warmup: Annotated[str | None, Option(metavar="auto|off|MINUTES", help="How long to warm up.")] = None,
    targets: Targets = None,
    method: Method = None,
    seed: Seed = None,
    no_watch: NoWatch = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Check the settings and print the run's length.")
    ] = False,
) -> None:
    """Measure a display, fit its gamma tables and find the codes of its targets."""
    from photopic.cli import running
    from photopic.measure.plan import make_plan

    flags = {
        "preset": preset,
        "out": record,
        "seed": seed,
        "warmup": _minutes(warmup),
        "meter": {"name": meter, "port": port},
        "screen": {"number": screen, "bits": bits, "settle": settle},
        "search": {"targets": targets, "method": method},
    }
    plan = make_plan(plan_file, flags)
    wanted = running.check_settings(plan)
    running.print_estimate(plan, wanted)
    if not dry_run:
        running.start(plan, wanted, watch=not no_watch)


@app.command()
def resume(path: RecordPath, port: Port = None, no_watch: NoWatch = False) -> None:
    """Go on with a run that stopped early."""
    from photopic.cli import running

    running.resume(path, {"meter": {"port": port}}, watch=not no_watch)


@app.command()
def show(path: RecordPath, json: Annotated[bool, Option("--json", help="Print JSON.")] = False) -> None:
    """Print a record's state and results, also of a live or interrupted run."""
    from photopic.cli.summary import as_json, print_summary

    if json:
        print(as_json(open_record(path)))
    else:
        print_summary(path, open_record(path))


@app.command()
def watch(path: RecordPath) -> None:
    """Show live plots of a record."""
    open_record(path)
    window = subprocess.run(module_command("watch_window", path, 0), stderr=subprocess.PIPE, check=False)
    if window.returncode:
        raise ScreenError(why_no_window(window.stderr.decode(errors="replace")))


@app.command()
def export(
    path: RecordPath,
    file: Annotated[Path, Option("--out", metavar="FILE", help="The file to write.")],
    name: Annotated[str, Option("--format", help="ptb: a gamma table for Psychtoolbox.")] = "ptb",
    size: Annotated[int, Option(help="The table's rows.")] = 256,
    axis: Annotated[
        str, Option(metavar="channels|grey", help="Make each channel linear, or R=G=B.")
    ] = "channels",
    fit: Annotated[str | None, Option(help="Fit again with auto, gog, gogo or spline.")] = None,
) -> None:
    """Write a record's calibration for another program."""
    from photopic.formats.exporting import write_export
    from photopic.formats.writers.export import ORIGINS, Export

    record = open_record(path)
    fitted = current_fit(record, fit)
    warnings = record_warnings(record, fitted)
    usage = write_export(name, Export(path, record, fitted, warnings, file, size, axis))
    print_warnings(warnings)
    out.print(f"Wrote {file} ({ORIGINS[record.origin]}). To load it:")
    out.print("\n".join(f"  {line}" for line in usage))


@app.command("import")
def import_(
    file: Annotated[Path, Argument(metavar="FILE", help="An ArgyllCMS .ti3 file, or Mcalibrator2 results.")],
    path: Annotated[Path, Option("--out", metavar="RUN.h5", help="The record to write.")],
) -> None:
    """Make a record of another program's measurements."""
    from photopic.cli.summary import print_summary
    from photopic.formats.importing import import_file

    check_new(path)
    record = import_file(file)
    save_new(path, record)
    print_summary(path, record)
