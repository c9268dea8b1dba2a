"""A few readings that tell whether a display is still as its record says."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from photopic.drivers.meter import Quality
from photopic.measure.measurements.aim import sees_patches
from photopic.measure.measurements.ramps import along
from photopic.measure.record.model import Reading, as_samples
from photopic.measure.references import FAINT
from photopic.measure.results.analysis import fitted_readings
from photopic.measure.results.baseline import Baseline, Tolerances
from photopic.measure.scheduler import BLACK, Measure, RunStopped
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.colorimetry import XYZ_to_uv
from photopic.solvers.finding import Finding
from photopic.solvers.samples import CHANNELS
from photopic.solvers.words import counted

TRIES = 3  # readings of a patch before it can fail the check; their median counts
MOST_TRIES = 9  # where it is a near thing, or they disagree
NOISE_ALLOWANCE = 3.0  # standard deviations of one reading
MOST_WIDENING = 3.0  # times the tolerance, so that no noise makes a check that cannot fail
CHANNEL_ROWS, GREY_ROWS = (0.25, 0.5, 0.75), (0.05, 0.2, 0.4, 0.6, 0.8, 0.92)  # inputs of the tables
UNITS = {  # of each kind of figure, with its format
    "white": ("%", ".2f"),
    "black": ("% of white", ".3f"),
    "balance": ("% of its share of white", ".2f"),
    "linearity": ("% of range", ".2f"),
    "chromaticity": ("Δu'v'", ".4f"),
}
ADVICE = (
    "Check the room's light, the meter's aim and the display's settings, and use --warmup auto if it was "
    "off. If it still fails, calibrate again."
)
GREY_ALONE_ROWS = tuple(np.linspace(0.03, 0.95, 17).tolist())


@dataclass(frozen=True)
class Figure:
    kind: str  # white, black, balance, linearity or chromaticity
    of: str  # white, black, red, green, blue or grey
    change: float  # in the units of its tolerance
    tolerance: float
    noise: float  # its standard deviation
    patches: list[Code]  # those that it rests on

    @property
    def name(self) -> str:
        return self.kind if self.kind == self.of else f"{self.of} {self.kind}"

    @property
    def limit(self) -> float:
        return float(np.clip(NOISE_ALLOWANCE * self.noise, self.tolerance, MOST_WIDENING * self.tolerance))

    @property
    def passed(self) -> bool:
        return abs(self.change) <= self.limit

    @property
    def change_text(self) -> str:
        return format(self.change, ("" if self.kind == "chromaticity" else "+") + UNITS[self.kind][1])

    def __str__(self) -> str:
        return f"{self.name} {self.change_text} {UNITS[self.kind][0]}"


@dataclass
class Checked:
    white: float  # cd/m²
    black: float  # NaN if it was too dark for the meter
    figures: list[Figure]
    notes: list[str]  # what could not be judged
    findings: list[Finding]

    @property
    def passed(self) -> bool:
        return all(figure.passed for figure in self.figures)


def scatter(groups: Iterable[Floats]) -> float:
    """The standard deviation within groups of repeats, by the lower quartile of their differences.

    That is Qn of Rousseeuw & Croux (1993), which a wild reading does not move. No repeats give 0.

    >>> round(scatter([np.array([10.0, 10.1, 55.0])]), 3)
    0.222
    """
    gaps = [abs(a - b) for group in groups for a, b in combinations(group[-12:], 2)]
    return 2.2219 * float(np.quantile(gaps, 0.25, method="lower")) if gaps else 0.0


def _uv(XYZ: Floats) -> Floats:
    return XYZ_to_uv(XYZ[np.isfinite(XYZ).all(axis=1)])


class Check:
    table_loaded = False  # whether the path under test keeps its own table
    bits: int | None = None  # of the patches, if not the record's
    title, figure_name = "Against the record", "change"
    history_note = ""

    @staticmethod
    def why_passed(found: Checked) -> str:
        return "every figure is within its limit."

    @staticmethod
    def why_failed(found: Checked) -> str:
        return "; ".join(str(one) for one in found.figures if not one.passed)

    def __init__(self, baseline: Baseline, tolerances: Tolerances, top: int, *, same_meter: bool) -> None:
        """`top` is the highest code that is shown."""
        self._baseline, self._within, self._same_meter = baseline, tolerances, same_meter
        self._fit, self._top = baseline.fit, top
        self._white = along("grey", self._top)
        self._full = {name: along(name, self._top) for name in self._axes()}
        self._summed = not baseline.knows_white
        self._levels = {name: self._table_rows(name) for name in self._axes()}
        _, samples = fitted_readings(baseline.record)
        self._then = {
            code: samples.XYZ[np.all(samples.drive == np.divide(code, self._top), axis=1)]
            for code in (self._white, BLACK, *self._full.values())
        }
        self._now: dict[Code, list[Reading]] = defaultdict(list)

    def _axes(self) -> list[str]:
        return list(self._fit.ramps)

    def _table_rows(self, name: str) -> list[Code]:
        rows = CHANNEL_ROWS if name != "grey" else GREY_ROWS if self._fit.has_channels else GREY_ALONE_ROWS
        return [along(name, round(drive * self._top)) for drive in self._fit.ramps[name].curve.inverse(rows)]

    @property
    def patches(self) -> list[Code]:
        """After white and black. Each ramp's top follows its levels, so that little drift parts them."""
        ramps = (code for name, codes in self._levels.items() for code in (*codes, self._full[name]))
        return list(dict.fromkeys(ramps))

    def run(self, measure: Measure) -> Checked:
        self._now.clear()

        def read(codes: Iterable[Code]) -> None:
            for code in codes:
                self._now[code].append(measure(code))

        read([self._white, BLACK])
        while not sees_patches(self._Y(self._white), self._Y(BLACK)):
            if len(self._now[BLACK]) == TRIES:
                raise RunStopped(
                    f"The meter does not see the patches: white reads {self._Y(self._white):.4g} cd/m² and "
                    f"black {self._Y(BLACK):.4g}. Check that the screen is on, the room dark, and the meter "
                    "uncapped and aimed."
                )
            read([self._white, BLACK])
        read(self.patches)
        while doubted := self._doubted():
            read(doubted)
        black = math.nan if self._too_dark(BLACK) else self._Y(BLACK)
        figures = self._figures()
        return Checked(
            self._Y(self._white), black, figures, list(self._notes(figures)), list(self._findings(figures))
        )

    def _doubted(self) -> list[Code]:
        """The patches to retake."""
        figures = self._figures()
        codes = [code for one in figures if abs(one.change) > one.tolerance for code in one.patches]
        codes += filter(self._unsteady, self._now)  # the mean of two would hide a wild one
        if few := [code for code in dict.fromkeys(codes) if len(self._now[code]) < TRIES]:
            return few
        # One failure decides the check, so only the clearest is made sure of.
        worst = max(figures, key=lambda one: abs(one.change) / one.limit)
        plain = abs(worst.change) > 2 * MOST_WIDENING * worst.tolerance
        if worst.passed or (plain and not any(map(self._unsteady, worst.patches))):
            return []
        return [code for code in dict.fromkeys(worst.patches) if len(self._now[code]) < MOST_TRIES]

    def _unsteady(self, code: Code) -> bool:
        spread = np.ptp([one.xyY[2] for one in self._now[code]])
        return bool(spread > max(0.02 * self._Y(code), FAINT * self._Y(self._white)))

    def _XYZ(self, code: Code) -> Floats:
        return as_samples(self._now[code]).XYZ

    def _Y(self, code: Code) -> float:
        return float(np.median([one.xyY[2] for one in self._now[code]]))

    def _too_dark(self, code: Code) -> bool:
        return 2 * sum(one.quality is Quality.UNDER_RANGE for one in self._now[code]) > len(self._now[code])

    @property
    def _judges_black(self) -> bool:
        """Black that was too dark for a meter must still be too dark for the same one."""
        known = self._baseline.knows_black
        return self._same_meter or (known and not self._too_dark(BLACK))

    def _luminance_noise(self) -> float:
        """Of one reading, in %: in the record or now, whichever is more."""
        lit = [code for code in self._then if code != BLACK]
        then, now = [self._then[code][:, 1] for code in lit], [self._XYZ(code)[:, 1] for code in lit]
        return 100 * max(scatter(np.log(Y[Y > 0]) for Y in groups) for groups in (then, now))

    def _figures(self) -> list[Figure]:
        fit, within, noise = self._fit, self._within, self._luminance_noise()
        was, whites = self._baseline.white(self._summed), [self._white]
        white, black = self._Y(self._white), self._Y(BLACK)
        if self._summed:
            whites = list(self._full.values())
            white = max(sum(map(self._Y, whites)) - (len(whites) - 1) * black, 1e-6)
        figures = []
        if not self._baseline.record.relative:
            figures.append(Figure("white", "white", 100 * (white / was - 1), within.white, noise, whites))
        if self._judges_black:
            dark = max(scatter([self._then[BLACK][:, 1]]) / was, scatter([self._XYZ(BLACK)[:, 1]]) / white)
            change = 100 * (black / white - float(fit.black[1]) / was)
            figures.append(Figure("black", "black", change, within.black, 100 * dark, [BLACK]))
        elif self._too_dark(BLACK):
            black = white * float(fit.black[1]) / was
        for name in fit.channels if not self._baseline.by_eye else ():
            share = (self._Y(self._full[name]) - black) / max(white - black, 1e-6)
            change = 100 * (share * (was - float(fit.black[1])) / fit.ramps[name].curve.span - 1)
            patches = [self._full[name], *whites, BLACK]
            figures.append(Figure("balance", name, change, within.white, 1.4 * noise, patches))
        figures += [self._linearity(name, black, noise) for name in fit.ramps]
        return figures + list(self._chromaticities())

    def _linearity(self, name: str, black: float, noise: float) -> Figure:
        """At the worst row of the stored table. What rounding to codes does is not held against it."""
        ramp, codes = self._fit.ramps[name], self._levels[name]
        wanted = ramp.curve([max(code) / self._top for code in codes]) / ramp.curve.span
        span = max(self._Y(self._full[name]) - black, 1e-3 * self._Y(self._white))
        departure = 100 * ((np.array([self._Y(code) for code in codes]) - black) / span - wanted)
        departure[[self._too_dark(code) for code in codes]] = 0.0
        worst = int(np.abs(departure).argmax())
        known = math.hypot(ramp.residual, float(ramp.curve.error_at(max(codes[worst]) / self._top)))
        spread = math.hypot(
            noise * wanted[worst], 0 if self._baseline.by_eye else 100 * known / ramp.curve.span
        )
        patches = [codes[worst], self._full[name], BLACK]
        return Figure("linearity", name, float(departure[worst]), self._within.linearity, spread, patches)

    def _chromaticities(self) -> Iterator[Figure]:
        patches = {
            "white": self._white,
            **{name: self._full[name] for name in CHANNELS if name in self._full},
        }
        for name, code in patches.items():
            then, now = _uv(self._then[code]), _uv(self._XYZ(code))
            if len(then) and len(now):
                change = float(np.linalg.norm(np.median(now, axis=0) - np.median(then, axis=0)))
                noise = max(scatter([column]) for column in (*then.T, *now.T))
                yield Figure("chromaticity", name, change, self._within.chromaticity, noise, [code])

    def _findings(self, figures: list[Figure]) -> Iterator[Finding]:
        for one in figures:
            if not one.passed:
                yield Finding("changed", f"The display has changed: {one}.", ADVICE, "failed")

    def _notes(self, figures: list[Figure]) -> Iterator[str]:
        if self._baseline.record.relative:
            yield "The record is in relative luminance, so a brighter or dimmer display goes unseen."
        elif self._summed:
            yield "The record has no measure of white, so white is judged as the sum of the channels."
        if not self._judges_black:
            yield "Black is not judged, since the record or this meter has no measure of it."
        if all(figure.kind != "chromaticity" for figure in figures):
            yield "Chromaticity is not judged, since the record or this meter has none."
        yield from self._caveats(figures)

    def _caveats(self, figures: list[Figure]) -> Iterator[str]:
        if self._baseline.by_eye:
            yield "A calibration by eye has errors of its own, which count against it here."
        if dark := sum(self._too_dark(code) for codes in self._levels.values() for code in codes):
            yield f"{counted(dark, 'level was', 'levels were')} too dark for the meter to be judged."
        if any(figure.tolerance < abs(figure.change) <= figure.limit for figure in figures):
            yield "A figure beyond its tolerance passed, since the noise of the readings could explain it."
