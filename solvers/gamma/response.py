"""From the likeliest account of a ramp to its light at every drive, with a standard error."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import isotonic_regression

from photopic.solvers.arrays import Floats, Ints
from photopic.solvers.gamma.curve import Curve, Ramp, curve_grid
from photopic.solvers.gamma.path import SignalPath
from photopic.solvers.gamma.spline import FEWEST_REPEATS, Spline
from photopic.solvers.repeatability import USUAL_NOISE, Repeatability

THIN = 8  # levels, black included
UNEXPLAINED = 0.7  # the share of it that counts
FURTHEST = 6 / 255  # that roughness moves a level


@dataclass(frozen=True)
class Response:
    fit: Spline
    curve: Curve  # over the drive that is sent
    panel: Curve  # over the level that reaches the panel, less the roughness

    @property
    def ramp(self) -> Ramp:
        return self.fit.levels.ramp

    @property
    def path(self) -> SignalPath:
        return self.fit.levels.path

    @property
    def noise(self) -> Repeatability:
        return self.fit.account.noise.scaled(self.fit.scale**0.5)

    @property
    def roughness(self) -> float:
        """RMS, in drive."""
        return float(self.fit.account.roughness * self.fit.scale**0.5)

    @property
    def even(self) -> bool:
        """Whether the panel's curve is the whole of it."""
        return self.path == SignalPath() and not self.roughness

    def _drives(self, places: Ints) -> Floats:
        """One that was read for each of some of the fit's levels."""
        drives = self.ramp.levels
        arrived = self.path.level(drives, self.fit.levels.top)
        return np.asarray(drives[np.abs(arrived - self.fit.levels.level[places, None]).argmin(axis=1)])

    def lone_exceptions(self) -> Floats:
        """The drives at which one reading alone bends the curve."""
        places = np.array([place for place, _ in self.fit.account.exceptions], dtype=int)
        return self._drives(places[self.fit.levels.count[places] == 1])

    def oddest(self, count: int) -> Floats:
        """The drives that lie furthest from what the others predict."""
        return self._drives(np.argsort(np.abs(self.fit.left_out[1]))[-count:])

    def levels(self) -> Floats:
        """At each drive of the curve, the level at which the panel's curve has the same light."""
        level = arriving(self.fit)
        if not self.roughness:
            return level
        lean = 1e-6 * self.panel.span  # it settles the matter where the panel's curve is flat
        rising = np.maximum.accumulate(self.panel.light) + lean * self.panel.drive
        matched = np.interp(self.curve.light + lean * level, rising, self.panel.drive)
        return np.asarray(np.clip(matched, level - FURTHEST, level + FURTHEST))


def arriving(fit: Spline) -> Floats:
    """The panel's level at each drive of a curve. Between codes it is a mixture of theirs."""
    path, top = fit.levels.path, fit.levels.top
    grid, codes = curve_grid(top), np.linspace(0, 1, top + 1)
    return np.interp(grid, codes, path.level(codes, top)) if path.bits else path.level(grid, top)


def _nodes(fit: Spline) -> Floats:
    """The levels that were read, and those of the codes between them."""
    read, top = fit.levels.level, fit.levels.top
    codes = fit.levels.path.level(np.linspace(0, 1, min(top, 1023) + 1), top)
    return np.union1d(read, codes[np.abs(codes[:, None] - read).min(axis=1) > 0.4 / top])


def _interpolated(fit: Spline, level: Floats) -> Floats:
    """Through each level, bending between them as a power law does."""
    read = fit.levels
    light = np.maximum(isotonic_regression(read.light).x, 0)
    root = PchipInterpolator(read.level, light ** (1 / read.exponent))(level)
    return np.asarray(np.maximum(root, 0) ** read.exponent)


def _rising(light: Floats, error: Floats) -> Floats:
    """A fall stays only so far as it is beyond the error."""
    nearest = isotonic_regression(light).x
    fall = light - nearest
    return np.asarray(nearest + fall * np.maximum(1 - (2 * error) ** 2 / np.maximum(fall**2, 1e-200), 0))


def response(fit: Spline) -> Response:
    grid, level, nodes = curve_grid(fit.levels.top), arriving(fit), _nodes(fit)
    exceptions = np.array([size * fit.pulls[place] for place, size in fit.account.exceptions])

    def panel(level: Floats) -> Floats:
        # So few levels cannot tell noise from shape, and smoothing would take the shape away.
        if fit.levels.drives < THIN:
            return _interpolated(fit, level)
        return np.asarray(fit(level) + fit.exception_shapes(level) @ exceptions)

    # The noise and the amount of smoothing were found from the same readings, and are themselves uncertain.
    variance = fit.fit_variance(nodes) * (1.15 + 2 / max(fit.freedom - 2, 1))
    if fit.account.noise.freedom < FEWEST_REPEATS:  # scatter that no repeats explain may be the display's own
        Y = fit.levels.ramp.black + np.maximum(fit(nodes), 0)
        scatter = fit.scale * fit.account.noise.variance(Y) - fit.account.noise.resolution.step(Y) ** 2 / 12
        variance += UNEXPLAINED * np.maximum(scatter - (USUAL_NOISE * Y) ** 2, 0)
    if fit.levels.drives < THIN:
        variance += (panel(nodes) - fit(nodes)) ** 2
    error = np.interp(level, nodes, np.sqrt(variance))
    light = _rising(panel(level) + np.interp(level, nodes, fit.rough_links(nodes) @ fit.pulls), error)
    # The curve starts from the black that was read, and keeps its top.
    moved = light[0] * (light[-1] - light) / max(light[-1] - light[0], 1e-9 * fit.levels.span)
    light, error = np.maximum(light - moved, 0), np.hypot(error, moved)
    light[0] = 0
    smooth = _rising(panel(grid), np.interp(grid, nodes, np.sqrt(variance)))
    smooth = np.maximum(smooth - smooth[0], 0)
    return Response(fit, Curve(light, error), Curve(smooth * light[-1] / max(smooth[-1], 1e-200)))
