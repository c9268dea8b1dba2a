"""How linear the true light of each virtual display is behind the table of a `standard` run."""

import numpy as np
from _virtual import DISPLAYS, departure, in_parallel, print_table, scratch, virtual_run

import photopic
from photopic.drivers.virtual.display import load_display

SEEDS = range(20)


def score(display, seed):
    with scratch() as folder:
        virtual_run(folder / "run.h5", display, seed)
        calibration = photopic.load(folder / "run.h5")
    drives = [calibration.gamma_table(256) * channel for channel in np.eye(3)]
    drives.append(calibration.gamma_table(256, "grey"))
    return [departure(load_display(display).light(drive)[:, 1]) for drive in drives]


if __name__ == "__main__":
    rows = []
    for display in DISPLAYS:
        found = np.array(in_parallel(score, [(display, seed) for seed in SEEDS]))
        rows.append(
            [
                display,
                found[:, :3].mean(),
                found[:, :3].mean(axis=1).max(),
                found[:, :3].max(),
                found[:, 3].mean(),
                found[:, 3].max(),
            ]
        )
    print(f"RMS departure from linear, % of range, over {len(SEEDS)} seeds\n")
    print_table(
        [
            "Virtual display",
            "Channels, mean",
            "Worst run",
            "Worst channel of any run",
            "Grey, mean",
            "Worst grey",
        ],
        rows,
    )
