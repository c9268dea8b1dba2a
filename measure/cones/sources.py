"""Where a record's receptor responses come from: its own spectra, borrowed ones, or XYZ alone."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from photopic import data
from photopic.measure.cones.primaries import APPROXIMATE, BORROWED
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Record, as_samples
from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.cones.responses import (
    Responses,
    SpectralSamples,
    fit_responses,
    from_primaries,
    from_XYZ_alone,
)
from photopic.solvers.cones.sensitivities import (
    ALPHA_OPIC,
    ConeObserver,
    Sensitivities,
    cie_2006,
    equivalent_daylight,
)
from photopic.solvers.cones.space import ConeDisplay
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.gamut.quality import FEWEST_MIXED, ROUGHLY_ADDITIVE, Gamut

BORROW = "Measure with a spectroradiometer, or add the primaries' spectra with `photopic borrow`."
# The figures are those of benchmarks/cones.py.
FROM_XYZ = Finding(
    APPROXIMATE,
    "With no spectra, cones are estimated from XYZ. On five real displays that made an L-M contrast up to "
    "3 % of itself wrong, and put up to 0.3 % of L or M contrast into an S contrast of 50 %. Unusual "
    "primaries gave 14 % and 0.4 %. The colorimeter's own error comes on top.",
    BORROW,
)
FOURTH_SPECTRUM = Finding(
    APPROXIMATE,
    "This display's channels do not add up. If a white subpixel or segment is the cause, its spectrum is not "
    "among the borrowed ones, and cones, rods and melanopsin are only approximate.",
    "Calibrate it with a spectroradiometer.",
)
UNMIXED = Finding(
    APPROXIMATE,
    "This display's channels do not add up, and too few mixed colours were measured to show how. Away from "
    "the ramps, cone contrasts may be far off: on a virtual DLP projector, by 7 % (RMS).",
    "Calibrate with `photopic run`, which measures mixed colours.",
)


@cache
def cone_fundamentals(observer: ConeObserver) -> Sensitivities:
    return cie_2006(data.read_standard("cie_170-1_components"), observer)


@cache
def alpha_opic_sensitivities() -> Sensitivities:
    return equivalent_daylight(data.read_standard("CIE_a-opic_action_spectra"))


def spectral_samples(record: Record) -> SpectralSamples:
    lit = (one for one in record.in_steps(*FITTED_STEPS) if all(value > 0 for value in one.usable.xyY))
    readings = [one for one in lit if one.spectrum and 0 < sum(one.spectrum.radiance) < np.inf]
    light = as_samples(readings)
    return SpectralSamples(light.drive, light.XYZ, [one.spectrum for one in readings if one.spectrum])


def own_spectra(record: Record) -> SpectralSamples | None:
    """None unless they span the three primaries."""
    return samples if (samples := spectral_samples(record)).span_three_primaries else None


def can_be_coloured(fit: Characterisation) -> bool:
    """Whether it is a photometer's, of three channels."""
    return fit.primaries is None and bool(fit.gamut) and len(fit.channels) == 3 and not fit.monochrome


def _gamut(record: Record, fit: Characterisation) -> Gamut:
    if not (fit.gamut and can_be_coloured(fit)):
        return fit.colour_model()
    if not (borrowed := record.results.get(BORROWED)):
        raise InputError(f"This calibration holds luminance alone, which gives no cones. {BORROW}")
    primaries = np.array([one.XYZ for one in borrowed.primaries])
    return replace(fit.gamut, model=fit.gamut.model.with_colour(primaries))


class Receptors:
    """What a calibrated display does to cones, rods and melanopsin."""

    def __init__(self, record: Record, fit: Characterisation) -> None:
        self._gamut, self._own = _gamut(record, fit), own_spectra(record)
        self._borrowed = None if self._own else record.results.get(BORROWED)
        self._displays: dict[ConeObserver, ConeDisplay] = {}

    @property
    def has_spectra(self) -> bool:
        return bool(self._own or self._borrowed)

    @property
    def source(self) -> str:
        if self._borrowed:
            return f"primaries' spectra borrowed from {self._borrowed.source}"
        return "the display's measured spectra" if self._own else "XYZ alone, which is approximate"

    def findings(self) -> Iterator[Finding]:
        quality = self._gamut.quality
        adds_up = abs(quality.additivity or 0) <= ROUGHLY_ADDITIVE
        if not self.has_spectra:
            yield FROM_XYZ
        if not adds_up and quality.mixed < FEWEST_MIXED:
            yield UNMIXED
        if self._borrowed:
            yield from self._borrowed.findings()
            yield from [FOURTH_SPECTRUM] * (not adds_up)

    def responses(self, receptors: Sensitivities) -> Responses:
        model = self._gamut.model
        if self._own:
            return fit_responses(model, self._own, receptors)
        if self._borrowed:
            return from_primaries(model, self._borrowed.primaries, receptors)
        return from_XYZ_alone(model, receptors)

    def display(self, observer: ConeObserver) -> ConeDisplay:
        """It is kept, since its first image builds a table."""
        if observer not in self._displays:
            self._displays[observer] = ConeDisplay(self.responses(cone_fundamentals(observer)))
        return self._displays[observer]

    def cones(self, observer: ConeObserver, drive: Floats) -> Floats:
        return self.display(observer).cones().of_drive(drive)

    def daylight(self, drive: Floats) -> Floats:
        return self.alpha_opic.predict(drive)

    @cached_property
    def alpha_opic(self) -> Responses:
        """NaN without spectra: XYZ says nothing of rods and melanopsin."""
        if self.has_spectra:
            return self.responses(alpha_opic_sensitivities())
        return Responses(self._gamut.model, np.full((3, len(ALPHA_OPIC)), np.nan))
