"""How often `photopic check` fails a virtual display that is unchanged, and one that has changed."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
from _virtual import DISPLAYS, print_table, scratch, virtual_run

from photopic.drivers.screens.virtual import Conditions, Disturbance
from photopic.drivers.virtual.display import load_display
from photopic.measure.measurements import linearity
from photopic.measure.measurements.check import Check
from photopic.measure.record.model import Record
from photopic.measure.record.store import MemoryWriter, open_record
from photopic.measure.results.baseline import Baseline
from photopic.measure.results.comparison import compare
from photopic.measure.scheduler import Scheduler
from photopic.service.flags import Flags, plan_again
from photopic.service.rig.virtual import virtual_rig

RECORDS = {"standard": ("standard", 1), "quick": ("quick", 1), "standard, noise x5": ("standard", 5)}
SEEDS, UNCHANGED_CHECKS, CHANGED_CHECKS = range(3), 25, 3


def throughout(kind, size):
    return Conditions(disturbances=[Disturbance(kind, 0, np.inf, size)])


def bluer(display, gain):
    """As a menu's colour temperature does it. A white subpixel follows."""
    blue = (*display.primaries[2][:2], display.primaries[2][2] * gain)
    x, y, Y = display.white
    return replace(display, primaries=[*display.primaries[:2], blue], white=(x - 0.005, y - 0.009, Y))


CASES = {
    "unchanged": lambda display, rng: (display, None),
    "a pop-up for 4 s": lambda display, rng: (
        display,
        Conditions(disturbances=[Disturbance("pop-up", rng.uniform(0, 35), 4, 0.7)]),
    ),
    "4 % dimmer": lambda display, rng: (display, throughout("gain", 0.96)),
    "gamma 0.15 higher": lambda display, rng: (replace(display, gamma=np.add(display.gamma, 0.15)), None),
    "a bluer white (blue +10 %)": lambda display, rng: (bluer(display, 1.1), None),
    "0.3 cd/m² of room light": lambda display, rng: (display, throughout("light", 0.3)),
}


def check(path, seed, display, conditions):
    record = open_record(path)
    plan, baseline = plan_again(record, Flags(seed=seed)), Baseline(record, record.fit)
    with patch("photopic.service.rig.virtual.find_display", lambda _: display):
        rig = virtual_rig(
            plan.virtual, plan.meter, seed, record.readings, conditions=conditions or Conditions()
        )
    rig.meter.open()
    scheduler = Scheduler(rig, MemoryWriter(Record(record.origin, record.created)), plan.screen)
    found = Check(baseline, baseline.tolerances, baseline.record.top, same_meter=True).run(
        partial(scheduler.take, step=linearity.STEP)
    )
    return not found.passed, len(scheduler.record.readings)


if __name__ == "__main__":
    outcomes, compared, rng = defaultdict(list), defaultdict(list), np.random.default_rng(0)
    for kind, (preset, noise) in RECORDS.items():
        for name in DISPLAYS:
            with scratch() as folder:
                paths = [folder / f"{seed}.h5" for seed in SEEDS]
                records = [
                    virtual_run(path, name, seed, preset=preset, virtual={"noise": noise})
                    for seed, path in enumerate(paths)
                ]
                compared[kind] += [compare(records[seed - 1], records[seed]) for seed in SEEDS]
                for case, make in CASES.items():
                    for path in paths * (UNCHANGED_CHECKS if case == "unchanged" else CHANGED_CHECKS):
                        seed = int(rng.integers(2**31))
                        outcomes[case, kind].append(check(path, seed, *make(load_display(name), rng)))

    def cell(found):
        failed, readings = np.array(found).T
        return f"{failed.sum()} of {len(failed)} ({readings.mean():.0f})"

    print("Checks that failed, and in brackets their mean number of readings\n")
    print_table(
        ["The display", *RECORDS],
        [[case, *(cell(outcomes[case, kind]) for kind in RECORDS)] for case in CASES],
    )
    for kind, found in compared.items():
        changed = [one.verdict for one in found if one.outcome != "same"]
        print(
            f"{kind}: `compare` found a change in {len(changed)} of {len(found)} pairs of an unchanged "
            f"display, and warned of noise in {sum('by chance' in verdict for verdict in changed)} of them"
        )
