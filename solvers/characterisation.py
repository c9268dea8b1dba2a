"""What a fit knows about a display."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats, Mask, rms
from photopic.solvers.channels import DARK, MONOCHROME
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.finding import Finding
from photopic.solvers.gamma.curve import Curve, RampFit
from photopic.solvers.gamut.neutral import neutral_table
from photopic.solvers.gamut.quality import FEWEST_MIXED, Gamut
from photopic.solvers.samples import CHANNELS

TABLE_AXES = ("channels", "grey")
LARGEST_TABLE = 65536
GREY_WITHIN = 1.0  # % of range
UNTESTED_MIXTURE = 0.04  # of the light of all but its brightest channel, by which real LCDs miss their sum
NOT_ADDITIVE = "not-additive"  # the kind of `grey_finding`


@dataclass(frozen=True)
class TwoStep:
    """Ban & Yamamoto (2013), Eq. 3-5, without flare. "Linear" is a channel's share (0..1) of its span."""

    curves: list[Curve]
    primaries: Floats  # rows: XYZ of red, green and blue at full drive, above black
    black: Floats  # XYZ

    def linear(self, drive: ArrayLike) -> Floats:
        levels = np.asarray(drive, dtype=float)
        return np.stack([curve.share(levels[..., i]) for i, curve in enumerate(self.curves)], axis=-1)

    def drive(self, linear: Floats) -> Floats:
        """The inverse of `linear`. Shares outside 0..1 give the ends."""
        return np.stack([curve.inverse(linear[..., i]) for i, curve in enumerate(self.curves)], axis=-1)

    def linear_for(self, XYZ: Floats) -> Floats:
        """The shares that give a colour. They leave 0..1 if it is out of gamut."""
        return (XYZ - self.black) @ np.linalg.pinv(self.primaries)


@dataclass(frozen=True)
class Characterisation:
    black: Floats  # XYZ; X and Z are NaN if colour was not measured
    ramps: dict[str, RampFit]  # red, green and blue; or grey; or all four
    primaries: Floats | None  # as in TwoStep
    gamut: Gamut | None = None  # None if only grey was measured, or nothing but by eye
    dark: tuple[str, ...] = ()  # the channels that give no light, and so have no ramp
    faults: list[Finding] = field(default_factory=list)  # of the ramps and the channels

    @property
    def has_channels(self) -> bool:
        """Whether each channel's own light is known."""
        return len(self.dark) < 3 and all(name in self.ramps or name in self.dark for name in CHANNELS)

    @property
    def channels(self) -> list[str]:
        """Those whose own light is known, and is not none."""
        return [name for name in CHANNELS if self.has_channels and name not in self.dark]

    @property
    def uneven(self) -> bool:
        """Whether the light at a code is not what a smooth curve would give."""
        return any(
            one.kind in ("uneven-steps", "bit-depth") and one.severity != "note" for one in self.faults
        )

    @property
    def monochrome(self) -> bool:
        return any(one.kind == MONOCHROME for one in self.faults)

    @property
    def curves(self) -> list[Curve]:
        """Of red, green and blue. Without channel ramps, grey serves for all three."""
        if not self.has_channels:
            return [self.ramps["grey"].curve] * 3
        none = Curve(0 * next(iter(self.ramps.values())).curve.light)
        return [none if name in self.dark else self.ramps[name].curve for name in CHANNELS]

    @property
    def white(self) -> float:
        """The luminance of white in cd/m². If no mixture was measured, that is the sum of the channels."""
        if "grey" in self.ramps:
            return float(self.black[1] + self.ramps["grey"].curve.span)
        return float(self.luminance(np.ones(3)))

    @property
    def findings(self) -> list[Finding]:
        return self.faults + list(self.gamut.quality.findings() if self.gamut else [])

    def knows_steps(self, top: int) -> bool:
        """Whether the step from each grey code to the next is known to a quarter of itself, as a rule."""
        drive = np.outer(np.arange(top // 2, top + 1) / top, np.ones(3))
        step = np.ptp(self.luminance(drive)) / len(drive)
        return not self.uneven or bool(np.median(self.uncertainty(drive)) < 0.18 * step * (top + 1) / 256)

    @property
    def why_no_colours(self) -> str:
        """For one that has no primaries."""
        if any(one.kind in (DARK, MONOCHROME) for one in self.faults):
            return "This display has not three colours to mix, so its calibration finds no colours."
        if not self.has_channels:
            return (
                "This calibration is of grey alone, so it finds no colours. Those need red, green and blue "
                "too, read by a colorimeter."
            )
        return "This calibration holds luminance alone. Colour needs a run with a colorimeter."

    def two_step(self) -> TwoStep:
        if self.primaries is None:
            raise InputError(self.why_no_colours)
        return TwoStep(self.curves, self.primaries, self.black)

    def colour_model(self) -> Gamut:
        self.two_step()
        if self.gamut is None:
            raise InputError("This calibration has no model of its gamut yet. Let its run finish.")
        return self.gamut

    def luminance(self, drive: Floats) -> Floats:
        if self.gamut:
            return self.gamut.model.predict(drive)[..., 1]
        if not self.has_channels and np.ptp(drive, axis=-1).any():
            raise InputError("Only grey was measured, so only the luminance of R = G = B is known.")
        light = sum(curve(drive[..., i]) for i, curve in enumerate(self.curves))
        if "grey" in self.ramps:  # the grey that the channels share gives what was measured for grey
            shared = drive.min(axis=-1)
            light += self.ramps["grey"].curve(shared) - sum(curve(shared) for curve in self.curves)
        return np.asarray(self.black[1] + light)

    def uncertainty(self, drive: Floats) -> Floats:
        """The standard error of `luminance`, in cd/m²."""
        Y, lit = self.luminance(drive), drive > 0
        each = np.stack([curve.error_at(drive[..., i]) for i, curve in enumerate(self.curves)], axis=-1)
        error = np.maximum(np.linalg.norm(each * lit, axis=-1), max(one.error_at(0) for one in self.curves))
        mixed = self.gamut.error_at(drive) if self.gamut else np.zeros(error.shape)
        if not (self.gamut and self.gamut.quality.mixed >= FEWEST_MIXED):
            most = np.max([curve(drive[..., i]) for i, curve in enumerate(self.curves)], axis=0)
            mixed = np.hypot(mixed, UNTESTED_MIXTURE * (Y - self.black[1] - most))
        error = np.where(lit.sum(axis=-1) > 1, np.maximum(error, mixed), error)
        if "grey" in self.ramps:
            error = np.where(np.ptp(drive, axis=-1), error, self.ramps["grey"].curve.error_at(drive[..., 0]))
        return np.asarray(error)

    def predict(self, drive: Floats) -> Floats:
        if self.gamut and np.isfinite(self.gamut.model.black).all():
            return self.gamut.model.predict(drive)
        return self.colour_model().model.predict(drive)

    def solve(self, XYZ: Floats) -> tuple[Floats, Mask]:
        """The drive for each colour, or for the nearest that can be shown, and which are in gamut."""
        return self.colour_model().inverse.solve(XYZ)

    def grey_finding(self) -> Finding | None:
        """What to say with per-channel tables, if they leave grey far from linear."""
        if self.monochrome or not (
            self.has_channels and ("grey" in self.ramps or (self.gamut and self.gamut.quality.mixed))
        ):
            return None  # nothing was measured that could show it
        table = self.gamma_table(256)
        Y, error = self.luminance(table), self.uncertainty(table)
        summed = sum(curve(table[:, i]) for i, curve in enumerate(self.curves))
        departure = 100 * ((Y - Y[0]) / (Y[-1] - Y[0]) - summed / np.max(summed))
        if (worst := np.abs(departure).max()) <= max(GREY_WITHIN, 600 * rms(error) / (Y[-1] - Y[0])):
            return None
        return Finding(
            NOT_ADDITIVE,
            f"The per-channel tables leave grey up to {worst:.1f} % of its range from linear "
            f"({rms(departure):.1f} % RMS), since the channels do not add up.",
            "For grey stimuli, export with --axis grey.",
        )

    def gamma_table(self, size: int, axis: str = "channels", white: ArrayLike | None = None) -> Floats:
        """`white` is a chromaticity (x, y) for the grey axis to keep."""
        if axis not in TABLE_AXES:
            raise unknown_name("axis", axis, TABLE_AXES, {"channels": "rgb", "grey": "luminance"})
        if not isinstance(size, int | np.integer) or not 2 <= size <= LARGEST_TABLE:
            raise InputError(f"A table has a whole number of rows from 2 to {LARGEST_TABLE}, not {size}.")
        if white is not None:
            if axis != "grey":
                raise InputError("A constant chromaticity is for the grey axis. Ask for that axis too.")
            return neutral_table(self.colour_model(), size, np.asarray(white, dtype=float))
        if axis == "grey" and "grey" not in self.ramps:
            raise InputError("Grey was not measured, so only the per-channel tables can be made.")
        return np.column_stack([curve.table(size) for curve in self.table_curves(axis)])

    def table_curves(self, axis: str = "channels") -> list[Curve]:
        """The curve behind each column. A path for grey may take any or all of them, so they are alike."""
        if axis != "grey" and self.monochrome and len(self.channels) == 1:
            return [self.ramps[self.channels[0]].curve] * 3
        grey = axis == "grey" or (self.monochrome and "grey" in self.ramps)
        return [self.ramps["grey"].curve] * 3 if grey else self.curves
