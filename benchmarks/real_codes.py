"""Predictions and error bars, against real readings that the fit was not given."""

import numpy as np
from _virtual import DATA, in_parallel, print_table, scratch

from photopic.formats.importing import import_file
from photopic.measure.results.analysis import fitted_readings, meter_resolution
from photopic.solvers.characterise import characterise
from support import real_codes as oled

FOLDS = 3
NOISE = 0.001  # of a reading that is left out: few of the files have repeats to tell it
RAMPS = [
    *(DATA / "codes").glob("mgl_*_levels.csv"),
    *(DATA / "ramps").glob("*.*"),
    DATA / "ramps" / "mcalibrator2_pg278q" / "mcalibrator2_results_181003.mat",
    DATA / "tables" / "achrolab_grey_xyY.csv",
    *(DATA / "dense").glob("*.ti3"),
]


def television(size):
    codes, Y = oled.oled_readings(DATA / oled.FILE, size)
    half, ends = oled.every_other(codes), (codes == codes.min()) | (codes == 255)
    sparse = [(codes % stride == first) | ends for stride in range(3, 9) for first in (0, stride // 2)]
    with scratch() as folder:
        some, every, *few = (
            oled.imported_fit(folder, codes[used], Y[used]) for used in (half, Y > 0, *sparse)
        )

    def off(fit):
        return oled.percent_off(fit.luminance(oled.greys(codes[~half])), codes[~half], Y[~half])

    def covered(fit, used):
        left = ~used & (codes >= oled.FROM_CODE)
        drive = oled.greys(codes[left])
        limit = 2 * np.hypot(fit.uncertainty(drive), NOISE * Y[left])
        return 100 * np.mean(np.abs(fit.luminance(drive) - Y[left]) <= limit)

    ratio = oled.table_over_best(every.gamma_table(256, "grey")[:, 0], codes, Y)
    shares = covered(some, half), np.mean(list(map(covered, few, sparse)))
    return [f"{size:.1f}", off(some), off(every), ratio, *(f"{share:.0f}" for share in shares)]


def left_out(path):
    """For each reading of a ramp's inner levels, whether a fit without its level covers it."""
    record = import_file(path)
    samples, resolution = fitted_readings(record)[1], meter_resolution(record)
    fold = np.full(len(samples), -1)
    for name in (name for name, ramp in record.fit.ramps.items() if ramp.method != "model"):
        level = samples.drive.max(axis=1)
        inner = samples.on_axis(name) & (level > 0) & (level < level[samples.on_axis(name)].max())
        fold[inner] = np.unique(level[inner], return_inverse=True)[1] % FOLDS
    covered = []
    for one in np.unique(fold[fold >= 0]):
        fit = characterise(samples.select(fold != one), gamut=False, top=record.top, resolution=resolution)
        drive, Y = samples.drive[fold == one], samples.XYZ[fold == one, 1]
        limit = 2 * np.sqrt(fit.uncertainty(drive) ** 2 + (NOISE * Y) ** 2 + resolution.step(Y) ** 2 / 12)
        covered += list(np.abs(fit.luminance(drive) - Y) <= limit)
    return covered


if __name__ == "__main__":
    print_table(
        [
            "Patch size",
            "From half, %",
            "From all, %",
            "Table over best",
            "Within 2 SE, %",
            "From every 3rd to 8th code",
        ],
        in_parallel(television, [(size,) for size in oled.SIZES]),
    )
    found = {path.stem: one for path, one in zip(RAMPS, in_parallel(left_out, list(zip(RAMPS))), strict=True)}
    rows = sorted([name, len(one), f"{100 * np.mean(one):.0f}"] for name, one in found.items() if one)
    pooled = np.concatenate(list(found.values()))
    print_table(
        ["File", "Readings left out", "Within 2 SE, %"],
        [*rows, ["All", len(pooled), f"{100 * np.mean(pooled):.0f}"]],
    )
