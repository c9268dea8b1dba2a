"""A fitted model, how far it can be trusted, and what it says of the classic assumptions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from photopic.solvers.arrays import Floats, Triple
from photopic.solvers.colorimetry import XYZ_to_uv
from photopic.solvers.finding import Finding
from photopic.solvers.gamut.inverse import Inverse
from photopic.solvers.gamut.lattice import nodes, tetrahedral
from photopic.solvers.gamut.model import GamutModel
from photopic.solvers.gamut.noise import Noise
from photopic.solvers.samples import CHANNELS
from photopic.solvers.words import counted

FEWEST_MIXED = 10  # colours off the ramps, for the model to be tested on them
ADDITIVE_WITHIN = 2.0  # % of luminance
ROUGHLY_ADDITIVE = 6.0  # good real LCDs reach 3 to 5.5 % at their worst mixture
CONSTANT_WITHIN = 0.005  # in u'v'
ALLOWED = "which the model allows for"
POOR = 1.0  # mean ΔE00


@dataclass(frozen=True)
class ModelQuality:
    """Errors are at colours left out of the fit, one at a time, and include the meter's noise."""

    colours: int
    mixed: int  # those on no ramp
    mean: float  # ΔE00
    high: float  # its 95th percentile
    percent: Triple  # the model's own usual error in x, y and Y
    additivity: float | None  # the largest excess of a mixture's luminance over its channels' sum, in %
    constancy: Triple | None  # the largest shift of each primary in u'v', from a quarter of full drive up
    outliers: list[Triple]  # the drives of the colours that the fit leaves out

    def verdicts(self) -> list[str]:
        among = (
            "greys and mixed colours" if self.mixed >= FEWEST_MIXED else "ramps (no mixed colour tests it)"
        )
        unit = "ΔE00" if self.constancy else "ΔE00 in lightness alone"
        lines = [
            f"Cross-validated error on {among}: mean {unit} {self.mean:.2g}, and 95 % under {self.high:.2g}."
        ]
        if self.additivity is None:
            lines.append("Additivity is assumed, since no mixture was measured.")
        else:
            rough = "is only approximate" if abs(self.additivity) <= ROUGHLY_ADDITIVE else "fails"
            verdict = "holds" if abs(self.additivity) <= ADDITIVE_WITHIN else f"{rough}, {ALLOWED}"
            side = "brighter" if self.additivity > 0 else "dimmer"
            lines.append(
                f"Additivity {verdict}: mixtures are up to {max(abs(self.additivity), 0.01):.2g} % {side} "
                "than the sum of their channels."
            )
        if self.constancy:
            shift = max(self.constancy)
            verdict = "holds" if shift <= CONSTANT_WITHIN else f"is only approximate, {ALLOWED}"
            lines.append(
                f"Constancy of the primaries {verdict}: "
                f"{CHANNELS[self.constancy.index(shift)]} shifts most, by {shift:.4f} in u'v'."
            )
        return lines

    def findings(self) -> Iterator[Finding]:
        if self.outliers:
            where = "; ".join("{:.2f} {:.2f} {:.2f}".format(*drive) for drive in self.outliers[:5])
            which = counted(len(self.outliers), "stray colour")
            message = f"The colour model leaves out {which}, at drive {where}."
            yield Finding("outliers", message, "Find colours near those with `photopic search`.", "note")
        if self.mean > POOR:
            yield Finding(
                "colour-model",
                f"The colour model misses by {self.mean:.2g} ΔE00 on average, so colours solved without the "
                "meter are rough.",
                "Turn off any dynamic contrast, or find them with `photopic search`.",
            )


@dataclass(frozen=True)
class Gamut:
    model: GamutModel
    quality: ModelQuality
    noise: Noise
    error: Floats | None = None  # (1, red, green, blue): the standard error of Y, at evenly spaced levels
    doubtful: list[Triple] = field(default_factory=list)  # drives worth a second reading; not stored

    @cached_property
    def inverse(self) -> Inverse:
        return Inverse(self.model)

    def error_at(self, drive: Floats) -> Floats:
        """For drive levels (..., 3). 0 where none is known."""
        if self.error is None:
            return np.zeros(drive.shape[:-1])
        level = self.model.level(drive.reshape(-1, 3).T.copy())
        return np.asarray(tetrahedral(self.error, level)[0].reshape(drive.shape[:-1]))


def additivity(model: GamutModel) -> float:
    """Among mixtures of at least a tenth of white's luminance: see `ModelQuality`."""
    drive = nodes(5)
    alone = model.predict(drive[:, None, :] * np.eye(3))[..., 1] - model.black[1]
    together = model.predict(drive)[:, 1] - model.black[1]
    bright = together >= 0.1 * together[-1]
    excess = 100 * (together[bright] / np.maximum(alone.sum(axis=1)[bright], 1e-9) - 1)
    return float(excess[np.abs(excess).argmax()])


def primary_shifts(model: GamutModel, measured: Floats) -> Floats:
    """See `ModelQuality`. Black is subtracted, and levels too dark to have a colour do not count.

    A dim primary's hue is ill determined between its readings, so the `measured` drives of its ramp are used.
    """
    shifts = []
    for axis in np.eye(3):
        levels = measured[~np.any(measured * (1 - axis), axis=1)] @ axis
        levels = levels[(levels >= 0.249) & (levels < 1)]
        levels = np.append(levels if len(levels) else [0.5, 0.75], 1)
        light = model.predict(levels[:, None] * axis) - model.black
        lit = light[light[:, 1] > max(0.02 * light[-1, 1], 1e-3 * model.white[1])]
        uv = XYZ_to_uv(lit)
        shifts.append(np.linalg.norm(uv - uv[-1:], axis=1).max(initial=0))
    return np.array(shifts)
