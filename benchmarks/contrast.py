"""How true low contrasts are on each virtual display after a `standard` run."""

import sys
import warnings
from pathlib import Path

import numpy as np
from _virtual import DISPLAYS, in_parallel, print_table, scratch, virtual_run

import photopic
from photopic.drivers.virtual.display import load_display

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.observer import noisy_bit_errors

warnings.filterwarnings("ignore", "This display's channels")  # the table shows how far off it is

SEEDS = range(int(sys.argv[1]) if sys.argv[1:] else 10)
CONTRASTS = np.geomspace(0.001, 0.01, 5)  # Weber
BACKGROUNDS = np.arange(5, 101) / 100  # of white
TOLERANCE = 0.03  # log units


def score(name, seed):
    with scratch() as folder:
        virtual_run(folder / "run.h5", name, seed)
        calibration = photopic.load(folder / "run.h5")
    display, table = load_display(name), calibration.bit_stealing_table()
    backgrounds = BACKGROUNDS * table.luminance[-1]
    noisy = [np.abs(noisy_bit_errors(calibration, display, level, CONTRASTS)).max() for level in backgrounds]
    pairs = [table.lookup(0.005, level) for level in backgrounds[BACKGROUNDS >= 0.2]]
    front, back = display.light(np.array([[pair.foreground, pair.background] for pair in pairs]) / 255)[
        ..., 1
    ].T
    stolen = np.abs(np.log10(np.maximum(1 - front / back, 1e-9) / [pair.contrast for pair in pairs]))
    reversed_steps = np.diff(display.light(table.codes / 255)[:, 1]) <= 0
    return noisy, stolen, len(table), 100 * reversed_steps.mean()


if __name__ == "__main__":
    noisy_rows, stolen_rows = [], []
    for name in DISPLAYS:
        runs = in_parallel(score, [(name, seed) for seed in SEEDS])
        noisy, stolen, entries, reversals = (np.array(column) for column in zip(*runs, strict=True))
        beyond = ", ".join(f"{level:g}" for level in BACKGROUNDS[noisy.max(axis=0) > TOLERANCE]) or "none"
        noisy_rows.append(
            [name, np.median(noisy), noisy.max(), f"{100 * (noisy <= TOLERANCE).mean():.1f}", beyond]
        )
        stolen_rows.append(
            [name, int(np.median(entries)), np.median(stolen), stolen.max(), f"{reversals.mean():.1f}"]
        )
    print(f"Noisy-bit, 0.1 % to 1 %, in log units: {len(BACKGROUNDS)} backgrounds, {len(SEEDS)} seeds\n")
    print_table(
        ["Virtual display", "Median", "Worst", "Within 0.03, %", "Backgrounds ever beyond"], noisy_rows
    )
    print("Bit-stealing at 0.5 %, on 0.2 of white and above: true against reported contrast, in log units\n")
    print_table(["Virtual display", "Entries", "Median", "Worst", "Steps truly out of order, %"], stolen_rows)
