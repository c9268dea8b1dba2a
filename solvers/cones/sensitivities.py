"""The spectral sensitivities of cones, rods and melanopsin. All are for energy, at the cornea."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import colour_science
from photopic.solvers.errors import InputError
from photopic.solvers.spectra import Spectrum

FIELDS, AGES = (1, 10), (20, 80)  # degrees and years, for which CIE 170-1 holds
ALPHA_OPIC = ("sc", "mc", "lc", "rh", "mel")
D65_EFFICACY = np.array([0.81729, 1.45583, 1.62891, 1.44970, 1.32621]) / 1000  # W/lm: CIE S 026


@dataclass(frozen=True)
class ConeObserver:
    field_degrees: float = 2.0
    age: float = 32.0

    def __post_init__(self) -> None:
        for name, value, (least, most), unit in (
            ("field size", self.field_degrees, FIELDS, "degrees"),
            ("age", self.age, AGES, "years"),
        ):
            if not (isinstance(value, Real) and least <= float(value) <= most):
                raise InputError(
                    f"The {name} is {value!r}, but CIE 2006 covers {least} to {most} {unit}. "
                    "Give the nearest number in that range."
                )

    def __str__(self) -> str:
        return f"CIE 2006, {self.field_degrees:g}°, {self.age:g} years"


@dataclass(frozen=True)
class Sensitivities:
    wavelengths: Floats  # nm
    values: Floats  # a column for each receptor

    def at(self, wavelengths: Floats) -> Floats:
        return np.column_stack([np.interp(wavelengths, self.wavelengths, one, 0, 0) for one in self.values.T])

    def respond(self, spectrum: Spectrum) -> Floats:
        """Σ sensitivity × radiance × Δλ on the spectrum's own grid, so that no narrow peak is resampled."""
        return np.asarray(spectrum.radiance @ self.at(spectrum.wavelengths) * spectrum.step)


def cie_2006(components: Floats, observer: ConeObserver) -> Sensitivities:
    """L, M and S with peaks of 1, by CIE 170-1:2006, for a pupil of up to 3 mm.

    The columns of `components` are nm; the log absorbance of L, M and S; the macula's density at 2°; the
    lens's at 32 years; and the part of that which grows with age, with NaN where it is not tabulated.
    """
    nm, absorbance, (macula, lens, ageing) = components[:, 0], 10 ** components[:, 1:4], components[:, 4:].T
    field, age, known = observer.field_degrees, observer.age, np.isfinite(ageing)
    # Rounded, these give the standard's own tables at 2° and 10°.
    pigment = np.round([0.38, 0.38, 0.30] + np.array([0.54, 0.54, 0.45]) * np.exp(-field / 1.333), 3)
    macula = macula / 0.35 * np.round(0.485 * np.exp(-field / 6.132), 3)
    growth = 0.02 * (age - 32) if age <= 60 else 0.56 + 0.0667 * (age - 60)
    lens = lens + growth * np.interp(nm, nm[known], ageing[known])
    quantal = (1 - 10 ** (-pigment * absorbance)) * 10 ** -(macula + lens)[:, None]
    energy = quantal * nm[:, None]
    return Sensitivities(nm, energy / energy.max(axis=0))


def equivalent_daylight(action_spectra: Floats) -> Sensitivities:
    """From CIE S 026's table. A response is the luminance of D65 that gives as much, in cd/m²."""
    return Sensitivities(action_spectra[:, 0], np.nan_to_num(action_spectra[:, 1:]) / D65_EFFICACY)


def smith_pokorny() -> Sensitivities:
    """Smith & Pokorny (1975), scaled so that L + M is Judd and Vos's luminance."""
    table = colour_science().MSDS_CMFS["Smith & Pokorny 1975 Normal Trichromats"]
    luminance = colour_science().SDS_LEFS["Judd-Vos Modified CIE 1978 Photopic Standard Observer"]
    V = np.interp(table.wavelengths, luminance.wavelengths, luminance.values)
    return Sensitivities(table.wavelengths, table.values * [*np.linalg.lstsq(table.values[:, :2], V)[0], 1])
