"""Guiding a person through a measurement of uniformity."""

from datetime import datetime
from pathlib import Path
from typing import Any

from photopic.cli.figures import number, print_json, print_table
from photopic.cli.rig.attendant import attended, can_ask, enter_pressed
from photopic.cli.rig.revisiting import finished_fit, plan_again, scheduled
from photopic.cli.terminal import out, print_warnings
from photopic.drivers.meter import MeterError
from photopic.drivers.screen import ScreenError
from photopic.formats.writers.export import ORIGINS
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.job import disk_trouble
from photopic.measure.plan import Settings, merge
from photopic.measure.procedures.uniformity import (
    Spot,
    measure_route,
    parse_grid,
    route,
    uniformity,
    uniformity_warnings,
)
from photopic.measure.record.store import RecordWriter
from photopic.measure.scheduler import Rig, RunStopped, Scheduler

AIM = "Aim the meter at the cross, square to the screen and from the same distance."
BLIND = "The meter did not see the screen change. Check its cap and its aim."


class _Guide:
    def __init__(self, scheduler: Scheduler, rig: Rig, spots: list[Spot]) -> None:
        self._scheduler, self._screen, self._spots = scheduler, rig.screen, spots
        self._aimed = can_ask()  # at the centre, as the rig was opened

    def aim(self, stop: int, blind: bool) -> None:
        screen, spot = self._screen, self._spots[stop]
        where = f"Position {stop + 1} of {len(self._spots)}"
        if isinstance(screen, PatchScreen) and not self._aimed:
            screen.show((self._scheduler.record.top // 2,) * 3)  # any earlier Enter has come in by then
            screen.confirmed.clear()
            while attended() and enter_pressed():
                pass
            request = BLIND if blind else AIM
            screen.show_aiming_pattern(f"{where}. {request} Then press Enter. Esc stops.", spot)
            out.print(f"{where}: {100 * spot[0]:.0f} % across, {100 * spot[1]:.0f} % down. {request}")
            while not (screen.confirmed.is_set() or (attended() and enter_pressed())):
                self._scheduler.wait(0.05)
                screen.check()
        elif blind:
            raise RunStopped(BLIND)
        self._aimed = False


def _print(path: Path, origin: str, result: dict[str, Any]) -> None:
    columns, rows = result["grid"]
    out.print(f"{path} ({ORIGINS[origin]})", style="bold")
    for name, level in result["levels"].items():
        shifts = [shift for shift in level["delta_uv"] if shift is not None]
        cells = [
            f"{Y:+5.1f} %" + f" {number(shift, '.4f')}" * bool(shifts)
            for Y, shift in zip(level["luminance"], level["delta_uv"], strict=True)
        ]
        title = f"{name.capitalize()} against the centre's {level['centre']:.4g} cd/m²"
        table = [[f"row {row + 1}", *cells[row * columns : (row + 1) * columns]] for row in range(rows)]
        header = ["", *(f"column {column + 1}" for column in range(columns))]
        print_table(title + ": luminance, and Δu'v'" * bool(shifts), header, table)
        worst = f"{max(level['luminance'], key=abs):+.1f} %" + (
            f", and Δu'v' {max(shifts):.4f}" if shifts else ""
        )
        out.print(f"  At worst {worst}. The centre drifted by {level['drift']:+.1f} %, which is allowed for.")
    print_warnings(result["warnings"])


def measure_uniformity(path: Path, grid_text: str, flags: Settings, *, as_json: bool) -> None:
    grid = parse_grid(grid_text)
    with RecordWriter(path) as writer:
        record, status, first = writer.record, writer.record.status, len(writer.record.readings)
        finished_fit(path, record)
        plan = plan_again(record, merge(flags, {"screen": {"area": 1.0}}))
        with scheduled(plan, record, writer, as_json=as_json) as (scheduler, opened):
            writer.begin()
            record.status = status  # this is an addition, and leaving it off does not undo the calibration
            writer.checkpoint()
            try:
                places = measure_route(
                    scheduler, route(*grid), _Guide(scheduler, opened.rig, route(*grid)).aim
                )
            except (RunStopped, MeterError, ScreenError, OSError) as error:
                why = disk_trouble(error) if isinstance(error, OSError) else str(error)
                raise RunStopped(
                    f"{why}\nThe {len(record.readings) - first} readings so far are kept in the record, but "
                    "give no result. Run `photopic uniformity` again."
                ) from None
            result = uniformity(record, grid, places)
            date = datetime.now().astimezone().isoformat(timespec="seconds")
            result |= {
                "date": date,
                "meter": opened.setup["meter"].get("model"),
                "warnings": uniformity_warnings(result),
            }
            if "uniformity" in record.results:
                record.results.setdefault("earlier_uniformity", []).append(record.results["uniformity"])
            record.results["uniformity"] = result
            writer.checkpoint()
    if as_json:
        print_json({"origin": record.origin, **result})
    else:
        _print(path, record.origin, result)
