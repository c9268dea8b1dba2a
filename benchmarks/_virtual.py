"""What the benchmarks share: runs on the virtual rig, and tables."""

import os
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from photopic.measure.job import run_job
from photopic.measure.plan import make_plan, merge
from photopic.measure.record.store import RecordWriter, new_record
from photopic.service.caller import Caller
from photopic.service.rig.opening import open_rig

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))  # for its `support`

DATA = Path(os.environ.get("PHOTOPIC_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
DISPLAYS = ("crt", "lcd", "dlp", "oled")


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def virtual_run(path, display, seed, targets=(), **flags):
    """A `standard` run through the real driver, scheduler and record."""
    plan = make_plan(flags=merge({"seed": seed, "virtual": {"display": str(display)}}, flags))
    record = new_record("virtual", plan.screen.bits, {})
    record.plan, record.targets = plan.model_dump(), list(targets)
    return carry_out(path, record, plan)


def carry_out(path, record, plan):
    """Do what a record lacks of a plan, into a new file."""
    with open_rig(plan, Caller(), record.readings) as opened, RecordWriter(path, record) as writer:
        writer.begin()
        run_job(plan, opened.rig, writer)
    return record


def departure(Y):
    """RMS distance of evenly stepped luminances from the line between their ends, in percent of the range."""
    return 100 * np.sqrt(np.mean(((Y - Y[0]) / (Y[-1] - Y[0]) - np.linspace(0, 1, len(Y))) ** 2))


def in_parallel(function, cases):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(function, *zip(*cases, strict=True)))


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print(
            "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        )
    print()
