"""The true light behind the table after a night of troubles, and after a run on a dimming display."""

import numpy as np
from _virtual import DISPLAYS, in_parallel, print_table, scratch

import photopic
from photopic.drivers.screens.virtual import Conditions
from support.night import HOUR, Bench, departures, see_through, troubled_night

NIGHTS, DIMMING_RUNS = range(2, 4), range(5)


def night(display, seed):
    with scratch() as folder:
        bench = troubled_night(folder / "run.h5", display, seed)
        record, _ = see_through(bench)
        worst = departures(photopic.load(bench.path), bench.display)[:3].max()
    return bench.clock.ticks() / HOUR, len(record.readings), len(record.set_aside), worst


def dimming(display, seed):
    with scratch() as folder:
        # The run takes 11.8 minutes.
        conditions = Conditions(dimming=0.04 * 60 / 11.8)
        bench = Bench(folder / "run.h5", display, seed, conditions, warmup="off", screen={"settle": 1})
        bench.run()
        lost = 100 * conditions.dimming * bench.clock.ticks() / HOUR
        return lost, *departures(photopic.load(bench.path), bench.display)[:3]


if __name__ == "__main__":
    print("RMS departure from linear, % of range\n")
    rows = []
    for display in DISPLAYS:
        found = np.array(in_parallel(dimming, [(display, seed) for seed in DIMMING_RUNS]))
        rows.append([display, found[:, 0].mean(), found[:, 1:].mean(), found[:, 1:].max()])
    print_table(["Virtual display", "Dimmed by, %", "Mean channel", "Worst channel"], rows)
    cases = [(display, seed) for display in DISPLAYS for seed in NIGHTS]
    print_table(
        ["Virtual display", "Seed", "Hours", "Readings", "Set aside", "Worst channel"],
        [[*case, *found] for case, found in zip(cases, in_parallel(night, cases), strict=True)],
    )
