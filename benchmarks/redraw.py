"""The live plots of a record of 300,000 readings that is still growing: time for a redraw, and memory.

Another process adds 20 readings a second through the real journal, and checkpoints now and then. A redraw is
timed from a snapshot's arrival until its pixels are painted. The baseline is to read the record afresh, as a
watcher without a journal would for every redraw. Needs Xvfb and Linux.
"""

import multiprocessing
import os
import time
from dataclasses import replace
from itertools import count, cycle
from pathlib import Path
from unittest.mock import patch

import numpy as np

READINGS, CHECKPOINTS, BETWEEN = 300_000, 4, 100
IN_JOURNAL = 59_000  # at first: nearly the most that a run leaves there
SPAWN = multiprocessing.get_context("spawn")


def grow(path, fitted, ready, watched):
    """A virtual run's readings, over and over with new noise."""
    from _virtual import virtual_run

    from photopic.measure.record.model import Event, Mark
    from photopic.measure.record.store import RecordWriter, open_record

    virtual_run(path.with_name(f"seed-{path.name}"), "lcd", 1)
    record, rng = open_record(path.with_name(f"seed-{path.name}")), np.random.default_rng(1)
    times = count(record.readings[0].time, 2.0)
    readings = (
        replace(one, xyY=(*one.xyY[:2], one.xyY[2] * rng.normal(1, 0.001)), time=next(times))
        for one in cycle(record.in_steps("ramp", "mixed", "reference"))
    )
    record.readings = [next(readings) for _ in range(READINGS - IN_JOURNAL)]
    record.fit = record.fit if fitted else None
    with RecordWriter(path, record) as writer:
        writer.begin()
        with patch("os.fsync"):
            for _ in range(IN_JOURNAL):
                writer.add(next(readings))
        ready.set()
        watched.wait()
        for _ in range(CHECKPOINTS):
            for _ in range(BETWEEN):
                writer.add(next(readings))
                time.sleep(0.05)
            writer.add(Mark(len(record.readings) - 10, "a benchmark's"))
            writer.add(Event(next(times), "fault", "A reading was set aside."))
            writer.checkpoint()
        time.sleep(5)


def watch(path, watched, results):
    from PyQt5.QtCore import QTimer

    import photopic.cli.main  # noqa: F401  (the command holds this in memory too)
    from photopic.gui.application import start_application
    from photopic.gui.watch_window import WatchWindow

    redraws, after_checkpoint, processor, beats = [], [], [], []

    class Timed(WatchWindow):
        record = None

        def draw(self, snapshot):
            start, work = time.perf_counter(), time.thread_time()
            super().draw(snapshot)
            application.processEvents()  # it paints
            application.sync()
            if self.record:  # or else the window is not yet up
                kind = redraws if snapshot.record is self.record else after_checkpoint
                kind.append(1000 * (time.perf_counter() - start))
                processor.append(1000 * (time.thread_time() - work))
                heart.start(10)
            self.record = snapshot.record
            watched.set()
            if not snapshot.live:
                application.quit()

    application = start_application()
    heart = QTimer(timeout=lambda: beats.append(time.perf_counter()))
    window = Timed(path)
    application.exec()
    assert len(window.record.readings) == READINGS + CHECKPOINTS * BETWEEN
    assert len(after_checkpoint) >= CHECKPOINTS
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line)
    stall, megabytes = 1000 * np.diff(beats).max(), int(peak.split()[1]) / 1024
    times = [np.median(redraws), max(redraws), max(after_checkpoint), max(processor), stall]
    results.put([len(redraws), *map(round, times), round(megabytes)])


def measure(path, fitted):
    from photopic.measure.record.store import open_record

    ready, watched, results = SPAWN.Event(), SPAWN.Event(), SPAWN.SimpleQueue()
    writer = SPAWN.Process(target=grow, args=(path, fitted, ready, watched), daemon=True)
    watcher = SPAWN.Process(target=watch, args=(path, watched, results), daemon=True)
    writer.start()
    assert ready.wait(600)
    watcher.start()
    watcher.join()
    assert watcher.exitcode == 0
    writer.join()
    start = time.perf_counter()
    open_record(path)
    afresh, row = 1000 * (time.perf_counter() - start), results.get()
    return ["after the fit" if fitted else "before the fit", *row, round(afresh), round(afresh / row[1])]


if __name__ == "__main__":
    # Each process imports only what it needs, so that the watcher's memory is its own.
    from _virtual import print_table, scratch

    from support.desktop import desktop

    with scratch() as folder, desktop(folder, "1920x1080x24") as screen:
        os.environ.update(screen.env)
        rows = [measure(folder / f"{fitted}.h5", fitted) for fitted in (False, True)]
    print(f"Milliseconds, at {READINGS:,} readings. The load average was {os.getloadavg()[0]:.1f}.\n")
    header = ["Run", "Redraws", "Median", "Longest", "Longest after a checkpoint", "Most processor time"]
    print_table([*header, "Longest unresponsive", "Peak MB", "Reading afresh", "That over the median"], rows)
