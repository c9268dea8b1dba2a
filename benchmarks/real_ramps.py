"""Our table and Mcalibrator2's, made from the same readings of a real ASUS PG278Q."""

import numpy as np
from _virtual import DATA, departure, print_table
from scipy.interpolate import PchipInterpolator
from scipy.io import loadmat

from photopic.formats.importing import import_file

FOLDER = DATA / "ramps" / "mcalibrator2_pg278q"

if __name__ == "__main__":
    results = FOLDER / "mcalibrator2_results_181003.mat"
    ours = import_file(results).fit.gamma_table(256)
    theirs = loadmat(FOLDER / "gammatablePTB.mat")["gammatable"]
    rows = []
    for i, name in enumerate(("red", "green", "blue")):
        drive, _, _, Y = loadmat(results, simplify_cells=True)["lum"][i]
        light = PchipInterpolator(np.round(255 * drive) / 255, Y)  # the codes that were shown
        apart = 255 * np.abs(ours - theirs)[:, i]
        rows.append(
            [name, np.median(apart), apart.max(), *(departure(light(t[:, i])) for t in (ours, theirs))]
        )
    print(
        "Codes between the tables, and each table's RMS departure from linear by the readings (% of range)\n"
    )
    print_table(["Channel", "Median codes apart", "Most codes apart", "Photopic", "Mcalibrator2"], rows)
