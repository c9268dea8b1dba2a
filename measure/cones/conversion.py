"""Between contrasts and codes, through a record's model."""

from dataclasses import dataclass

import numpy as np

from photopic.measure.cones.contrasts import (
    Contrasts,
    background_code,
    measured_contrasts,
    predicted_contrasts,
)
from photopic.measure.cones.sources import Receptors
from photopic.measure.plan import SearchSettings
from photopic.measure.record.model import Reading
from photopic.measure.results.baseline import Baseline
from photopic.solvers.arrays import Code, as_code
from photopic.solvers.cones.sensitivities import ALPHA_OPIC, ConeObserver
from photopic.solvers.errors import InputError
from photopic.solvers.search.result import Target
from photopic.solvers.search.spaces import contrast_coordinates

LARGEST = 1e6  # of a contrast


@dataclass(frozen=True)
class ConeConversion:
    observer: ConeObserver
    source: str  # of the receptors' responses
    background: Code
    wanted: Target | None
    predicted: Contrasts  # of the code as it is rounded
    measured: Contrasts | None
    alpha_opic: dict[str, float] | None  # the code's equivalent daylight luminance


class ConeConverter:
    def __init__(self, baseline: Baseline, settings: SearchSettings) -> None:
        self._receptors, self._top = Receptors(baseline.record, baseline.fit), baseline.record.top
        self._observer = settings.observer
        self.background, doubts = background_code(baseline.fit, settings.background, self._top)
        self.findings = [*doubts, *self._receptors.findings()]

    def code_for(self, wanted: Target) -> Code:
        if not np.all(np.abs(wanted.values) < LARGEST):
            raise InputError("Contrasts must be finite numbers. Write 10 % as 0.1.")
        display = self._receptors.display(self._observer)
        background = display.cones().of_drive(np.divide(self.background, self._top))
        drive = contrast_coordinates(display, wanted.space, background).shown(np.array(wanted.values))
        return as_code(drive * self._top)

    def describe(self, code: Code, wanted: Target | None, read: dict[Code, Reading]) -> ConeConversion:
        """`read` has the code and the background, if they were measured."""
        receptors, observer = self._receptors, self._observer
        drive, background = np.divide([code, self.background], self._top)
        daylight = dict(zip(ALPHA_OPIC, receptors.alpha_opic.predict(drive).tolist(), strict=True))
        return ConeConversion(
            observer,
            receptors.source,
            self.background,
            wanted,
            predicted_contrasts(receptors, observer, drive, background),
            measured_contrasts(receptors, observer, [read[code]], read[self.background]) if read else None,
            daylight if receptors.has_spectra else None,
        )
