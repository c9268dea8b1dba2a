"""Photopic's own time for each reading: a real window, a real serial driver and a synced journal.

The meter is a pseudo-terminal that answers at once, and there is no settle time. Needs Xvfb.
"""

import os
import time

import h5py
import numpy as np
from _virtual import print_table, scratch

from support.bench_meter import bench_meter
from support.commands import finished, started
from support.desktop import desktop


def bare_sync(folder, count=200):
    """The baseline: what it costs to append a line and sync it."""
    with (folder / "bare").open("wb", buffering=0) as file:
        start = time.perf_counter()
        for _ in range(count):
            file.write(b"x" * 200)
            os.fsync(file.fileno())
    return (time.perf_counter() - start) / count


if __name__ == "__main__":
    with scratch() as folder, desktop(folder, "1920x1080x24") as screen:
        options = ("--meter", "cs100a", "--settle", 0, "--warmup", "off", "--out", folder / "run.h5")
        meter = bench_meter(screen.frame_buffer())
        with meter as port, started("run", "--port", port, *options, env=screen.env) as run:
            finished(run)
        with h5py.File(folder / "run.h5") as file:
            times, steps = file["readings/time"][()], file["readings/step"][()]
        gaps, baseline = 1000 * np.diff(times), 1000 * bare_sync(folder)
        fit = np.flatnonzero(np.isin(steps, (b"limiter", b"verify")))[0] - 1
        between = np.delete(gaps, fit)
    print(f"Milliseconds, over {len(times)} readings at 1920x1080\n")
    print_table(
        ["Mean", "Median", "Longest", "A bare synced write", "Mean over that", "The fit, once"],
        [[between.mean(), np.median(between), between.max(), baseline, between.mean() / baseline, gaps[fit]]],
    )
