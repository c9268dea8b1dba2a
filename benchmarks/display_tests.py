"""The display tests on virtual displays with each fault at three strengths, and on sound ones.

The truth is worked out here from each fault's definition. Arguments name the tests, or `sound`.
"""

import sys
from copy import deepcopy

import numpy as np
from _virtual import DISPLAYS, carry_out, in_parallel, print_table, scratch, virtual_run

from photopic.drivers.virtual.display import load_display
from photopic.measure.display_tests import result, suite
from photopic.measure.plan import make_plan, merge

RUNS, BASES = 20, ("crt", "lcd")


def luminance(display, drive):
    return load_display(display).light(np.full(3, drive))[1]


def sagged(display, size):
    """A white patch on a tenth of the screen, as its surround goes from black to white."""
    black, white = luminance(display, 0), luminance(display, 1)
    mid, dark = luminance(display, 128 / 255), black / white

    def gain(Y, around):
        lit, unlit = (1 - size * (0.1 * one / white + 0.9 * around) for one in (Y, black))
        return Y * lit - black * unlit

    return max(100 * (1 - gain(Y, 1) / gain(Y, dark)) for Y in (mid, white))


def bled(display, size):
    """Vertical lines of black and white."""
    mixed, pure = ([luminance(display, one) for one in (share, 1 - share)] for share in (size, 0))
    return 100 * abs(sum(mixed) / sum(pure) - 1)


FAULTS = {  # for each test: its fault, the strengths, and the truth
    "area": ("limiter", (0.03, 0.1, 0.5), lambda _, size: 100 * size),
    "surround": ("sag", (0.02, 0.05, 0.2), sagged),
    "depth": ("bits", (6, 8, 10), lambda _, size: size),
    "pixels": ("bleed", (0.02, 0.05, 0.2), bled),
    "hold": ("static-dimming", (0.02, 0.05, 0.3), lambda _, size: 100 * size),
}


def tested(display, faults, names, bits):
    """Each run adds the tests to one calibration, with new noise."""
    found = []
    with scratch() as folder:
        flags = {"preset": "quick", "virtual": {"faults": faults}, "screen": {"bits": bits}}
        calibrated = virtual_run(folder / "run.h5", display, 1, **flags)
        for seed in range(RUNS // len(BASES)):
            plan = make_plan(flags=merge(calibrated.plan, {"seed": 100 + seed, "tests": {"only": names}}))
            record = carry_out(folder / f"{seed}.h5", deepcopy(calibrated), plan)
            readings = (
                len(record.readings) - len(calibrated.readings) - len(record.places(suite.STEPS["hold"]))
            )
            found.append((result.of(record), readings))
    return found


def faulty_rows(name):
    fault, sizes, truth = FAULTS[name]
    for size in sizes:
        cases = [(display, [f"{fault}={size}"], [name], 12 if name == "depth" else 8) for display in BASES]
        runs = [
            (truth(case[0], size), found[name])
            for case, each in zip(cases, in_parallel(tested, cases), strict=True)
            for found, _ in each
        ]
        within = sum(abs(one.figure - true) <= 2 * one.standard_error for true, one in runs)
        means = np.mean([(true, one.figure, one.standard_error) for true, one in runs], axis=0)
        yield [
            name,
            f"{fault}={size}",
            *means,
            f"{within} of {len(runs)}",
            sum(one.failed for _, one in runs),
        ]


def sound_rows():
    cases = [
        (display, [], list(result.NAMES), bits)
        for display, bits in (*((one, 8) for one in DISPLAYS), ("crt", 10), ("crt", 14))
    ]
    for (display, *_, bits), runs in zip(cases, in_parallel(tested, cases), strict=True):
        outcomes = [
            f"{name} {one.outcome}"
            for found, _ in runs
            for name, one in found.items()
            if one.outcome != "fine"
        ]
        others = ", ".join(f"{one} ({outcomes.count(one)})" for one in dict.fromkeys(outcomes))
        yield [f"{display}, {bits} bits", len(runs), max(readings for _, readings in runs), others or "none"]


if __name__ == "__main__":
    asked = sys.argv[1:] or [*FAULTS, "sound"]
    header = ["Test", "Fault", "Truth", "Mean figure", "Mean SE", "Within 2 SE", "Findings"]
    print_table(header, [row for name in FAULTS if name in asked for row in faulty_rows(name)])
    if "sound" in asked:
        print_table(
            ["Display", "Runs", "Most readings, less hold's", "Outcomes other than fine"], list(sound_rows())
        )
