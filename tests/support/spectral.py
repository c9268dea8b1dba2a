"""Virtual displays with spectra, and cones worked out apart from Photopic's own tables."""

from dataclasses import replace

import numpy as np

from photopic.drivers.virtual.display import load_display
from photopic.solvers.colorimetry import colour_science, xyY_to_XYZ
from support.commands import photopic

NM = np.arange(380, 781, 4)
CIE_1931 = "CIE 1931 2 Degree Standard Observer"
CONES = "Stockman & Sharpe 2 Degree Cone Fundamentals"


def tabulated(name, nm=NM):
    """colour-science's functions, times the step."""
    table = colour_science().MSDS_CMFS[name]
    columns = [np.interp(nm, table.wavelengths, one, 0, 0) for one in table.values.T]
    return np.column_stack(columns) * (nm[1] - nm[0])


def spectrum_of(xyY, bands):
    """The mixture of three bands, each a peak and a width in nm, that has this colour."""
    peak, width = np.array(bands).T[..., None]
    shapes = np.exp(-0.5 * ((NM - peak) / width) ** 2)
    return xyY_to_XYZ(xyY) @ np.linalg.solve(683 * shapes @ tabulated(CIE_1931), shapes)


class SpectralDisplay:
    """A virtual display's own light. Its dim primaries, its white and its flare have spectra of their own."""

    FULL, DIM = [(630, 9), (530, 14), (455, 9)], [(625, 13), (535, 20), (450, 11)]
    BROAD = ((600, 35), (540, 40), (450, 12))

    def __init__(self, name):
        self._display = display = load_display(name)
        dim = display.dim_primaries or display.primaries
        self._colours = [*display.primaries, *dim, display.white, display.black]
        bands = [self.FULL] * 3 + [self.DIM if display.dim_primaries else self.FULL] * 3 + [self.BROAD] * 2
        self._spectra = np.array(list(map(spectrum_of, [(x, y, 1) for x, y, _ in self._colours], bands)))

    def _luminance_from(self, place, drive):
        only = [(x, y, Y * (i == place)) for i, (x, y, Y) in enumerate(self._colours)]
        alone = replace(
            self._display, primaries=only[:3], dim_primaries=only[3:6], white=only[6], black=only[7]
        )
        return alone.light(drive)[..., 1]

    def radiance(self, drive):
        return np.stack([self._luminance_from(i, drive) for i in range(8)], axis=-1) @ self._spectra

    def contrast(self, drive, background, curves=None):
        curves = tabulated(CONES) if curves is None else curves
        return (self.radiance(drive) @ curves) / (self.radiance(background) @ curves) - 1


def ramps(levels):
    """Codes of red, green, blue and grey, each from black up."""
    return np.vstack([np.outer(np.linspace(0, 255, levels).round(), way) for way in (*np.eye(3), np.ones(3))])


def read_spectra(display, codes, rng):
    """With 0.1 % of noise in each reading, and 0.5 % more in each band."""
    radiance = display.radiance(codes / 255)
    return radiance * rng.normal(1, 0.001, (len(codes), 1)) * rng.normal(1, 0.005, radiance.shape)


def import_spectra(path, codes, radiance, nm=NM):
    """Makes the record `path` with the import command."""
    table, header = path.with_suffix(".csv"), ",".join(["r", "g", "b", *map(str, nm)])
    np.savetxt(table, np.hstack([codes, radiance]), "%.8g", ",", header=header, comments="")
    photopic("import", table, "--out", path)
    return path


def asked_contrasts(cal, backgrounds, rng, count=20):
    """For each background, contrasts in random directions at 5 to 80 % of their limits. And our drives."""
    asked, drives = [], []
    for background in backgrounds:
        eye, ways = cal.observer(background), rng.normal(size=(count, 3))
        asked.append([way * eye.max_contrast(way) * rng.uniform(0.05, 0.8) for way in ways])
        drives.append(eye.from_contrast(asked[-1]))
    return np.repeat(backgrounds, count, axis=0), np.vstack(asked), np.vstack(drives)


def primaries_table(display, name="primaries.csv"):
    """Above black, and each with a peak of 1, as a lab may keep them."""
    spectra = (display.radiance(np.eye(3)) - display.radiance(np.zeros(3))).T
    table = np.column_stack([NM, spectra / spectra.max(axis=0)])
    np.savetxt(name, table, "%.6g", ",", header="nm,red,green,blue", comments="")
    return name
