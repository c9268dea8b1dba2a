"""Targets in other colour spaces, as xyY."""

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY, colour_science
from photopic.solvers.errors import InputError
from photopic.solvers.search.result import Target
from photopic.solvers.spectra import Spectrum

NEED_SPECTRA = ("cones", "DKL")
CONES = "Stockman & Sharpe 2 Degree Cone Fundamentals"
LUMINOUS_CONES = np.array([0.68990272, 0.34832189])  # V(λ) from L and M: CIE 170-2:2015


def cone_matrix(spectra: list[Spectrum], XYZ: Floats) -> Floats:
    """From this display's XYZ to its L, M and S, as `XYZ @ matrix`. The spectra span its three primaries."""
    fundamentals = colour_science().MSDS_CMFS[CONES]

    def excitation(spectrum: Spectrum) -> Floats:
        curves = [
            np.interp(spectrum.wavelengths, fundamentals.wavelengths, one, 0, 0)
            for one in fundamentals.values.T
        ]
        return np.asarray(np.array(curves) @ spectrum.radiance * spectrum.step)

    matrix, _, rank, _ = np.linalg.lstsq(XYZ, np.array([excitation(one) for one in spectra]), rcond=1e-3)
    if rank < 3:
        raise InputError("Cone contrasts need the spectra of red, green and blue. Measure all three.")
    return np.asarray(matrix)


def DKL_to_cone_contrast(DKL: Floats, background: Floats) -> Floats:
    """Luminance, L-M and S, each in units of pooled cone contrast (Brainard 1996), on a background's LMS.

    Luminance raises all cones alike. L-M raises L and lowers M at constant luminance.

    >>> DKL_to_cone_contrast(np.array([3**0.5, 0.0, 1.0]), np.ones(3)).round(6).tolist()
    [1.0, 1.0, 2.0]
    """
    L, M = LUMINOUS_CONES * background[:2]
    axes = np.array([[1, 1, 1], [M, -L, 0], [0, 0, 1]])
    return np.asarray(DKL @ (axes / np.linalg.norm(axes, axis=1, keepdims=True)))


def target_xyY(target: Target, white: Floats, background: Floats, cones: Floats | None) -> Floats:
    """CIELAB and CIELUV are relative to `white`, and contrasts to `background`. Both are XYZ."""
    values = np.array(target.values)
    if target.space == "xyY":
        return values
    if target.space == "XYZ":
        XYZ = values
    elif target.space in NEED_SPECTRA:
        if cones is None:
            raise InputError(
                "Cone contrasts and DKL need spectra, and this record has none. "
                "Use a spectroradiometer, or give the targets as x,y,Y."
            )
        LMS = background @ cones
        contrast = values if target.space == "cones" else DKL_to_cone_contrast(values, LMS)
        XYZ = (LMS * (1 + contrast)) @ np.linalg.inv(cones)
    else:
        convert = colour_science().Lab_to_XYZ if target.space == "Lab" else colour_science().Luv_to_XYZ
        XYZ = convert(values, XYZ_to_xyY(white)[:2]) * white[1]
    # A colour that no light has is out of every gamut. It gets the nearest x and y that can be compared.
    return XYZ_to_xyY(np.maximum(np.nan_to_num(XYZ), 1e-6 * white[1]))
