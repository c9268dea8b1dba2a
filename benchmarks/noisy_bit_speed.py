"""The time for one 1920x1080 noisy-bit frame, against the plain numpy formula in the same run."""

import time

import numpy as np
from _virtual import print_table, scratch, virtual_run

import photopic

SHAPE, ROUNDS = (1080, 1920), 40
OPTIONS = {
    "default": {},
    "high-pass": {"noise": "high-pass"},
    "with bit-stealing": {"bit_stealing": True},
    "green-inverted": {"channels": "green-inverted"},
    "independent": {"channels": "independent"},
}


def plain(Y, luminance, rng):
    """Allard & Faubert's Eq. 7, after the look-up that an uncorrected display needs."""
    r = np.interp(Y, luminance, np.arange(256))
    codes = np.floor(r + rng.uniform(-0.5, 0.5, Y.shape) + 0.5).astype(np.uint8)
    return np.stack([codes] * 3, axis=-1)


def milliseconds(function, *arguments, **options):
    """Of this thread's processor time, which other programs lengthen less than they do the clock's."""
    start = time.thread_time()
    function(*arguments, **options)
    return 1000 * (time.thread_time() - start)


if __name__ == "__main__":
    with scratch() as folder:
        virtual_run(folder / "run.h5", "lcd", 0)
        calibration = photopic.load(folder / "run.h5")
    rng = np.random.default_rng(0)
    luminance = calibration.luminance(np.repeat(np.arange(256)[:, None], 3, axis=1) / 255)
    wave = np.sin(np.arange(SHAPE[1]) / 9) * np.ones((SHAPE[0], 1))
    images = {
        "0.5 % grating": luminance[-1] / 2 * (1 + 0.005 * wave),
        "90 % grating": luminance[-1] / 2 * (1 + 0.9 * wave),
        "white noise": rng.uniform(luminance[0], luminance[-1], SHAPE),
    }
    cases = [(name, "default") for name in images] + [("0.5 % grating", name) for name in list(OPTIONS)[1:]]
    rows = []
    for image, option in cases:
        Y = images[image]
        # In turns, so that a busy machine slows both alike.
        times = [
            (
                milliseconds(plain, Y, luminance, rng),
                milliseconds(calibration.noisy_bit, Y, rng, **OPTIONS[option]),
            )
            for _ in range(ROUNDS)
        ]
        formula, ours = np.median(times, axis=0)
        rows.append([image, option, f"{formula:.1f}", f"{ours:.1f}", f"{formula / ours:.1f}"])
    print(f"Processor time, median of {ROUNDS} frames. The formula is always the default method's.\n")
    print_table(["Image", "Options", "Formula, ms", "Photopic, ms", "Times as fast"], rows)
