"""The test of steadiness, on the warm-up of a real VIEWPixx."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from photopic.measure.measurements.warmup import is_steady
from support.machine import real_data

MINUTES = [0, 5, 10, 22, 59, 120]


def test_a_real_display_is_not_warm_when_only_its_white_is():
    tables = [
        np.loadtxt(real_data(f"drift/viewpixx3d_{minute:03d}min.csv"), delimiter=",", skiprows=1)
        for minute in MINUTES
    ]
    measured = [
        [np.interp(level, table[:, 0], table[:, 1:].mean(axis=1)) for level in (1, 0.5)] for table in tables
    ]
    minutes = np.arange(0, 120, 0.5)
    looks = PchipInterpolator(MINUTES, measured)(minutes)

    def first_steady(columns):
        ends = range(1, len(minutes) + 1)
        return next((end - 1 for end in ends if is_steady(minutes[:end], looks[:end, columns])), -1)

    white_alone, both = first_steady([0]), first_steady([0, 1])
    still_to_fall = looks[:, 1] / looks[-1, 1] - 1
    assert still_to_fall[white_alone] > 0.02
    assert still_to_fall[both] < 0.01
