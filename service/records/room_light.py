"""Adding the light that the screen reflects to a record."""

from pathlib import Path

from photopic.measure.by_eye.result import screen_settings
from photopic.measure.by_eye.room_light import HIGHEST_PEDESTAL, LOWEST_PEDESTAL, METHODS
from photopic.measure.by_eye.session import room_light_options
from photopic.measure.measurements import room_light
from photopic.measure.record.model import Record
from photopic.measure.record.store import RecordWriter, open_record
from photopic.measure.scheduler import RunStopped, StoppedByUser
from photopic.service.caller import Caller
from photopic.service.flags import Flags, plan_again
from photopic.service.rig.reopening import count_towards, finished_fit, scheduled
from photopic.service.runs.by_eye import do_tasks
from photopic.service.runs.finishing import Finished, finish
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


def by_eye(path: Path, method: str, pedestal: float, screen: int | None, caller: Caller) -> Finished:
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    record = _checked(path, pedestal)
    recorded = (record.plan.get("screen") or screen_settings(record)).get("number", 0)
    return do_tasks(
        path, room_light_options(method, pedestal, recorded if screen is None else screen), caller
    )


def by_meter(path: Path, pedestal: float, flags: Flags, caller: Caller) -> Finished:
    def lights_on() -> None:
        opened.operator.forget_enter()
        try:
            opened.operator.wait_for_enter(LIGHTS_ON)
        except StoppedByUser as stop:
            raise RunStopped(f"{stop} The room light was not measured.") from None

    _checked(path, pedestal)
    if not caller.confirmed:
        raise InputError("Someone must switch the room lights. Run this at a terminal.")
    with RecordWriter(path) as writer:
        record = writer.record
        white = as_code(grey_table(finished_fit(path, record), record.top).codes[-1])
        with scheduled(plan_again(record, flags), record, writer, caller) as (scheduler, opened):
            writer.begin(keep_status=True)
            count_towards(3 * room_light.REPEATS, scheduler, opened)  # white, and black twice
            found = scheduler.perform(lambda: room_light.measure(scheduler, white, pedestal, lights_on))
            record.results.set(room_light.RESULT, found)
    return finish(path, record)
