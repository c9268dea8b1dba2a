"""What a stimulus does to each receptor on its background, as predicted or as measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from photopic.measure.cones.sources import Receptors, alpha_opic_sensitivities, cone_fundamentals
from photopic.measure.plan import SearchSettings, Settings, make_plan
from photopic.measure.record.model import Reading, Record
from photopic.solvers.arrays import Code, Floats, Triple, as_code, as_triple
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import XYZ_to_xyY, xyY_to_XYZ
from photopic.solvers.cones.sensitivities import ConeObserver
from photopic.solvers.cones.space import DKL_axes
from photopic.solvers.finding import Finding


@dataclass(frozen=True)
class Contrasts:
    cones: Triple
    dkl: Triple
    rods: float  # NaN without spectra
    melanopsin: float

    @classmethod
    def between(cls, stimulus: Floats, background: Floats) -> "Contrasts":
        """Each is L, M and S, and then the five α-opic values."""
        L, M, S, *_, rods, melanopsin = (stimulus / np.where(background > 0, background, np.nan) - 1).tolist()
        dkl = (
            np.linalg.solve(DKL_axes(background[:3]).T, [L, M, S])
            if np.isfinite(L + M)
            else np.full(3, np.nan)
        )
        return cls((L, M, S), as_triple(dkl), rods, melanopsin)

    def in_space(self, space: str) -> Triple:
        return self.dkl if space == "DKL" else self.cones


def search_settings(record: Record, changes: Settings | None = None) -> SearchSettings:
    """The record's background and observer, unless they are changed."""
    return make_plan(flags={"search": {**record.plan.get("search", {}), **(changes or {})}}).search


def background_code(
    fit: Characterisation, xyY: Sequence[float] | None, top: int
) -> tuple[Code, list[Finding]]:
    """By default that of half of white. And a warning, if it is not the colour asked for."""
    drive, inside = fit.solve(xyY_to_XYZ(xyY) if xyY else fit.colour_model().model.white / 2)
    message = (
        "The display cannot show that background, so contrasts are on the nearest colour: "
        "x = {:.4f}, y = {:.4f}, Y = {:.4g}.".format(*XYZ_to_xyY(fit.predict(drive)))
    )
    return as_code(drive * top), [] if inside else [Finding("background", message, "Choose another.")]


def predicted_contrasts(
    receptors: Receptors, observer: ConeObserver, drive: Floats, background: Floats
) -> Contrasts:
    both = np.array([drive, background])
    cones = receptors.display(observer).cones().of_drive(both)
    return Contrasts.between(*np.hstack([cones, receptors.alpha_opic.predict(both)]))


def measured_contrasts(
    receptors: Receptors, observer: ConeObserver, stimulus: Sequence[Reading], background: Reading
) -> Contrasts:
    """From the readings' own spectra if all have one, and else from their XYZ."""
    readings = [*stimulus, background]
    if len(spectra := [one.spectrum for one in readings if one.spectrum]) == len(readings):
        cones = np.array([cone_fundamentals(observer).respond(one) for one in spectra])
        alpha_opic = np.array([alpha_opic_sensitivities().respond(one) for one in spectra])
    else:
        XYZ, drive = xyY_to_XYZ([one.xyY for one in readings]), np.array([one.drive for one in readings])
        cones = receptors.display(observer).responses.of(XYZ, drive)
        alpha_opic = receptors.alpha_opic.of(XYZ, drive)
    found = np.hstack([cones, alpha_opic])
    return Contrasts.between(found[:-1].mean(axis=0), found[-1])
