"""The meter that a plan's settings name."""

from pathlib import Path

from photopic.drivers.catalogue import Driver, find_driver, meter_names
from photopic.drivers.clock import Clock
from photopic.drivers.correction import CorrectedMeter
from photopic.drivers.meter import Meter, MeterOptions
from photopic.formats.readers.ccmx import read_ccmx
from photopic.measure.plan import MeterSettings
from photopic.service.rig.operator import Operator
from photopic.solvers.errors import InputError


def meter_driver(name: str | None) -> Driver:
    """A virtual rig has a CS-100A unless another is named."""
    return find_driver(name or "cs100a")


def check_meter(settings: MeterSettings, *, needs_colour: bool = False) -> None:
    """All that can be checked without the hardware."""
    if not meter_driver(settings.name).colour:
        alone = f"The meter '{settings.name}' measures luminance alone"
        if needs_colour:
            raise InputError(
                f"{alone}, so it cannot find colours. Leave the targets out, or use a colorimeter."
            )
        if settings.ccmx:
            raise InputError(f"{alone}, and a .ccmx correction needs X, Y and Z. Leave the correction out.")
    if settings.ccmx:
        read_ccmx(Path(settings.ccmx))


def with_correction(meter: Meter, ccmx: str | None) -> Meter:
    return CorrectedMeter(meter, *read_ccmx(Path(ccmx))) if ccmx else meter


def real_meter(settings: MeterSettings, clock: Clock, operator: Operator) -> Meter:
    """Not yet open."""
    if not settings.name:
        raise InputError(f"No meter is named. Choose one with --meter: {', '.join(meter_names())}.")
    own = settings.model_dump(exclude={"name", "ccmx"})
    options = MeterOptions(
        **own, ask=operator.ask, warn=operator.warn, entry=operator.entry, screen_hertz=operator.screen_hertz
    )
    return with_correction(find_driver(settings.name).make(options, clock), settings.ccmx)


def unit_to_check(settings: MeterSettings) -> str | None:
    return settings.unit if meter_driver(settings.name).unit_unseen else None


def model_of(about: dict[str, str]) -> str:
    """`about` is what an opened meter says of itself. spotread's model stands for many instruments."""
    serial = f", serial number {about['serial']}" if about.get("serial") else ""
    return (about.get("instrument") or about["model"]) + serial


def same_instrument(was: dict[str, str], now: dict[str, str]) -> bool:
    """As far as the record tells. spotread names some by their port, which may change."""
    return all(
        was[key].partition(" on ")[0] == now.get(key, "").partition(" on ")[0]
        for key in ("model", "instrument", "serial")
        if was.get(key)
    )
