"""Commands on contrast near threshold."""

import json
from dataclasses import asdict
from typing import Annotated

from typer import Exit, Option, Typer

from photopic.cli.flags import (
    AsJson,
    MeterName,
    NoWatch,
    Port,
    RecordPath,
    ScreenNumber,
    Settle,
    Warmup,
    number_or_word,
)
from photopic.solvers.errors import CHECK_FAILED

app = Typer()


@app.command()
def advise(
    path: RecordPath,
    luminance: Annotated[
        float, Option(help="The mean, in cd/m²; a share of white if the record is relative.")
    ],
    frequency: Annotated[float, Option(help="The spatial frequency, in cycles per degree.")],
    size: Annotated[float, Option(metavar="DEGREES", help="The square root of the stimulus's area.")],
    distance: Annotated[float, Option(metavar="CM", help="From the eye to the screen.")],
    pixel_pitch: Annotated[
        float | None, Option(metavar="MM", help="Default: as the screen reported it.")
    ] = None,
    orientation: Annotated[float, Option(metavar="DEGREES", help="0 is vertical.")] = 0.0,
    surround: Annotated[
        float | None, Option(help="The luminance around the stimulus, if not the mean.")
    ] = None,
    monocular: Annotated[bool, Option("--monocular", help="Seen with one eye.")] = False,
    white: Annotated[
        float | None, Option(help="For a relative record: about how many cd/m² white is.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say whether the display's steps are fine enough to measure a grating's threshold."""
    from photopic._api.contrast import ContrastMethods
    from photopic.cli.terminal import out, print_warnings
    from photopic.cli.vision.advising import print_advice, recorded_pitch
    from photopic.formats.writers.export import ORIGINS
    from photopic.measure.record.store import open_record
    from photopic.measure.results.analysis import current_fit, record_warnings
    from photopic.measure.results.viewing import viewing
    from photopic.solvers.contrast.advice import pixels_per_degree
    from photopic.solvers.contrast.checks import positive

    record = open_record(path)
    fit = current_fit(record)
    pitch = recorded_pitch(record) if pixel_pitch is None else float(positive("pixel pitch", pixel_pitch))
    resolution = pixels_per_degree(float(positive("distance", distance)), pitch)
    advice = ContrastMethods(fit, record.bits, viewing(record)).advise(
        luminance,
        frequency,
        size,
        resolution,
        orientation_degrees=orientation,
        surround=surround,
        monocular=monocular,
        white=white,
    )
    if as_json:
        print(
            json.dumps({"origin": record.origin, "pixels_per_degree": resolution, **asdict(advice)}, indent=2)
        )
        return
    out.print(f"{path} ({ORIGINS[record.origin]})", style="bold")
    out.print(f"Pixels of {pitch:.3g} mm at {distance:g} cm: {resolution:.3g} a degree")
    print_advice(advice)
    print_warnings(record_warnings(record, fit))


@app.command()
def verify(
    path: RecordPath,
    meter: MeterName = None,
    port: Port = None,
    screen: ScreenNumber = None,
    settle: Settle = None,
    warmup: Warmup = None,
    no_watch: NoWatch = False,
) -> None:
    """Measure intended against real contrast with a meter, also for a calibration by eye."""
    from photopic.cli.vision import verifying

    flags = {
        "warmup": number_or_word(warmup),
        "meter": {"name": meter, "port": port},
        "screen": {"number": screen, "settle": number_or_word(settle)},
    }
    if not verifying.verify(path, flags, watch=not no_watch):
        raise Exit(CHECK_FAILED)
