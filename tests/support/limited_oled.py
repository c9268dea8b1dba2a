"""A virtual display with the limiter of a real OLED television, from its greys at four sizes."""

import csv
from collections import defaultdict

import numpy as np

FILE = "area/woled_4_sizes.csv"
AREAS = {"0.5": 0.00009, "1": 0.0004, "16": 0.094, "full": 1.0}  # by the source's script
SRGB = np.array([[0.4124, 0.2126, 0.0193], [0.3576, 0.7152, 0.1192], [0.1805, 0.0722, 0.9505]])


class LimitedOLED:
    """Between the sizes that were measured, the light is interpolated in area."""

    description = "a real OLED's limiter"

    def __init__(self, path):
        seen = defaultdict(list)
        for row in csv.DictReader(path.read_text().splitlines()):
            seen[row["size"].removesuffix(".0"), float(row["color"])].append(float(row["Y"]))
        self.levels = sorted({level for _, level in seen})
        self.Y = np.array([[np.median(seen[size, level]) for level in self.levels] for size in AREAS])

    def grey(self, drive, area):
        at_each_size = [np.interp(drive, [0, *self.levels], [0.001, *row]) for row in self.Y]
        shares = [np.interp(area, list(AREAS.values()), one) for one in np.eye(len(AREAS))]
        return np.tensordot(shares, at_each_size, 1)

    def light(self, drive):
        return self.grey(np.asarray(drive), 1.0) @ SRGB

    def light_in(self, drive, picture):
        """The picture counts as the window of its brightest colour that has as much light."""
        each = self.grey(picture.drives, 0.0) @ SRGB[:, 1]
        return self.grey(drive, picture.shares @ each / each.max()) @ SRGB
