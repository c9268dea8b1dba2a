"""What a record of grey spectra alone says of the receptors: their responses to R = G = B."""

from collections.abc import Iterator

import numpy as np

from photopic.measure.cones.sources import (
    Receptors,
    alpha_opic_sensitivities,
    cone_fundamentals,
    spectral_samples,
)
from photopic.measure.record.model import Record
from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.cones.responses import SpectralSamples, along_grey
from photopic.solvers.cones.sensitivities import ConeObserver, Sensitivities
from photopic.solvers.cones.space import ConeDisplay
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

GREY_ALONE = (
    "Only grey was measured, so only the cones of R = G = B are known, and no drive can be found for "
    "given cones. Measure red, green and blue too."
)


class Greys:
    """It stands in for `Receptors`. The fit gives a grey's luminance, and the spectra its colour."""

    has_spectra = True

    def __init__(self, fit: Characterisation, samples: SpectralSamples) -> None:
        self._fit, self._samples = fit, samples

    def findings(self) -> Iterator[Finding]:
        yield from ()

    def display(self, observer: ConeObserver) -> ConeDisplay:
        raise InputError(GREY_ALONE)

    def cones(self, observer: ConeObserver, drive: Floats) -> Floats:
        return self._predict(cone_fundamentals(observer), drive)

    def daylight(self, drive: Floats) -> Floats:
        return self._predict(alpha_opic_sensitivities(), drive)

    def _predict(self, receptors: Sensitivities, drive: Floats) -> Floats:
        if np.ptp(drive, axis=-1).any():
            raise InputError(GREY_ALONE)
        return along_grey(self._samples, receptors, self._fit.luminance(drive))


def receptors_of(record: Record, fit: Characterisation) -> Receptors | Greys:
    if (
        fit.primaries is None
        and (samples := spectral_samples(record)).spectra
        and not np.ptp(samples.drive, axis=1).any()
    ):
        return Greys(fit, samples)
    return Receptors(record, fit)
