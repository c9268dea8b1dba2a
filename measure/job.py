"""The whole job, from the first patch to a complete record."""

from collections.abc import Callable

from photopic.drivers.meter import MeterError
from photopic.drivers.screen import ScreenError
from photopic.measure.analysis import fit_record, verified_linearity
from photopic.measure.plan import Plan
from photopic.measure.procedures.colour_search import search_targets
from photopic.measure.procedures.contrast import verify_contrast
from photopic.measure.procedures.opening import check_sight, warm_up
from photopic.measure.procedures.patches import shuffled_patches, verification_patches
from photopic.measure.record.model import Reading
from photopic.measure.record.store import RecordWriter
from photopic.measure.scheduler import Rig, RunStopped, Scheduler
from photopic.solvers.errors import InputError


def _characterise(scheduler: Scheduler, writer: RecordWriter, plan: Plan) -> None:
    record = writer.record
    if record.fit is None:
        for step, code in shuffled_patches(plan):
            scheduler.measure(code, step)
        record.fit = fit_record(record)
        writer.checkpoint()
    search_targets(scheduler, writer, plan, record.fit)
    if not record.linearity and record.in_steps("ramp") and record.origin != "imported":
        for code in verification_patches(plan, record.fit):
            scheduler.measure(code, "verify")
        record.linearity = verified_linearity(record, record.fit)
    if plan.verify.contrast and "contrast" not in record.results:
        verify_contrast(scheduler, record, plan)


def run_job(
    plan: Plan, rig: Rig, writer: RecordWriter, on_reading: Callable[[Reading], None] = lambda _: None
) -> None:
    """Do whatever of the plan the record lacks. A run that ends early notes why, and raises RunStopped."""
    scheduler = Scheduler(rig, writer, plan.screen.settle, on_reading)
    try:
        scheduler.perform(lambda: check_sight(scheduler.step("sight"), plan.top))
        scheduler.perform(lambda: warm_up(scheduler, plan.top, plan.warmup))
        scheduler.perform(lambda: _characterise(scheduler, writer, plan))
    except (RunStopped, MeterError, ScreenError, InputError) as error:
        scheduler.log("stop", str(error))
        raise RunStopped(str(error)) from error
    writer.record.status = "complete"
