"""Guiding a person through a measurement of uniformity."""

from dataclasses import dataclass
from pathlib import Path

from photopic.drivers.meter import MeterError
from photopic.drivers.screens.screen import ScreenError, Spot
from photopic.formats.text.lines import Text, number, record_heading, table, warning_lines
from photopic.measure.job import why_stopped
from photopic.measure.measurements import uniformity
from photopic.measure.measurements.uniformity import Aim, Uniformity, route
from photopic.measure.record.model import Record
from photopic.measure.record.store import RecordWriter
from photopic.measure.scheduler import RunStopped, Scheduler
from photopic.service.caller import Caller
from photopic.service.flags import Flags, plan_again
from photopic.service.rig.operator import Operator
from photopic.service.rig.reopening import count_towards, finished_fit, scheduled

AIM = "Aim the meter at the cross, square to the screen and from the same distance."
BLIND = "The meter did not see the screen change. Check its cap and its aim."


def _guide(scheduler: Scheduler, operator: Operator, spots: list[Spot], *, aimed: bool) -> Aim:
    """The meter may be `aimed` at the centre already, as the rig was opened."""

    def aim(stop: int, blind: bool) -> None:
        nonlocal aimed
        spot = spots[stop]
        if operator.window and not aimed:
            scheduler.hold((scheduler.record.top // 2,) * 3, 0)  # any earlier Enter has come in by then
            operator.forget_enter()
            where = f"{stop + 1} of {len(spots)}: {spot[0]:.0%} across, {spot[1]:.0%} down".replace("%", " %")
            message = f"Position {where}. {BLIND if blind else AIM} Then press Enter.{operator.esc_hint}"
            operator.wait_for_enter(message, spot, scheduler.wait)
        elif blind:
            raise RunStopped(BLIND)
        aimed = False

    return aim


@dataclass(frozen=True)
class Mapped:
    path: Path
    record: Record
    found: Uniformity

    def lines(self) -> Text:
        columns, rows = self.found.grid
        yield record_heading(self.path, self.record)
        for name, level in self.found.levels.items():
            shifts = [shift for shift in level.delta_uv if shift is not None]
            pairs = zip(level.luminance, level.delta_uv, strict=True)
            cells = [f"{Y:+5.1f} %" + f" {number(shift, '.4f')}" * bool(shifts) for Y, shift in pairs]
            title = f"{name.capitalize()} against the centre's {level.centre:.4g} cd/m²"
            grid = [[f"row {row + 1}", *cells[row * columns : (row + 1) * columns]] for row in range(rows)]
            header = ["", *(f"column {column + 1}" for column in range(columns))]
            yield from table(title + ": luminance, and Δu'v'" * bool(shifts), header, grid)
            worst = f"{level.worst:+z.1f} %" + (f", and Δu'v' {max(shifts):.4f}" if shifts else "")
            yield f"  At worst {worst}. The centre drifted by {level.drift:+z.1f} %, which is allowed for."
        yield from warning_lines(self.found.warnings)


def measure_uniformity(path: Path, grid: tuple[int, int], flags: Flags, caller: Caller) -> Mapped:
    with RecordWriter(path) as writer:
        finished_fit(path, record := writer.record)
        with scheduled(plan_again(record, flags, area=1.0), record, writer, caller) as (scheduler, opened):
            writer.begin(keep_status=True)
            count_towards(len(uniformity.LEVELS) * len(route(*grid)), scheduler, opened)
            guide = _guide(scheduler, opened.operator, route(*grid), aimed=bool(caller.confirmed))
            try:
                found = uniformity.measure(scheduler, grid, opened.setup["meter"].get("model"), guide)
            except (RunStopped, MeterError, ScreenError, OSError) as error:
                raise RunStopped(
                    f"{why_stopped(error)}\nThe {len(record.readings) - scheduler.first} readings so far "
                    "are kept in the record, but give no result. Run `photopic uniformity` again."
                ) from None
            record.results.retire(uniformity.RESULT)
            record.results.set(uniformity.RESULT, found)
            writer.checkpoint()
    return Mapped(path, record, found)
