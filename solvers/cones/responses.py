"""From a display's XYZ to what receptors absorb.

No one matrix does that for all light, but one does for a display whose light is a mixture of three spectra.
Flare, a white subpixel and primaries that shift add more. The first is an offset, and the others are a
table over the drive.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.cones.sensitivities import Sensitivities
from photopic.solvers.gamut.lattice import Planes, along_each, nodes, tetrahedral
from photopic.solvers.gamut.model import GamutModel
from photopic.solvers.spectra import Spectrum, matching_functions

DARK = 0.02  # of white: added to a reading before its misfit is taken as a share of it
USUAL_DEPARTURE = 0.1  # the ridge's prior: how far a further spectrum's response may lie from the matrix's
BRIGHTEST = 15  # readings that set the scale
LEAST_MISFIT = 1e-4
ROUNDS = 5  # of reweighting
SPANNING = 0.02  # the least ratio of singular values at which colours span three dimensions


@dataclass(frozen=True)
class Responses:
    """XYZ @ matrix + offset + departure."""

    model: GamutModel
    matrix: Floats  # (XYZ, receptors)
    offset: Floats | float = 0.0
    departure: Planes | None = None  # (receptors, red, green, blue), as the model's `interaction`

    def beyond_matrix(self, drive: Floats) -> Floats:
        added = np.zeros((*drive.shape[:-1], self.matrix.shape[1]))
        if self.departure is not None:
            level = self.model.level(drive.reshape(-1, 3).T)
            added += tetrahedral(self.departure, level)[0].T.reshape(added.shape)
        return added + self.offset

    def of(self, XYZ: Floats, drive: Floats) -> Floats:
        """For light that was read, or predicted, at a drive."""
        return XYZ @ self.matrix + self.beyond_matrix(drive)

    def predict(self, drive: Floats) -> Floats:
        return self.of(self.model.predict(drive), drive)


@dataclass(frozen=True)
class SpectralSamples:
    drive: Floats
    XYZ: Floats
    spectra: Sequence[Spectrum]

    @property
    def weights(self) -> Floats:
        total = self.XYZ.sum(axis=1)
        return np.asarray(1 / (total + DARK * total.max()))

    @property
    def span_three_primaries(self) -> bool:
        if len(self.spectra) < 3:
            return False
        most, _, least = np.linalg.svd(self.XYZ * self.weights[:, None], compute_uv=False)
        return bool(least > SPANNING * most)


def _further_spectra(model: GamutModel, level: Planes) -> Floats:
    """How much of each light beyond three fixed primaries a display may give (n, 6), as shares of white."""
    unmix, above = np.linalg.inv(model.primaries).T, model.light(level) - model.black[:, None]
    alone, white = along_each(model.channels, level)[1], model.white - model.black
    own = np.clip(alone / model.primaries[:, 1:2], 0, 1)
    shared = np.maximum((unmix @ above / (unmix @ white)[:, None]).min(axis=0), 0)
    excess = (above[1] - alone.sum(axis=0)) / white[1]
    mixed = np.array([shared, shared**2, excess]) * (level.min(axis=0) > 0)
    return np.vstack([own * (1 - np.sqrt(own)), mixed]).T


def fit_responses(model: GamutModel, samples: SpectralSamples, receptors: Sensitivities) -> Responses:
    """By ridge regression above black, with weights that a wild spectrum cannot sway."""
    spectra, XYZ, black = samples.spectra, samples.XYZ, ~samples.drive.any(axis=1)
    found = np.array([receptors.respond(one) for one in spectra])
    # The readings' luminance sets the scale, so a meter's correction holds for the receptors too.
    found *= np.median([XYZ[i, 1] / spectra[i].XYZ[1] for i in np.argsort(XYZ[:, 1])[-BRIGHTEST:]])
    dark_XYZ, dark = (np.median(one[black], axis=0) if black.any() else 0 * one[0] for one in (XYZ, found))
    white = model.white[1]
    terms = np.hstack([XYZ - dark_XYZ, white * _further_spectra(model, model.level(samples.drive.T))])
    usual = np.median(found / XYZ.sum(axis=1, keepdims=True), axis=0)
    wanted, prior = (found - dark) / usual, np.eye(terms.shape[1])[3:] / USUAL_DEPARTURE
    trust, spread = np.ones(len(XYZ)), USUAL_DEPARTURE
    for _ in range(ROUNDS):
        weights = (trust * samples.weights / spread)[:, None]
        rows, values = (
            np.vstack([weights * terms, prior]),
            np.pad(weights * wanted, [(0, len(prior)), (0, 0)]),
        )
        fitted = np.linalg.lstsq(rows, values)[0]
        misfit = np.abs(terms @ fitted - wanted).max(axis=1) * samples.weights
        spread = max(float(np.quantile(misfit, 0.8)), LEAST_MISFIT)
        trust = 1 / (1 + (misfit / (5 * spread)) ** 2)
    matrix, further = np.split(fitted * usual, [3])
    size = model.interaction.shape[1]
    # In one piece, or each look-up would copy the table.
    departure = np.ascontiguousarray(white * further.T @ _further_spectra(model, nodes(size).T).T)
    return Responses(model, matrix, dark - dark_XYZ @ matrix, departure.reshape(-1, size, size, size))


def along_grey(samples: SpectralSamples, receptors: Sensitivities, Y: Floats) -> Floats:
    """For greys of luminance Y: mixtures of the nearest two that were read, by their medians."""
    per_lumen = np.array([receptors.respond(one) / one.XYZ[1] for one in samples.spectra])
    repeats = [samples.drive[:, 0] == level for level in np.unique(samples.drive)]
    read = np.array([np.median(samples.XYZ[some, 1]) for some in repeats])
    found = read[:, None] * [np.median(per_lumen[some], axis=0) for some in repeats]
    order, within = read.argsort(), np.clip(Y, read.min(), read.max())
    return np.stack([np.interp(within, read[order], one[order]) * Y / within for one in found.T], axis=-1)


def from_primaries(model: GamutModel, primaries: Sequence[Spectrum], receptors: Sensitivities) -> Responses:
    """From the spectra of red, green and blue, each in any unit: it gets the luminance of the model's."""
    found = np.array([receptors.respond(one) / one.XYZ[1] for one in primaries])
    return Responses(model, np.linalg.inv(model.primaries) @ (model.primaries[:, 1:2] * found))


def from_XYZ_alone(model: GamutModel, cones: Sensitivities) -> Responses:
    """The mixture of the CIE 1931 functions that is nearest to each fundamental, by least squares."""
    nm = np.arange(380.0, 781.0)
    return Responses(model, np.linalg.lstsq(matching_functions(nm), cones.at(nm))[0].astype(float))
