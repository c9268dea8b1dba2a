"""A paragraph for a paper's Methods section. It says only what the record holds."""

import numpy as np

from photopic.drivers.screens.painter import drawn_by
from photopic.formats.report.colour import corners, unread_corners
from photopic.formats.report.luminance import contrast_ratio
from photopic.formats.text.gamma import exponents_text, misfit_text, power_laws
from photopic.formats.writers.export import display_name, meter_name
from photopic.measure.display_tests import result
from photopic.measure.measurements import contrast, drift, warmup
from photopic.measure.measurements.linearity import channel_linearity
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import fitted_readings
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.finding import listed
from photopic.solvers.gamut.quality import FEWEST_MIXED
from photopic.solvers.words import counted

FITS = {
    "gog": "a gain-offset-gamma model",
    "gogo": "a gain-offset-gamma-offset model",
    "spline": "a smoothing spline that follows any departures which the readings bear out",
    "model": "a model of the whole gamut",
}
TESTED = {
    "white": "From a small window to the whole screen (cf. Elze et al., 2013), white fell by",
    "area": "With the lit area (cf. Elze et al., 2013), the luminance of greys changed by up to",
    "surround": "With its surround (cf. Ghodrati et al., 2015), a patch's gain changed by up to",
    "depth": "Staircases fitted to fine sweeps of grey gave an effective depth of",
    "pixels": "Fine patterns (cf. Pelli, 1997) differed from the mean of their pixels by up to",
    "hold": "Between a still picture and the same one just after a change, luminance differed by",
}
PAPERS = {
    "Ban & Yamamoto, 2013": (
        "Ban, H., & Yamamoto, H. (2013). A non-device-specific approach to display characterization based on "
        "linear, nonlinear, and hybrid search algorithms. Journal of Vision, 13(6), 20."
    ),
    "Elze et al., 2013": (
        "Elze, T., Taylor, C., & Bex, P. J. (2013). An evaluation of organic light emitting diode monitors "
        "for medical applications: Great timing, but luminance artifacts. Medical Physics, 40(9), 092701."
    ),
    "Ghodrati et al., 2015": (
        "Ghodrati, M., Morris, A. P., & Price, N. S. C. (2015). The (un)suitability of modern liquid crystal "
        "displays (LCDs) for vision research. Frontiers in Psychology, 6, 303."
    ),
    "Pelli, 1997": (
        "Pelli, D. G. (1997). Pixel independence: Measuring spatial interactions on a CRT display. Spatial "
        "Vision, 10, 443-446."
    ),
    "To et al., 2013": (
        "To, L., Woods, R. L., Goldstein, R. B., & Peli, E. (2013). Psychophysical contrast calibration. "
        "Vision Research, 90, 15-24."
    ),
}


def _opening(record: Record) -> str:
    software = f"Photopic {record.setup.get('software', {}).get('photopic', '')}".strip()
    display = "make and model: to fill in" if display_name(record) == "unknown" else display_name(record)
    meter = "make and model: to fill in" if meter_name(record) == "unknown" else meter_name(record)
    if record.origin == "by-eye":
        return (
            f"The display ({display}) was calibrated on {record.created[:10]} by visual matching, with no "
            f"photometer (To et al., 2013), using {software}. Luminances are therefore relative to the "
            "display's white."
        )
    if record.origin == "imported":
        return (
            f"The display ({display}) was measured with a meter ({meter}), and the readings were "
            f"analysed with {software}."
        )
    virtual = "[These figures are of a virtual display and an emulated meter.] " * (
        record.origin == "virtual"
    )
    warm = record.results.get(warmup.RESULT)
    after = f", after {drift.minutes_text(warm.minutes)} of monitored warm-up" if warm else ""
    drawn = f" The stimuli were drawn in {drawn_by(record.setup['screen'])}." if record.painted else ""
    return (
        f"{virtual}The display ({display}, {record.bits} bits per channel) was characterized on "
        f"{record.created[:10]} with a meter ({meter}) and {software}{after}.{drawn}"
    )


def _screening(record: Record) -> list[str]:
    sentences = []
    if change := record.results.get(drift.RESULT):
        found = f"white showed no drift in {change.duration}"
        if change.span >= 0.005:
            found = (
                f"white changed by {change.white:+z.2f} % in {change.duration}, and the readings "
                "were corrected for that drift"
            )
        sentences.append(f"White, mid-grey and black were read at intervals; {found}.")
    if aside := record.suspect:
        sentences.append(
            f"Of {counted(len(record.readings), 'reading')} in all, {len(aside)} "
            f"{'was' if len(aside) == 1 else 'were'} set aside as suspect."
        )
    return sentences


def _readings(record: Record, fit: Characterisation) -> list[str]:
    _, samples = fitted_readings(record)
    if not len(samples):
        if not (grey := fit.ramps.get("grey")):
            return []
        gamma = f", and had a gamma of {grey.parameters['gamma']:.2f}" if "gamma" in grey.parameters else ""
        return [f"The curve for grey came {grey.reason}{gamma}."]
    ramps = [
        f"{len(samples.ramp(name, 0).levels)} levels of {name}"
        for name, ramp in fit.ramps.items()
        if ramp.method != "model"
    ]
    mixed = fit.gamut.quality.mixed if fit.gamut else 0
    order = "" if record.origin == "imported" else ", in random order"
    methods: dict[str, list[str]] = {}
    for name, ramp in fit.ramps.items():
        methods.setdefault(ramp.method, []).append(name)
    fits = [f"{FITS.get(method, method)} ({', '.join(names)})" for method, names in methods.items()]
    laws = power_laws(record, fit)
    patches = listed(ramps + [counted(mixed, "mixed colour")] * (mixed > 0))
    return [
        f"The calibration rests on {len(samples)} readings of {patches}{order}.",
        *_screening(record),
        f"Luminance above black was fitted with {listed(fits)}, and the fits were inverted for gamma tables "
        "(Ban & Yamamoto, 2013).",
        f"The nearest power law had a gamma of {exponents_text(laws)}, and departed from the fits by at most "
        f"{misfit_text(laws)}.",
    ]


def _results(record: Record, fit: Characterisation) -> list[str]:
    sentences = []
    if not record.relative:
        ratio = contrast_ratio(fit)
        black = f" and black {fit.black[1]:.3g} cd/m² ({ratio})" if ratio else ""
        sentences.append(f"White was {fit.white:.4g} cd/m²{black}.")
    if found := corners(record, fit):
        places = [f"{name} ({x:.3f}, {y:.3f})" for name, (x, y, _) in found.items()]
        unread = unread_corners(record)
        predicted = f" ({listed(unread)}: predicted, not measured)" if unread else ""
        sentences.append(f"The CIE 1931 xy chromaticities were {listed(places)}{predicted}.")
    if (worst := channel_linearity(record)) is not None:
        grey = f", and grey by {record.linearity['grey'].rms:.2g} %" if "grey" in record.linearity else ""
        sentences.append(
            f"Measured again through the tables, the channels departed from linearity by at most "
            f"{worst:.2g} % of their range (RMS){grey}."
        )
    else:
        sentences.append("Linearity was not verified by measurement.")
    if found and fit.gamut and fit.gamut.quality.mixed >= FEWEST_MIXED:
        sentences.append(
            f"A model of the display predicted colours left out of its fit with a mean error of "
            f"{fit.gamut.quality.mean:.2g} ΔE00."
        )
    if errors := [search.error for search in record.searches if search.outcome == "reached"]:
        sentences.append(
            f"Codes for {len(errors)} of {counted(len(record.searches), 'target colour')} were found by "
            f"search with the meter, with a median error of {np.median(errors):.2g} % and at most "
            f"{max(errors):.2g} % (root sum of squares of the percent errors in x, y and Y)."
        )
    return sentences


def _tests(record: Record) -> list[str]:
    sentences = []
    if record.results.get(contrast.RESULT):
        sentences.append("Intended contrasts were compared with measured ones (To et al., 2013).")
    for name, found in result.of(record).items():
        if found.figure is not None:
            doubt = ", which is inconclusive" * (found.outcome == "cannot-tell")
            sentences.append(f"{TESTED['white' if found.brief else name]} {found.figure_text}{doubt}.")
    return sentences


def methods_lines(record: Record, fit: Characterisation, warned: bool) -> list[str]:
    """The paragraph, and the papers that it cites."""
    reminder = ["[Add those of the warnings above that bear on your stimuli.]"] if warned else []
    text = " ".join(
        [_opening(record), *_readings(record, fit), *_results(record, fit), *_tests(record), *reminder]
    )
    return [text, *(paper for cited, paper in PAPERS.items() if cited in text)]
