"""Runs on virtual displays that have faults, and how their results compare with the truth."""

from contextlib import suppress

import numpy as np

from photopic.measure.job import run_job
from photopic.measure.plan import make_plan, merge
from photopic.measure.record.store import RecordWriter, new_record
from photopic.measure.scheduler import RunStopped
from photopic.service.caller import Caller
from photopic.service.rig.opening import open_rig
from photopic.service.rig.virtual import virtual_display
from photopic.solvers.samples import AXES, lit_axes

CODES = np.arange(256) / 255


def faulty_run(path, display, faults, seed, targets=(), **flags):
    """The record, whether the run ended or was stopped, and the display's true steady light."""
    plan = make_plan(
        flags=merge({"seed": seed, "virtual": {"display": str(display), "faults": faults}}, flags)
    )
    with open_rig(plan, Caller()) as opened:
        record = new_record("virtual", plan.screen.bits, opened.setup)
        record.plan, record.targets = plan.model_dump(), list(targets)
        with suppress(RunStopped), RecordWriter(path, record) as writer:
            writer.begin()
            run_job(plan, opened.rig, writer)
    return record, virtual_display(plan.virtual)[0]


def covered(fit, truth):
    """The share of the ramps' codes whose true luminance lies within two standard errors."""
    drive = np.concatenate([np.outer(CODES, AXES[name]) for name in lit_axes(fit.dark)])
    return np.mean(np.abs(fit.luminance(drive) - truth.light(drive)[:, 1]) <= 2 * fit.uncertainty(drive))


def ramp_error(fit, truth):
    """RMS over the codes, in % of a ramp's range, and the mean of the ramps."""
    ramps = np.array([np.outer(CODES, AXES[name]) for name in lit_axes(fit.dark)])
    Y = truth.light(ramps)[..., 1]
    return 100 * np.mean(np.sqrt(np.mean((fit.luminance(ramps) - Y) ** 2, axis=1)) / np.ptp(Y, axis=1))
