"""Commands that list and try meters."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from photopic.cli.flags import MeterName, Port, ScreenNumber
from photopic.solvers.errors import CHECK_FAILED

app = Typer()


@app.command()
def meters() -> None:
    """List the meters that Photopic drives, and this computer's ports."""
    from photopic.cli.meters.listing import print_meters

    print_meters()


@app.command()
def doctor(
    plan_file: Annotated[
        Path | None, Argument(metavar="[PLAN.toml]", help="Settings of the meter and screen.")
    ] = None,
    meter: MeterName = None,
    port: Port = None,
    screen: ScreenNumber = None,
    transcript: Annotated[
        Path | None, Option(metavar="FILE", help="Save every byte to and from the meter, for a bug report.")
    ] = None,
) -> None:
    """Try a meter and a screen, and name the fix for whatever fails."""
    from photopic.cli.meters.doctor import run_doctor
    from photopic.measure.plan import make_plan

    plan = make_plan(plan_file, {"meter": {"name": meter, "port": port}, "screen": {"number": screen}})
    if not run_doctor(plan, transcript):
        raise Exit(CHECK_FAILED)


@app.command()
def flicker(
    meter: MeterName = None,
    port: Port = None,
    screen: ScreenNumber = None,
    level: Annotated[float, Option(help="The grey patch's drive level, from 0 to 1.")] = 0.5,
    path: Annotated[
        Path | None, Option("--out", metavar="TRACE.csv", help="Where to save the trace.")
    ] = None,
) -> None:
    """Trace a grey patch's flicker, and find its dominant frequency (experimental)."""
    from photopic.cli.meters.flicker import run_flicker
    from photopic.measure.plan import make_plan

    run_flicker(
        make_plan(None, {"meter": {"name": meter, "port": port}, "screen": {"number": screen}}), level, path
    )
