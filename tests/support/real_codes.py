"""A real OLED television that was read at every code, as `photopic import` is given it."""

import numpy as np

from photopic.formats.importing import import_file

FILE = "codes/woled_1000_levels_by_size.csv"
SIZES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)  # after those the display changes state
FROM_CODE = 40


def oled_readings(path, size):
    """Codes and luminances. Levels near half-way between two codes were shown as either, and are left out."""
    sizes, level, Y = np.genfromtxt(path, delimiter=",", skip_header=1, usecols=(0, 1, 2)).T
    sound = np.isclose(sizes, size) & np.isfinite(Y) & (np.abs(255 * level % 1 - 0.5) > 0.1)
    return np.round(255 * level[sound]).astype(int), Y[sound]


def every_other(codes):
    """Half of each code's repeats."""
    return np.array([np.sum(codes[:place] == code) % 2 == 0 for place, code in enumerate(codes)])


def write_ramp(path, codes, Y):
    path.write_text(
        "code,Y (cd/m2)\n" + "".join(f"{code},{one}\n" for code, one in zip(codes, Y, strict=True))
    )
    return path


def imported_fit(folder, codes, Y):
    return import_file(write_ramp(folder / "ramp.csv", codes, Y)).fit


def greys(codes):
    return np.outer(np.divide(codes, 255), np.ones(3))


def percent_off(predicted, codes, Y):
    """RMS, from `FROM_CODE` up."""
    return 100 * np.sqrt(np.mean((predicted / Y - 1)[codes >= FROM_CODE] ** 2))


def table_over_best(table, codes, Y):
    """The RMS error of a table rounded to codes, over that of the best table. Mean readings are the truth."""
    read, code_of = np.unique(codes, return_inverse=True)
    light = np.interp(np.arange(256), read, np.bincount(code_of, Y) / np.bincount(code_of))
    wanted = np.linspace(light[0], light[-1], len(table))
    best = np.abs(light - wanted[:, None]).min(axis=1)
    return np.linalg.norm(light[np.round(255 * table).astype(int)] - wanted) / np.linalg.norm(best)
