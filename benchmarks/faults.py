"""Whether a run names a virtual display's faults, and leaves a sound one in peace.

Give `faulty`, `sound` or `real` for one table, and a number to start from other seeds.
"""

import sys
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from _virtual import DATA, DISPLAYS, in_parallel, print_table, scratch

from photopic.measure.findings import assess
from photopic.measure.measurements import warmup
from support.faulty import covered, faulty_run, ramp_error
from support.real_codes import FILE, oled_readings, write_ramp

RUNS, SOUND_RUNS = 12, 200
METERS = ("cs100a", "ls100", "brontes", "colorcal", "pr655")
# The kinds that are due, and the faults that are taken in turn. Some leave no calibration to compare.
FAULTS = {
    "uneven-steps": ("contrast=0.85", "contrast=0.6", "contrast=0.93", "warm=0.85", "uneven=0.3", "uneven=1"),
    "bit-depth": ("bits=6", "bits=7", "bits=5"),
    "limited-range": ("limited-range",),
    "clipped": ("clipped=0.9", "clipped=0.95", "clipped=0.75"),
    "memory": (
        "carry-over=0.1",
        "carry-over=1",
        "carry-over=0.01",
        "backlight=0.3",
        "backlight=0.05",
        "lag=10",
    ),
    "noisy": (
        "flicker=0.03",
        "flicker=0.01",
        "flicker=0.08",
        "filter=2",
        "filter=2.5",
        "flicker=0.02+filter=1",
    ),
    "dark-channel": ("dark=r", "dark=g", "dark=b"),
    "monochrome": ("dark=rb", "dark=gb", "dark=rg"),
    "swapped-channels": ("swapped=bgr", "swapped=grb", "swapped=gbr"),
    "table-changed": ("new-table=5", "new-table=9", "new-table=12"),
    "tint-changed": ("tint=5", "tint=9", "tint=12"),
    "room-light": ("lamp=5", "lamp=9", "lamp=12"),
    "gain-changed": ("knock=5", "knock=9", "knock=12"),
    "limited-range + bit-depth": ("limited-range+bits=6",),
    "limited-range + noisy": ("limited-range+flicker=0.02",),
    "dark-channel + uneven-steps": ("dark=r+contrast=0.8",),
    "memory + noisy": ("carry-over=0.2+flicker=0.015",),
    "bit-depth + room-light": ("bits=6+lamp=8",),
}


@dataclass(frozen=True)
class Outcome:
    kinds: set[str]
    warnings: set[str]  # the kinds above a note
    readings: int  # warm-up aside
    finished: bool
    set_aside: float  # share
    error: float
    covered: float


def run(display, faults, seed, meter="cs100a"):
    with scratch() as folder:
        record, truth = faulty_run(folder / "run.h5", display, faults, seed, meter={"name": meter})
    findings = assess(record).findings
    # These two displays' channels truly do not add up.
    own = {"dlp": {"not-additive"}, "oled": {"not-additive", "area"}}.get(display, set())
    steady = record.fit and not any(one.startswith("backlight") for one in faults)
    return Outcome(
        {one.kind for one in findings},
        {one.kind for one in findings if one.severity != "note"} - own,
        sum(one.step != warmup.STEP for one in record.readings),
        record.fit is not None,
        len(record.set_aside) / len(record.readings),
        ramp_error(record.fit, truth) if steady else np.nan,
        covered(record.fit, truth) if steady else np.nan,
    )


def figures(found):
    known = [one for one in found if np.isfinite(one.error)]
    readings = [one.readings for one in found]
    return [
        f"{min(readings)}-{max(readings)}",
        f"{100 * np.mean([one.set_aside for one in found]):.1f}",
        f"{np.median([one.error for one in known]):.3f}" if known else "-",
        f"{100 * np.mean([one.covered for one in known]):.0f}" if known else "-",
    ]


FIGURES = ["Readings", "Set aside, %", "Error, % of range", "Within 2 SE, %"]


def faulty(first_seed):
    rows = []
    for name, faults in FAULTS.items():
        # Each round of the faults meets the displays in another order.
        cases = [
            (DISPLAYS[(place + place // len(faults) * (len(faults) % 2 == 0)) % 4], fault.split("+"), seed)
            for place, (fault, seed) in enumerate(zip(cycle(faults), range(first_seed, first_seed + RUNS)))
        ]
        found, due = in_parallel(run, cases), set(name.split(" + "))
        for case, one in zip(cases, found, strict=True):
            if not due <= one.kinds or one.warnings - due:
                print(*case, "gave", *sorted(one.kinds), "and warned of", *sorted(one.warnings), flush=True)
        named, alone = sum(due <= one.kinds for one in found), sum(one.warnings <= due for one in found)
        rows.append([name, named, alone, sum(one.finished for one in found), *figures(found)])
    print(f"\n{RUNS} `standard` runs for each row\n")
    print_table(["Due", "Named", "No other warning", "Finished", *FIGURES], rows)


def sound(first_seed):
    rows = []
    for display in DISPLAYS:
        seeds = range(first_seed, first_seed + SOUND_RUNS // len(DISPLAYS))
        cases = [(display, [], seed, meter) for seed, meter in zip(seeds, cycle(METERS))]
        found = in_parallel(run, cases)
        for case, one in zip(cases, found, strict=True):
            if one.warnings or one.readings > 300:
                print(*case, "took", one.readings, "and warned of", *sorted(one.warnings), flush=True)
        rows.append([display, len(found), sum(bool(one.warnings) for one in found), *figures(found)])
    print_table(["Sound display", "Runs", "With a warning", *FIGURES], rows)


def real(first_seed):
    rows = []
    with scratch() as folder:
        displays = {
            "LG G1 OLED": write_ramp(folder / "oled.csv", *oled_readings(DATA / FILE, 0.4)),
            "MGL's 120 Hz LCD": DATA / "codes" / "mgl_120hz_257_levels.csv",
        }
        for name, path in displays.items():
            found = in_parallel(run, [(str(path), [], seed) for seed in range(first_seed, first_seed + RUNS)])
            warned = sorted(kind for one in found for kind in one.warnings)
            counts = ", ".join(f"{kind} {warned.count(kind)}" for kind in dict.fromkeys(warned))
            rows.append([name, counts or "none", *figures(found)])
    print_table(["Virtual display made from", f"Warnings in {RUNS} runs", *FIGURES], rows)


if __name__ == "__main__":
    tables = [table for table in (faulty, sound, real) if table.__name__ in sys.argv] or (faulty, sound, real)
    for table in tables:
        table(next((int(word) for word in sys.argv[1:] if word.isdigit()), 0))
