"""Fit a display's ramps: by a formula where one holds, and otherwise by the readings' own shape."""

from dataclasses import replace

import numpy as np

from photopic.solvers.arrays import Floats, Mask, rms
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.gamma.accounts import explain, plain
from photopic.solvers.gamma.curve import Curve, Ramp, RampFit
from photopic.solvers.gamma.gog import fit_gog
from photopic.solvers.gamma.outliers import stray_readings
from photopic.solvers.gamma.path import SignalPath
from photopic.solvers.gamma.response import THIN, Response, arriving, response
from photopic.solvers.gamma.spline import Levels, Spline
from photopic.solvers.repeatability import Repeatability, Resolution, learn_repeatability
from photopic.solvers.words import counted

FEWEST_LEVELS = 4
FULL_DRIVE = 0.97
FOLDS = 8
NEAR_TIE = 1.05
FORMULAS = ("gog", "gogo")
METHODS = ("auto", *FORMULAS, "spline")
AGREES = 2.5  # standard errors of the spline, within which a formula must give white


def smooth(ramp: Ramp) -> Spline:
    """A plain spline, for a quick look at a ramp of four levels or more."""
    patch = np.unique(ramp.drive, return_inverse=True)[1]
    return plain(Levels(ramp, SignalPath(), 255), learn_repeatability(patch, ramp.light, Resolution())[:3])


def _formula(name: str, fit: Spline, keep: Mask, wanted: Floats) -> tuple[Floats, dict[str, float]]:
    levels = fit.levels
    # No formula fits a real display exactly. Weighted by noise alone, the dark end would tilt the rest.
    bright = fit.account.noise.variance(levels.ramp.black + levels.span)
    weight = 1 / (fit.variance + 0.09 * bright / np.minimum(levels.count, 8))
    return fit_gog(levels.level[keep], levels.light[keep], weight[keep], wanted, offset=name == "gogo")


def cross_validate(method: str, fit: Spline) -> float:
    """The RMS error, in cd/m², at levels left out of the fit. The two ends are always in it."""
    levels, places = fit.levels, np.arange(len(fit.pulls))
    arrived = Ramp(levels.path.level(levels.ramp.drive, levels.top), levels.ramp.light, levels.ramp.black)

    def errors(keep: Mask) -> Floats:
        if method == "spline":
            some = arrived.select(~np.isin(arrived.drive, levels.level[~keep]))
            light = Spline(Levels(some, SignalPath(), levels.top, levels.intervals), fit.account)(
                levels.level
            )
        else:
            light, _ = _formula(method, fit, keep, levels.level)
        return np.asarray(light - light[0] - levels.light)

    found = errors(places >= 0)
    for fold in range(min(FOLDS, len(places) - 2)):
        out = np.isin(places, places[1:-1][fold::FOLDS])
        found[out] = errors(~out)[out]
    return float(np.sqrt(np.average(found**2, weights=np.minimum(levels.count, 8))))


def _choose(found: Response) -> tuple[str, str]:
    fit = found.fit
    if len(fit.pulls) < THIN:
        return "spline", "too few levels to test a formula, so it passes through each"
    if fit.account.roughness or fit.account.exceptions:
        return (
            "spline",
            "the readings depart from any smooth curve by more than their noise, so it follows them",
        )
    errors = {name: 100 * cross_validate(name, fit) / fit.levels.span for name in METHODS[1:]}
    best, *_ = ranked = sorted(errors, key=errors.__getitem__)
    each = ", ".join(f"{one} {errors[one]:.2g}" for one in ranked)
    figures = f"at levels left out (RMS error: {each} % of range)"
    if best == "spline":
        return best, f"best {figures}"
    # A formula's faults are systematic and the spline's are not, so the spline wins a near tie.
    if errors["spline"] < NEAR_TIE * errors[best]:
        return "spline", f"as good as any {figures}"
    ends, _ = _formula(best, fit, fit.levels.level >= 0, np.array([0.0, 1.0]))
    if abs(np.ptp(ends) - found.curve.span) > AGREES * found.curve.error_at(1.0):
        return "spline", f"{best} misses the top of the ramp, though it is best {figures}"
    return best, f"best {figures}"


def ramp_fit(found: Response, method: str = "auto", span: float | None = None) -> RampFit:
    """A formula that is asked for is scaled to the `span`, which leaves its table as it is."""
    if method not in METHODS:
        raise unknown_name("fit", method, METHODS, {"gog": "gamma power", "spline": "cubic interpolate"})
    method, reason = _choose(found) if method == "auto" else (method, "as asked")
    curve, parameters = found.curve, dict[str, float]()
    if method in FORMULAS:
        light, parameters = _formula(method, found.fit, found.fit.levels.level >= 0, arriving(found.fit))
        curve = Curve.through(light)
    if span and curve.span > 0:
        curve = replace(curve, light=curve.light * span / curve.span)
    if method in FORMULAS:
        error, apart = found.curve.error_at(curve.drive), np.abs(curve.light - found.curve.light)
        # Within the spline's own error, the formula may as well be the one that is right.
        curve = replace(curve, error=np.maximum(0.75 * error, np.sqrt(np.maximum(apart**2 - error**2, 0))))
    return RampFit(curve, method, reason, parameters, rms(found.ramp.light - curve(found.ramp.drive)))


def _check(name: str, ramp: Ramp) -> None:
    levels = ramp.levels
    if len(levels) < FEWEST_LEVELS:
        raise InputError(
            f"The {name} ramp has {counted(len(levels), 'level')}, and a fit needs {FEWEST_LEVELS}. "
            "Measure more."
        )
    if levels[-1] < FULL_DRIVE:
        raise InputError(
            f"The {name} ramp stops at drive {levels[-1]:.2f}, so most of its table would be a guess. "
            "Measure it up to full drive."
        )
    medians = ramp.medians()
    if np.median(medians[len(medians) // 2 :]) <= max(medians[0], 0) + 1e-9:
        raise InputError(f"The {name} ramp does not rise above black. Check the meter's aim and the cable.")


def responses(ramps: dict[str, Ramp], noises: list[Repeatability], top: int) -> dict[str, Response]:
    """Of a display's ramps, less their stray readings. `top` is the highest code."""
    for name, ramp in ramps.items():
        _check(name, ramp)
    sound = [ramp.select(~stray_readings(ramp, noises[0])) for ramp in ramps.values()]
    found = dict(zip(ramps, map(response, explain(sound, noises, top)), strict=True))
    for name, one in found.items():
        if not one.curve.span > 0:
            raise InputError(f"The {name} ramp does not rise. Check the meter's aim and the cable.")
    return found
