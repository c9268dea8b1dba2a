"""Commands that test a display, or a meter."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from photopic.cli import as_json as to_json
from photopic.cli.flags import RIG, TEST_FLAGS, AsJson, NoWatch, RecordPath, takes
from photopic.cli.terminal import show, show_result, terminal
from photopic.measure.measurements.uniformity import parse_grid
from photopic.measure.results.baseline import Tolerances
from photopic.service.flags import Flags
from photopic.service.meters.doctor import run_doctor
from photopic.service.meters.flicker import trace_flicker
from photopic.service.meters.listing import meter_lines
from photopic.service.records.checking import check_display
from photopic.service.records.patterns import show_pattern
from photopic.service.records.testing import run_tests
from photopic.service.records.uniformity import measure_uniformity
from photopic.solvers.errors import CHECK_FAILED

app = Typer()


@app.command()
@takes(*RIG, "settle", "warmup", "notify")
def check(
    path: RecordPath,
    flags: Flags,
    linear: Annotated[
        bool, Option("--linear", help="Check instead that the light is linear, with the gamma table loaded.")
    ] = False,
    white_tolerance: Annotated[
        float | None, Option(metavar="PERCENT", help="For white, and each channel's share of it. Default: 2.")
    ] = None,
    black_tolerance: Annotated[
        float | None, Option(metavar="PERCENT", help="For black, as a percentage of white. Default: 0.05.")
    ] = None,
    linearity_tolerance: Annotated[
        float | None,
        Option(
            metavar="PERCENT", help="As a percentage of the range. Default: 1, or 5 for a calibration by eye."
        ),
    ] = None,
    chromaticity_tolerance: Annotated[
        float | None, Option(metavar="DISTANCE", help="In u'v'. Default: 0.003.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Tell from about 20 readings whether a calibration still holds.

    The exit status is 1 if it does not. The meter and the screen are the record's, unless you name others.
    """
    given = white_tolerance, black_tolerance, linearity_tolerance, chromaticity_tolerance
    tolerances = {
        one.name: value for one, value in zip(fields(Tolerances), given, strict=True) if value is not None
    }
    with terminal(flags, as_json=as_json) as caller:
        result = check_display(path, flags, caller, linear=linear, **tolerances)
    show_result(result, to_json.of_check, as_json)
    raise Exit(0 if result.found.passed else CHECK_FAILED)


@app.command("test")
@takes(*TEST_FLAGS, "spot", "notes", *RIG, "delay", "settle", "warmup", "notify")
def display_tests(path: RecordPath, flags: Flags, no_watch: NoWatch = False) -> None:
    """Test for faults that a gamma table cannot correct.

    \b
    area      Does luminance change with how much of the screen is lit?
    surround  Does it change with what surrounds a patch?
    depth     How many bits reach the screen?
    pixels    Do pixels affect their neighbours? Shows fine stripes.
    hold      Does a still picture dim with time?
    """
    with terminal(flags, watch=not no_watch) as caller:
        finished = run_tests(path, flags, caller)
    show(finished.lines())


@app.command()
@takes("screen")
def pattern(
    flags: Flags,
    kind: Annotated[str, Argument(metavar="PATTERN", help="gratings, flicker or ghosting.")],
    path: Annotated[
        Path | None, Argument(metavar="RUN.h5", help="Show it through this record's gamma table.")
    ] = None,
    yes: Annotated[bool, Option("--yes", help="Skip the seizure warning, except before flicker.")] = False,
) -> None:
    """Show a full-screen test pattern, to be judged by eye.

    Flicker, motion and stripes can bring on a seizure or a migraine. A warning comes first, and Esc leaves at
    any moment.
    """
    with terminal() as caller:
        show_pattern(kind, path, flags, caller, yes=yes)


@app.command("uniformity")
@takes(*RIG)
def map_uniformity(
    path: RecordPath,
    flags: Flags,
    grid: Annotated[str, Option(metavar="COLUMNSxROWS", help="The positions. Default: 3x3.")] = "3x3",
    as_json: AsJson = False,
) -> None:
    """Measure how even the light is across the screen.

    White and mid-grey are read on a grid of positions. You aim the meter at each in turn.
    """
    with terminal(flags, as_json=as_json) as caller:
        result = measure_uniformity(path, parse_grid(grid), flags, caller)
    show_result(result, to_json.of_uniformity, as_json)


@app.command()
def meters() -> None:
    """List the supported meters, and this computer's ports."""
    show(meter_lines())


@app.command()
@takes(*RIG)
def doctor(
    flags: Flags,
    plan_file: Annotated[
        Path | None, Argument(metavar="PLAN.toml", help="A file with the settings of the meter and screen.")
    ] = None,
    transcript: Annotated[
        Path | None, Option(metavar="FILE", help="Save every byte to and from the meter, for a bug report.")
    ] = None,
) -> None:
    """Try your meter and screen, and name the fix for whatever fails."""
    plan = flags.plan(plan_file)
    with terminal(flags) as caller:
        raise Exit(0 if run_doctor(plan.meter, plan.screen, transcript, caller) else CHECK_FAILED)


@app.command()
@takes(*RIG)
def flicker(
    flags: Flags,
    level: Annotated[float, Option(metavar="0..1", help="The patch's grey level. Default: 0.5.")] = 0.5,
    path: Annotated[
        Path | None, Option("--out", metavar="TRACE.csv", help="Where to save the trace.")
    ] = None,
) -> None:
    """Measure the display's own flicker (experimental).

    The meter samples a steady grey patch, and the dominant frequency is printed.
    """
    plan = flags.plan()
    with terminal(flags) as caller:
        show(trace_flicker(plan.meter, plan.screen, level, path, caller).lines())
    show([f"The trace is in {path}."] * bool(path))
