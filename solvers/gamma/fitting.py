"""Fit a ramp by name, or choose the fit by cross-validation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from photopic.solvers.arrays import Floats, Mask, rms
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.gamma.curve import GRID, Curve, Ramp, RampFit
from photopic.solvers.gamma.faults import THIN, clipping_start, describe_faults
from photopic.solvers.gamma.gog import fit_gog
from photopic.solvers.gamma.outliers import find_outliers
from photopic.solvers.gamma.spline import interpolate, smooth

FEWEST_LEVELS = 4
FULL_DRIVE = 0.97
FOLDS = 8
NEAR_TIE = 1.05

Fitter = Callable[[Ramp, Floats], tuple[Floats, dict[str, float]]]


def _fit_spline(ramp: Ramp, _: Floats) -> tuple[Floats, dict[str, float]]:
    """So few levels cannot tell noise from shape, and smoothing would take the shape away."""
    return interpolate(ramp) if len(ramp.levels) < THIN else smooth(ramp).monotone(), {}


FITTERS: dict[str, Fitter] = {
    "gog": fit_gog,
    "gogo": lambda ramp, weight: fit_gog(ramp, weight, offset=True),
    "spline": _fit_spline,
}


def cross_validate(fitter: Fitter, ramp: Ramp, weight: Floats) -> float:
    """The RMS error, in cd/m², at levels left out of the fit. The two ends are always in it."""
    inner = ramp.levels[1:-1]
    errors = Curve.through(fitter(ramp, weight)[0])(ramp.drive) - ramp.light
    for fold in range(min(FOLDS, len(inner))):
        out = np.isin(ramp.drive, inner[fold::FOLDS])
        light, _ = fitter(ramp.select(~out), weight[~out])
        errors[out] = Curve.through(light)(ramp.drive[out]) - ramp.light[out]
    return rms(errors)


def _choose(ramp: Ramp, weight: Floats, span: float) -> tuple[str, str]:
    if len(ramp.levels) < THIN:
        return "spline", "too few levels to test a formula, so it passes through each"
    errors = {name: 100 * cross_validate(fitter, ramp, weight) / span for name, fitter in FITTERS.items()}
    ranked = sorted(errors, key=errors.__getitem__)
    figures = ", ".join(f"{name} {errors[name]:.2g}" for name in ranked)
    # A formula's faults are systematic and the spline's are not, so the spline wins a near tie.
    tie = ranked[0] != "spline" and errors["spline"] < NEAR_TIE * errors[ranked[0]]
    best, verdict = ("spline", "as good as any") if tie else (ranked[0], "best")
    return best, f"{verdict} at levels left out (RMS error: {figures} % of range)"


def _cap(light: Floats, rising: Ramp, top: Ramp) -> Floats:
    """Continue a fit of the rising part up to the flat top, which it meets by the top's first level."""
    height = float(np.median(top.light))
    last = rising.levels[-1]
    chord = np.interp(GRID, [last, top.levels[0]], [np.interp(last, GRID, light), height])
    return np.minimum(np.where(last < GRID, np.maximum(light, chord), light), height)


def _check(name: str, ramp: Ramp) -> None:
    levels = ramp.levels
    if len(levels) < FEWEST_LEVELS:
        raise InputError(
            f"The {name} ramp has {len(levels)} level(s), and a fit needs {FEWEST_LEVELS}. Measure more."
        )
    if levels[-1] < FULL_DRIVE:
        raise InputError(
            f"The {name} ramp stops at drive {levels[-1]:.2f}, so most of its table would be a guess. "
            "Measure it up to full drive."
        )
    medians = ramp.medians()
    if np.median(medians[len(medians) // 2 :]) <= max(medians[0], 0):
        raise InputError(f"The {name} ramp does not rise above black. Check the meter's aim and the cable.")


def _flat_top(ramp: Ramp) -> Mask:
    """No smooth curve follows the corner of a clipped ramp, so its top is fitted apart."""
    corner = clipping_start(ramp)
    return ramp.drive >= (np.inf if corner is None else corner)


def stray_readings(ramp: Ramp) -> Mask:
    stray = ~_flat_top(ramp)
    stray[stray] = find_outliers(ramp.select(stray))
    return stray


def fit_ramp(name: str, ramp: Ramp, method: str = "auto") -> RampFit:
    """Fit one ramp. `name` is for messages, and `method` is "auto" or one of `FITTERS`."""
    if method != "auto" and method not in FITTERS:
        raise unknown_name("fit", method, ["auto", *FITTERS])
    _check(name, ramp)
    flat, stray = _flat_top(ramp), stray_readings(ramp)
    rising = ramp.select(~flat & ~stray).condensed()
    pilot = smooth(rising)
    # No formula fits a real display exactly. Weighted by noise alone, the dark end would tilt the rest.
    light = pilot(rising.drive)
    weight = 1 / (1 / pilot.weight(light) + (0.3 * light.max()) ** 2)
    reason = "as asked"
    if method == "auto":
        method, reason = _choose(rising, weight, float(ramp.select(~stray).medians().max()))
    light, parameters = FITTERS[method](rising, weight)
    curve = Curve.through(_cap(light, rising, ramp.select(flat)) if flat.any() else light)
    if not curve.span > 0:
        raise InputError(f"The {name} ramp does not rise. Check the meter's aim and the cable.")
    kept = ramp.select(~stray)
    fit = RampFit(curve, method, reason, parameters, rms(kept.light - curve(kept.drive)))
    scatter = rms(rising.light - pilot(rising.drive))
    return replace(fit, faults=describe_faults(name, kept, curve, scatter, ramp.select(stray)))
