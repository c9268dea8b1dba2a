"""What can be checked and told before the first patch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from photopic.formats.exporting import check_replaceable
from photopic.formats.targets import read_targets
from photopic.formats.text.lines import Text, warning_lines
from photopic.measure.cones.sources import FROM_XYZ
from photopic.measure.display_tests import suite
from photopic.measure.plan import Plan
from photopic.measure.progress import (
    Length,
    duration_text,
    expected_length,
    held_seconds,
    planned_readings,
    search_readings,
)
from photopic.measure.record.model import Record
from photopic.measure.record.store import check_new
from photopic.service.rig.dark_calibration import unseen_meter_warning
from photopic.service.rig.meters import check_meter, meter_driver
from photopic.service.rig.opening import Outlook
from photopic.service.rig.screens import check_depth
from photopic.service.rig.virtual import virtual_display
from photopic.service.runs.finishing import outputs
from photopic.service.runs.notify import Notifier
from photopic.solvers.errors import InputError
from photopic.solvers.search.methods import find_method, usual_readings
from photopic.solvers.search.result import Target
from photopic.solvers.search.spaces import CONTRASTS


def _check_common(plan: Plan, targets: Sequence[Target]) -> None:
    find_method(plan.search.method)
    check_meter(plan.meter, needs_colour=bool(targets))
    if plan.virtual.display:
        virtual_display(plan.virtual)
    Notifier(plan.notify).check()


def check_settings(plan: Plan) -> list[Target]:
    """Check all that can be checked without the hardware, and read the targets."""
    targets = read_targets(Path(plan.search.targets)) if plan.search.targets else []
    _check_common(plan, targets)
    if plan.out:
        check_new(Path(plan.out))
        for path in outputs(Path(plan.out)):
            check_replaceable(path)
    return targets


def check_addition(path: Path, record: Record, plan: Plan, targets: Sequence[Target]) -> None:
    """The same, before readings are added to a record."""
    _check_common(plan, targets)
    if targets and record.fit:
        record.fit.colour_model()
    if targets and record.relative:
        raise InputError(f"{path} is in relative luminance, and a search needs cd/m². Use `photopic run`.")
    for output in outputs(path):
        check_replaceable(output)


def _seconds_each(plan: Plan) -> float:
    return plan.screen.usual_settle + plan.screen.rest + meter_driver(plan.meter.name).seconds


def length_of(plan: Plan, targets: Sequence[Target], record: Record | None = None) -> Length:
    """Of a new run, or of what a record lacks with these targets added."""
    record = record or Record("measured", "")
    record = replace(record, targets=[*record.targets, *targets])
    return expected_length(plan, record, _seconds_each(plan), datetime.now())


def outlook(
    plan: Plan, targets: Sequence[Target], record: Record | None = None, *, again: bool = False
) -> Outlook:
    """With `again`, the display tests that the plan names are due even if the record has them."""
    striped = "pixels" in suite.wanted(plan) and (again or not record or suite.is_due("pixels", record, plan))
    return Outlook(length_of(plan, targets, record), [suite.STRIPES] * striped)


@dataclass(frozen=True)
class Estimate:
    plan: Plan
    targets: list[Target]
    readings: int  # warm-up, targets and retakes aside
    seconds_each: float

    def lines(self) -> Text:
        yield from self.length_lines()
        spectra = meter_driver(self.plan.meter.name).spectra
        if not spectra and any(one.space in CONTRASTS for one in self.targets):
            unless = "This holds only if the meter is a colorimeter. " * (spectra is None)
            yield from warning_lines([replace(FROM_XYZ, message=unless + FROM_XYZ.message)])
        yield from filter(
            None, [unseen_meter_warning(self.plan.meter.name, length_of(self.plan, self.targets))]
        )

    def length_lines(self) -> Text:
        plan, count, each = self.plan, self.readings, self.seconds_each
        length = duration_text(count * each + held_seconds(plan, Record("measured", "")))
        yield f"{count} readings, about {length} at {each:.2g} s each ({plan.preset} preset)."
        if self.targets:
            more = search_readings(usual_readings(plan.search.method, plan.screen.bits), self.targets)
            yield (
                f"Targets: {len(self.targets)} in {self.targets[0].space}, which usually take {more} more, "
                f"about {duration_text(more * each)}."
            )
        if start := plan.start_after(datetime.now()):
            yield f"The meter is tried at once, and the run then waits until {start:%A %H:%M}."
        if plan.warmup == "auto" and meter_driver(plan.meter.name).by_hand:
            yield "Warm-up is not measured with typed readings. Have the display on for half an hour first."
        elif plan.warmup == "auto":
            limit = duration_text(60 * plan.warmup_limit)
            yield f"Warm-up comes first, and lasts until the display is steady, or {limit} at most."
        elif plan.warmup != "off":
            yield f"Warm-up comes first, and lasts {plan.warmup:g} min."


def estimate(plan: Plan, *, painted: bool = False) -> Estimate:
    """A dry run."""
    check_depth(plan, painted=painted)
    targets, driver = check_settings(plan), meter_driver(plan.meter.name)
    count = sum(planned_readings(plan, by_hand=driver.by_hand).values())
    return Estimate(plan, targets, count, _seconds_each(plan))
