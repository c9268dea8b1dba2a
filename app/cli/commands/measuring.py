"""Commands that measure a display."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from photopic.cli.flags import (
    Bits,
    DryRun,
    MeterName,
    Method,
    Notify,
    NoWatch,
    Port,
    Preset,
    RecordPath,
    ScreenNumber,
    Seed,
    Settle,
    Targets,
    Warmup,
    notify_settings,
    number_or_word,
)

app = Typer()


@app.command()
def demo(
    display: Annotated[
        str, Option(help="crt, lcd, dlp, oled, or a file of a real display's readings.")
    ] = "lcd",
    folder: Annotated[Path | None, Option("--out", metavar="DIR", help="Where to write demo.h5.")] = None,
    headless: Annotated[bool, Option("--headless", help="Open no window.")] = False,
    meter: MeterName = None,
    preset: Preset = None,
    targets: Targets = None,
    method: Method = None,
    bits: Bits = None,
    seed: Seed = None,
) -> None:
    """Do the whole job on a virtual display, with an emulated meter."""
    from photopic.cli.runs.demo import run_demo

    flags = {
        "preset": preset,
        "seed": seed,
        "meter": {"name": meter},
        "screen": {"bits": bits},
        "search": {"targets": targets, "method": method},
    }
    run_demo(display, folder, flags, headless=headless)


@app.command()
def run(
    plan_file: Annotated[
        Path | None, Argument(metavar="[PLAN.toml]", help="Settings; flags override them.")
    ] = None,
    meter: MeterName = None,
    port: Port = None,
    ccmx: Annotated[str | None, Option(metavar="FILE", help="An ArgyllCMS correction for the meter.")] = None,
    record: Annotated[str | None, Option("--out", metavar="RUN.h5", help="The record to write.")] = None,
    preset: Preset = None,
    screen: ScreenNumber = None,
    bits: Bits = None,
    settle: Settle = None,
    warmup: Warmup = None,
    delay: Annotated[float | None, Option(metavar="SECONDS", help="Time to leave the room.")] = None,
    start: Annotated[str | None, Option(metavar="HH:MM", help="Wait until this time of day.")] = None,
    notify: Notify = None,
    targets: Targets = None,
    method: Method = None,
    verify_contrast: Annotated[
        bool, Option("--verify-contrast", help="End by measuring intended against real contrast.")
    ] = False,
    seed: Seed = None,
    no_watch: NoWatch = False,
    dry_run: DryRun = False,
) -> None:
    """Measure a display, fit its gamma tables and find the codes of its targets."""
    from photopic.cli.runs import preflight, running
    from photopic.measure.plan import make_plan

    flags = {
        "preset": preset,
        "out": record,
        "seed": seed,
        "warmup": number_or_word(warmup),
        "delay": delay,
        "start": start,
        "notify": notify_settings(notify),
        "meter": {"name": meter, "port": port, "ccmx": ccmx and str(Path(ccmx).absolute())},
        "screen": {"number": screen, "bits": bits, "settle": number_or_word(settle)},
        "search": {"targets": targets, "method": method},
        "verify": {"contrast": verify_contrast or None},
    }
    plan = make_plan(plan_file, flags)
    wanted = preflight.check_settings(plan)
    preflight.print_estimate(plan, wanted)
    if not dry_run:
        running.start(plan, wanted, watch=not no_watch)


@app.command()
def resume(
    path: RecordPath,
    port: Port = None,
    accept_change: Annotated[
        bool, Option("--accept-change", help="Go on even if the display no longer reads as it did.")
    ] = False,
    notify: Notify = None,
    no_watch: NoWatch = False,
) -> None:
    """Go on with a run that stopped early."""
    from photopic.cli.runs import running

    flags = {"meter": {"port": port}, "notify": notify_settings(notify)}
    running.resume(path, flags, watch=not no_watch, accept_change=accept_change)


@app.command()
def search(
    path: RecordPath,
    targets: Annotated[Path, Option(metavar="FILE", help="Colours to find: a table with columns x,y,Y.")],
    method: Method = None,
    meter: MeterName = None,
    port: Port = None,
    screen: ScreenNumber = None,
    warmup: Warmup = None,
    notify: Notify = None,
    no_watch: NoWatch = False,
) -> None:
    """Find the codes of more colours, starting from an existing record."""
    from photopic.cli.runs import running
    from photopic.formats.targets import read_targets

    flags = {
        "warmup": number_or_word(warmup),
        "notify": notify_settings(notify),
        "meter": {"name": meter, "port": port},
        "screen": {"number": screen},
        "search": {"method": method},
    }
    running.extend(path, flags, watch=not no_watch, targets=read_targets(targets))
