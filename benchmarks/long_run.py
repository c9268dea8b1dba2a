"""The cost of a reading, and the memory, over a virtual run of 300,000 readings."""

import resource
import time

import numpy as np
from _virtual import print_table, scratch

import photopic
from support.night import Bench, departures

PARTS = 5

if __name__ == "__main__":
    times = []
    with scratch() as folder:
        flags = {"preset": "overnight", "ramps": {"repeats": 276}, "screen": {"settle": 0}}
        bench = Bench(folder / "run.h5", **flags)
        record = bench.run(lambda _: times.append(time.process_time()))
        last = record.places("ramp")[-1]
        gaps = 1000 * np.diff(times)
        print(f"{len(record.readings)} readings; ms of CPU for each, with the emulator and checkpoints\n")
        parts = np.array_split(gaps[: last - 100], PARTS)
        print_table(
            ["Fifth of the run", "Mean", "Over the first", "Median", "Longest"],
            [
                [n, one.mean(), one.mean() / parts[0].mean(), np.median(one), one.max()]
                for n, one in enumerate(parts, 1)
            ],
        )
        print(f"Fitting and the rest: {gaps[last - 100 :].sum() / 1000:.0f} s")
        print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
        print(f"Record: {bench.path.stat().st_size / 2**20:.0f} MB")
        del record
        print(
            f"Worst channel: {departures(photopic.load(bench.path), bench.display)[:3].max():.3f} % of range"
        )
