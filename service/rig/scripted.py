"""A rig that reads whatever a script asks for."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import numpy as np

from photopic.drivers.screens.stimulus import Bitmap, Image, Stimulus
from photopic.measure.job import stops_logged
from photopic.measure.plan import Plan
from photopic.measure.progress import Progress
from photopic.measure.record.model import Reading, Step
from photopic.measure.record.store import MemoryWriter, RecordWriter, check_new, new_record
from photopic.measure.scheduler import BLACK, OverRange, Rewind, RunStopped, Scheduler
from photopic.service.caller import Caller
from photopic.service.rig.meters import check_meter
from photopic.service.rig.opening import open_rig
from photopic.service.runs.status import status_kept
from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.errors import InputError

STEP = Step("script")


class ScriptedRig:
    def __init__(self, scheduler: Scheduler, suspend_minutes: float) -> None:
        self._scheduler, self._suspend_seconds = scheduler, 60 * suspend_minutes
        self._open = True

    def close(self) -> None:
        self._open = False

    def _stimulus(self, drive: Floats) -> Code | Stimulus:
        top = self._scheduler.record.top
        if drive.ndim == 1:
            return as_code(drive * top)
        if drive.ndim != 3 or not drive.size:
            raise InputError(
                f"Give a drive (3,) or an image (height, width, 3), not the shape {drive.shape}."
            )
        bitmap = Bitmap.of(np.round(drive * top).astype(int))
        return Image(bitmap, surround=self._scheduler.patch(BLACK).surround, top=top)

    def measure(self, drive: Floats) -> Reading:
        """As the meter gave it, also if that was no number."""
        if not self._open:
            raise InputError("The rig is closed. Measure inside its `with` block.")
        scheduler, stimulus = self._scheduler, self._stimulus(drive)
        with stops_logged(scheduler), suppress(OverRange):
            try:
                scheduler.take(stimulus, STEP)
            except Rewind:
                raise RunStopped("The reading before this was taken back. Measure both again.") from None
        scheduler.suspend_seconds = self._suspend_seconds  # as in a run, once the meter has answered
        return scheduler.record.readings[-1]


@contextmanager
def scripted_rig(plan: Plan, caller: Caller) -> Iterator[ScriptedRig]:
    """The readings go into a record if the plan names one."""

    def on_reading(one: Reading) -> None:
        count = len(record.readings)
        caller.tell_reading(one, Progress(count, count, "measuring", None))

    check_meter(plan.meter)
    if plan.out:
        check_new(Path(plan.out))
    with open_rig(plan, caller) as opened, ExitStack() as stack:
        used = plan.model_dump(include={"notes", "meter", "screen", "virtual"})
        record = new_record(opened.origin, plan.screen.bits, {**opened.setup, "script": used})
        if file := plan.out and stack.enter_context(RecordWriter(Path(plan.out), record)):
            file.begin()
            stack.enter_context(status_kept(file.path, record))
        scheduler = Scheduler(
            opened.rig, file or MemoryWriter(record), plan.screen, (), on_reading, caller.on_event
        )
        scheduler.rest = plan.screen.rest
        scheduler.log_news()
        with closing(ScriptedRig(scheduler, plan.suspend_minutes)) as rig:
            yield rig
        if file:
            file.complete()
