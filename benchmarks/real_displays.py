"""Real displays: fit some of each file's colours, predict the rest, and compare with ArgyllCMS's colprof."""

import subprocess

import numpy as np
from _virtual import DATA, in_parallel, print_table, scratch

from photopic.formats.readers.ti3 import read_ti3
from photopic.measure.files import decode
from photopic.measure.record.model import as_samples
from photopic.solvers.characterise import characterise
from photopic.solvers.colorimetry import delta_E00
from photopic.solvers.samples import Samples

SEEDS = range(3)
MOST_FITTED = 150


def split(file, seed):
    """At most 150 of the colours and at most half, with black, white and the primaries among them."""
    samples = as_samples(read_ti3(decode(file.read_bytes())).readings)
    drive, colour_of, counts = np.unique(samples.drive, axis=0, return_inverse=True, return_counts=True)
    colours = Samples(
        drive, np.column_stack([np.bincount(colour_of, part) / counts for part in samples.XYZ.T])
    )
    corner = np.isin(drive, (0, 1)).all(axis=1) & (drive.sum(axis=1) != 2)
    order = np.argsort(np.where(corner, -1, np.random.default_rng(seed).random(len(drive))))
    fitted = np.isin(np.arange(len(drive)), order[: min(MOST_FITTED, len(drive) // 2)])
    return colours.select(fitted), colours.select(~fitted), colours.colour_at(np.ones(3))


def colprof(fitted, drive, white, algorithm):
    rows = [
        " ".join(f"{value:.6f}" for value in row)
        for row in np.hstack([fitted.drive, fitted.XYZ / white[1]]) * 100
    ]
    head = 'CTI3\nDEVICE_CLASS "DISPLAY"\nCOLOR_REP "RGB_XYZ"\nNUMBER_OF_FIELDS 6\nBEGIN_DATA_FORMAT\n'
    head += f"RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\nNUMBER_OF_SETS {len(rows)}\nBEGIN_DATA"
    with scratch() as folder:
        (folder / "fit.ti3").write_text("\n".join([head, *rows, "END_DATA\n"]))
        # -bl only coarsens the inverse table, which is slow to make and not used here.
        subprocess.run(
            ["colprof", "-qm", "-bl", algorithm, "fit"], cwd=folder, check=True, capture_output=True
        )
        asked = "\n".join(" ".join(map(str, row)) for row in drive)
        lookup = ["xicclu", "-v0", "-ff", "-ia", "-pX", "fit.icc"]
        found = subprocess.run(
            lookup, cwd=folder, check=True, capture_output=True, text=True, input=asked + "\n"
        )
    return np.loadtxt(found.stdout.splitlines()) * white[1] / 100


def score(file, seed):
    fitted, rest, white = split(file, seed)
    fit = characterise(fitted)
    predictions = [
        fit.predict(rest.drive),
        *(colprof(fitted, rest.drive, white, way) for way in ("-as", "-ax")),
    ]
    return [fit.gamut.quality.mean, *(delta_E00(XYZ, rest.XYZ, white).mean() for XYZ in predictions)]


if __name__ == "__main__":
    rows, ratios = [], []
    for file in sorted((DATA / "dense").glob("*.ti3")):
        found = np.array(in_parallel(score, [(file, seed) for seed in SEEDS]))
        ratios.append(found[:, 1] / found[:, 2:].min(axis=1))
        rows.append([file.stem, *found.mean(axis=0), ratios[-1].mean(), ratios[-1].max()])
    print(f"Mean ΔE00 at the colours left out, over {len(SEEDS)} random splits\n")
    print_table(
        ["Real display", "Stated", "Photopic", "colprof -as", "colprof -ax", "Ratio", "Worst split"], rows
    )
    print(f"Geometric mean of the ratio to the better colprof: {np.exp(np.log(ratios).mean()):.3f}")
