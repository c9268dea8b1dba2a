"""How fast the model is to fit, load and invert, against colour-science's 3D LUT for an image."""

import resource
import subprocess
import sys
import time

import numpy as np
from _virtual import DISPLAYS, print_table, scratch, virtual_run

import photopic
from photopic.drivers.virtual.display import load_display
from photopic.solvers.characterise import characterise
from photopic.solvers.colorimetry import colour_science, delta_E00
from photopic.solvers.samples import Samples

ROUNDS = 9


def seconds(function, repeats):
    """The median, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def large_fit():
    rng = np.random.default_rng(0)
    drive = np.round(255 * np.vstack([np.zeros(3), np.eye(3), np.ones(3), rng.random((4995, 3))])) / 255
    XYZ = load_display("lcd").light(drive) * (1 + 0.001 * rng.normal(size=drive.shape))
    taken, _ = seconds(lambda: characterise(Samples(drive, XYZ)), 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Fit of 5,000 readings: {taken:.1f} s, {peak:.0f} MB at the process's peak\n")


def peer(calibration, image):
    """The same inverse as a 33-node LUT, over the square roots of the shares of slightly wider primaries.

    A LUT's time hardly depends on its size, so a larger and more accurate one would be no faster.
    """
    black = calibration.predict(np.zeros(3))
    primaries = calibration.predict(np.eye(3)) - black
    unmix = np.linalg.inv(primaries)
    unmix /= ((image.reshape(-1, 3) - black) @ unmix).max(axis=0)
    lut = colour_science().LUT3D(size=33)
    lut.table = calibration.solve(lut.table**2 @ np.linalg.inv(unmix) + black, "nearest")
    shaped = np.sqrt(np.clip((image - black) @ unmix, 0, 1))
    return lambda: lut.apply(shaped)


def score(display, path):
    virtual_run(path, display, 0)
    script = "import sys, time; t = time.perf_counter(); import photopic; photopic.load(sys.argv[1]); "
    loading = subprocess.check_output([sys.executable, "-c", script + "print(time.perf_counter() - t)", path])
    calibration = photopic.load(path)
    image = calibration.predict(np.random.default_rng(0).random((1080, 1920, 3)))
    colours = iter(image[0])
    one, _ = seconds(lambda: calibration.solve(next(colours)), 500)
    first, _ = seconds(lambda: calibration.solve(image), 1)
    rivals = (lambda: calibration.solve(image), peer(calibration, image))
    # In turns, so that a spell of load on the machine slows both.
    ours, theirs = np.median([[seconds(rival, 1)[0] for rival in rivals] for _ in range(ROUNDS)], axis=0)
    white = calibration.predict(np.ones(3))
    errors = [delta_E00(calibration.predict(rival()[:20]), image[:20], white).mean() for rival in rivals]
    return [display, float(loading), 1000 * one, first, ours, theirs, theirs / ours, *errors]


if __name__ == "__main__":
    large_fit()
    with scratch() as folder:
        rows = [score(display, folder / f"{display}.h5") for display in DISPLAYS]
    times = [
        "Import and load, s",
        "One colour, ms",
        "First image, s",
        "1920x1080, s",
        "LUT3D.apply, s",
        "Ratio",
    ]
    print_table(["Virtual display", *times, "Round trip, ΔE00", "LUT's"], rows)
