"""From a record's readings to the few points that a live plot draws, in a window or on the status page."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from photopic.measure.measurements import aim, colour_search, warmup
from photopic.measure.measurements.drift import REFERENCE, reference_patches
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Record, Step
from photopic.solvers.arrays import Floats, Ints, Mask
from photopic.solvers.colorimetry import XYZ_to_xyY, colour_science, percent_error
from photopic.solvers.gamma.curve import Curve, Ramp, curve_grid
from photopic.solvers.samples import AXES

MOST_POINTS = 400  # of one series: more would slow the redraw and show nothing new
WORST_POINTS = 30  # of a ramp, which thinning never hides
STEPS = {
    step: i for i, step in enumerate((aim.STEP, warmup.STEP, REFERENCE, *FITTED_STEPS, colour_search.STEP))
}


class Columns:
    """A growing record's readings as arrays. Each reading is converted once."""

    def __init__(self) -> None:
        self._room: Floats = np.empty((0, 9))
        self.aside: Mask = np.zeros(0, dtype=bool)

    def update(self, record: Record) -> None:
        had, count = len(self.aside), len(record.readings)
        if count > len(self._room):
            earlier, self._room = self._room[:had], np.empty((2 * count, 9))
            self._room[:had] = earlier
        for place, one in enumerate(record.readings[had:], had):
            self._room[place] = (*one.drive, *one.usable.xyY, one.time, one.target, STEPS.get(one.step, -1))
        rows = self._room[:count]
        self.drive, self.xyY = rows[:, :3], rows[:, 3:6]
        self.time, self.target, self._step = rows[:, 6:].T
        self.aside = np.isin(np.arange(count), list(record.set_aside))

    def places(self, *steps: Step, aside: bool = False) -> Ints:
        """Of the readings that have a luminance, and count; or with `aside`, of those that do not count."""
        wanted = np.isin(self._step, [STEPS[step] for step in steps])
        return np.flatnonzero(wanted & (self.aside == aside) & np.isfinite(self.xyY[:, 2]))

    def along(self, axis: str, places: Ints) -> Ints:
        level = self.drive[places, np.argmax(AXES[axis])]
        on_it = [self.drive[places, i] == level * lit for i, lit in enumerate(AXES[axis])]
        return places[np.all(on_it, axis=0)]

    def ramp(self, places: Ints, black: float) -> Ramp:
        return Ramp(self.drive[places].max(axis=1), self.xyY[places, 2] - black)


def thinned(count: int) -> Ints:
    """Indices spread over a series, with its last."""
    return np.unique(np.linspace(0, count - 1, min(count, MOST_POINTS)).round().astype(int))


@dataclass(frozen=True)
class RampSeries:
    places: Ints  # of the readings in the record
    ramp: Ramp
    curve: Curve | None

    @property
    def residuals(self) -> Floats:
        """In % of the range."""
        if self.curve is None:
            return np.full(len(self.places), np.nan)
        return 100 * (self.ramp.light - self.curve(self.ramp.drive)) / self.curve.span

    @property
    def band(self) -> tuple[Floats, Floats]:
        """The outline of two standard errors about the fit, as drives and % of the range. It may be empty."""
        if self.curve is None or self.curve.error is None:
            return np.zeros(0), np.zeros(0)
        drive = np.linspace(0, 1, 256)
        reach = 200 * self.curve.error_at(drive) / self.curve.span
        return np.append(drive, drive[::-1]), np.append(reach, -reach[::-1])

    def thinned(self) -> "RampSeries":
        worst = np.argsort(np.nan_to_num(np.abs(self.residuals)))[-WORST_POINTS:]
        kept = np.union1d(thinned(len(self.places)), worst)
        return RampSeries(self.places[kept], Ramp(self.ramp.drive[kept], self.ramp.light[kept]), self.curve)


def provisional_curve(ramp: Ramp) -> Curve | None:
    """A quick fit to look at while readings come in. The run makes the real one."""
    from photopic.solvers.gamma.fitting import smooth  # it loads scipy, which a stored fit does without

    levels = ramp.levels
    if len(levels) < 8 or levels[-1] < 1 or (light := ramp.medians())[-1] <= 0:
        return None
    shown = np.unique(np.linspace(0, len(levels) - 1, 40).astype(int))
    curve = Curve.through(smooth(Ramp(levels[shown], light[shown]))(curve_grid(255)))
    return curve if curve.span > 0 else None


def as_xyY(colours: ArrayLike) -> Floats:
    return np.array(colours, dtype=float).reshape(-1, 3)


def chromaticities(xyY: ArrayLike) -> Floats:
    points = as_xyY(xyY)[:, :2]
    known = points[np.isfinite(points).all(axis=1)]
    return np.asarray(known[thinned(len(known))])


@cache
def spectrum_locus() -> Floats:
    """From 380 to 700 nm, and back along the purples."""
    observer = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    locus = XYZ_to_xyY(observer.values[20:341:2])[:, :2]
    return np.vstack([locus, locus[:1]])


@dataclass(frozen=True)
class ColourSeries:
    """Each is (n, 2): x and y."""

    locus: Floats
    gamut: Floats
    readings: Floats
    targets: Floats
    found: Floats


def colour_series(record: Record, columns: Columns, wanted: Floats) -> ColourSeries:
    primaries = record.fit.primaries if record.fit else None
    return ColourSeries(
        spectrum_locus(),
        chromaticities([] if primaries is None else XYZ_to_xyY(primaries[[0, 1, 2, 0]])),
        chromaticities(columns.xyY[columns.places(*FITTED_STEPS)]),
        chromaticities(wanted),
        chromaticities([search.measured for search in record.searches]),
    )


@dataclass(frozen=True)
class SearchSeries:
    """The latest readings of the searches."""

    number: Ints  # counted from 1, over all targets
    error: Floats  # %, as in a search's result
    target: Ints
    tolerance: float | None


def search_series(columns: Columns, wanted: Floats, tolerance: float | None) -> SearchSeries:
    places = columns.places(colour_search.STEP)
    number, places = np.arange(1, len(places) + 1)[-MOST_POINTS:], places[-MOST_POINTS:]
    target = columns.target[places].astype(int)
    with np.errstate(divide="ignore", invalid="ignore"):
        error = percent_error(columns.xyY[places], wanted[target])
    known = np.isfinite(error)
    return SearchSeries(number[known], error[known], target[known], tolerance)


@dataclass(frozen=True)
class DriftSeries:
    changes: dict[str, Floats]  # white and mid-grey, each (n, 2): minutes, and % from its first reading
    warm: float | None  # the minute at which the first warm-up ended


def drift_series(columns: Columns, top: int) -> DriftSeries:
    places = columns.places(warmup.STEP, REFERENCE)
    places = places[columns.xyY[places, 2] > 0]
    minutes = (columns.time[places] - columns.time[places[:1]]) / 60
    patches, changes = reference_patches(top), {}
    for name in ("white", "mid-grey"):
        shown = np.flatnonzero(np.all(np.round(columns.drive[places] * top) == patches[name], axis=1))
        shown = shown[thinned(len(shown))]
        Y = columns.xyY[places[shown], 2]
        changes[name] = np.column_stack([minutes[shown], 100 * (Y / Y[:1] - 1)])
    later = np.flatnonzero(~np.isin(places, columns.places(warmup.STEP)))
    return DriftSeries(changes, float(minutes[later[0] - 1]) if len(later) and later[0] else None)
