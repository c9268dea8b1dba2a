"""Adding the light that the screen reflects to a record."""

from pathlib import Path

from photopic.cli.rig.attendant import attended, wait_for_enter
from photopic.cli.rig.revisiting import finished_fit, plan_again
from photopic.cli.rig.rigs import check_meter, real_rig
from photopic.cli.runs.finishing import finish
from photopic.cli.vision import by_eye
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.by_eye.room_light import HIGHEST_PEDESTAL, LOWEST_PEDESTAL, METHODS
from photopic.measure.by_eye.sitting import room_light_options
from photopic.measure.plan import Settings
from photopic.measure.procedures.contrast_room_light import meter_room_light
from photopic.measure.record.model import Record
from photopic.measure.record.store import RecordWriter, open_record
from photopic.measure.scheduler import RunStopped, Scheduler
from photopic.solvers.arrays import as_code
from photopic.solvers.contrast.levels import grey_table
from photopic.solvers.errors import InputError, unknown_name

LIGHTS_ON = "Light the room as it will be in the experiment. Leave the meter where it is, and press Enter."


def _checked(path: Path, pedestal: float) -> Record:
    record = open_record(path)
    finished_fit(path, record)
    if record.origin == "virtual":
        raise InputError(
            f"{path} is of a virtual display, which has no room. Give export --room-light instead."
        )
    if not LOWEST_PEDESTAL <= pedestal <= HIGHEST_PEDESTAL:
        raise InputError(
            f"The pedestal must lie from {LOWEST_PEDESTAL} to {HIGHEST_PEDESTAL}, not at {pedestal:g}."
        )
    return record


def with_the_eye(path: Path, method: str, pedestal: float, screen: int | None) -> None:
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    record = _checked(path, pedestal)
    recorded = record.plan.get("screen") or record.results.get("by_eye", {}).get("screen", {})
    by_eye.sit(
        path, room_light_options(method, pedestal, recorded.get("number", 0) if screen is None else screen)
    )


def _wait_for_lights(screen: PatchScreen) -> None:
    screen.confirmed.clear()
    if not wait_for_enter(screen, LIGHTS_ON):
        raise RunStopped("Stopped with Esc. The room light was not measured.")


def with_a_meter(path: Path, pedestal: float, flags: Settings) -> None:
    _checked(path, pedestal)
    if not attended():
        raise InputError("Someone must switch the room lights. Run this at a terminal.")
    with RecordWriter(path) as writer:
        record, status = writer.record, writer.record.status
        assert record.fit
        plan = plan_again(record, flags)
        check_meter(plan, needs_colour=False)
        white = as_code(grey_table(record.fit, record.top).codes[-1])
        with real_rig(plan) as opened:
            screen = opened.rig.screen
            assert isinstance(screen, PatchScreen)
            writer.begin()
            record.status = status
            scheduler = Scheduler(opened.rig, writer, plan.screen.usual_settle, lambda _: None)
            found = scheduler.perform(
                lambda: meter_room_light(
                    scheduler, white, record.relative, pedestal, lambda: _wait_for_lights(screen)
                )
            )
            record.results["room_light"] = found
    finish(path, record)
