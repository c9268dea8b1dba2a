"""The colour searches side by side, and `solve`, scored against the virtual truth.

Arguments name the parts to run: usual, dim, 10-bit, uneven and real; and any methods, to run only those.
"""

import sys
from copy import deepcopy

import numpy as np
from _virtual import DATA, DISPLAYS, carry_out, in_parallel, print_table, scratch, virtual_run

from photopic.drivers.screens.virtual import Conditions
from photopic.drivers.virtual.display_faults import with_faults
from photopic.measure.plan import make_plan, merge
from photopic.service.rig.virtual import find_display
from photopic.solvers.colorimetry import XYZ_to_xyY, delta_E00, percent_error, xyY_to_XYZ
from photopic.solvers.search.methods import METHODS
from photopic.solvers.search.result import Target

TARGETS = 50
UNEVEN = ("crt uneven=0.5", "lcd contrast=0.85", "lcd bits=6", "dlp uneven=1", "oled warm=0.85")
# For each part: its displays, seeds, bits, and range of luminance in cd/m².
PARTS = {
    "usual": (DISPLAYS, range(3), 8, (5, np.inf)),
    "dim": (DISPLAYS, range(3, 5), 8, (5, 15)),
    "10-bit": (DISPLAYS, range(5, 7), 10, (5, np.inf)),
    "uneven": (UNEVEN, [8], 8, (5, np.inf)),
    "real": ([str(file) for file in sorted((DATA / "dense").glob("*.ti3"))], [7], 8, (5, np.inf)),
}


def best_error(truth, drive, wanted, top):
    """Of any code within 12 of the drive that gives the target."""
    codes = np.round(drive * top) + np.indices((25, 25, 25)).reshape(3, -1).T - 12
    return percent_error(XYZ_to_xyY(truth.light(np.clip(codes, 0, top) / top)), wanted).min()


def same_light(faulty, sound, drives):
    """The drives at which each channel of a faulty display is nearest to the sound one's."""
    ramps = faulty.light(np.eye(3)[:, None] * np.arange(256)[:, None] / 255)[..., 1]
    return np.abs(ramps - sound.light(drives[:, None] * np.eye(3))[..., 1:2]).argmin(axis=2) / 255


def score(display, seed, bits, luminances, methods):
    """For each method: every target's error, the best code's, its readings, and whether it is "reached"."""
    display, *faults = display.split() if display in UNEVEN else [display]
    sound, top = find_display(display), 2**bits - 1
    truth = with_faults(sound, Conditions(), faults)[0]
    # An uneven display is read at every code, and may not reach full drive.
    flags = {"preset": "overnight", "virtual": {"faults": faults}} if faults else {"screen": {"bits": bits}}
    drives = np.random.default_rng(seed).random((5000, 3)) * (0.83 if faults else 1)
    Y = sound.light(drives)[:, 1]
    drives = drives[(luminances[0] <= Y) & (luminances[1] >= Y)][:TARGETS]
    wanted = XYZ_to_xyY(sound.light(drives))
    near = same_light(truth, sound, drives) if faults else drives
    floor = [best_error(truth, *pair, top) for pair in zip(near, wanted, strict=True)]
    found = {}
    with scratch() as folder:
        run = virtual_run(folder / "run.h5", display, seed, **flags)
        for method in methods:
            record = deepcopy(run)
            record.targets = [Target("", tuple(xyY)) for xyY in wanted]
            plan = make_plan(flags=merge(run.plan, {"warmup": "off", "search": {"method": method}}))
            results = carry_out(folder / f"{method}.h5", record, plan).searches
            shown = XYZ_to_xyY(truth.light(np.array([result.code for result in results]) / top))
            found[method] = [percent_error(shown, wanted), floor, [result.readings for result in results]]
    XYZ = xyY_to_XYZ(wanted)
    solved = run.fit.solve(XYZ)[0]
    shown = [truth.light(drive) for drive in (solved, np.round(solved * top) / top)]
    return found, [delta_E00(one, XYZ, truth.light(np.ones(3))).mean() for one in shown]


def run_part(name, methods):
    displays, seeds, bits, luminances = PARTS[name]
    cases = [(display, seed, bits, luminances, methods) for display in displays for seed in seeds]
    scores = iter(in_parallel(score, cases))
    rows, solves = [], []
    for display in displays:
        runs = [next(scores) for _ in seeds]
        label = display.rpartition("/")[2].removesuffix(".ti3")
        solves.append([label, *np.mean([solved for _, solved in runs], axis=0)])
        for method in methods:
            error, floor, readings = np.hstack([found[method] for found, _ in runs])
            figures = [error.mean(), floor.mean(), error.mean() / floor.mean(), error.max(), floor.max()]
            rows.append([label, method, *figures, readings.mean()])
    print(
        f"{name}: {TARGETS} targets, {len(seeds)} seed(s), {bits} bits; true errors in the paper's measure\n"
    )
    print_table(
        ["Display", "Method", "Mean", "Best code", "Ratio", "Worst", "Worst best code", "Readings"], rows
    )
    print_table(["Display", "solve: mean ΔE00", "rounded to codes"], solves)


if __name__ == "__main__":
    for part in [word for word in sys.argv[1:] if word in PARTS] or PARTS:
        run_part(part, [word for word in sys.argv[1:] if word in METHODS] or list(METHODS))
