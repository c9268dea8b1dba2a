"""Which channels give light, and whether each gives its own colour."""

from collections.abc import Iterator

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.finding import Finding, listed
from photopic.solvers.samples import CHANNELS

FAINTEST = 0.003  # of the brightest light. A display's blue has over ten times as much.
HUES = np.array([[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]])  # x, y of sRGB's primaries
ONE_HUE = 0.03  # in x, y
SWAPPED, DARK, MONOCHROME = "swapped-channels", "dark-channel", "monochrome"
CABLE = "Check the cable and its plugs, and any colour filter in the operating system."


def dark_channels(light: Floats, brightest: float, noise: float) -> tuple[str, ...]:
    """`light` is each channel's at full drive, above black: NaN if it was not read. All are in cd/m²."""
    limit = max(FAINTEST * brightest, min(4 * noise, 0.01 * brightest))
    return tuple(name for name, Y in zip(CHANNELS, light, strict=True) if limit > Y)


def one_hue(primaries: Floats) -> bool:
    """A channel that adds next to nothing has too noisy a hue to count."""
    xy, Y = XYZ_to_xyY(primaries)[:, :2], primaries[:, 1]
    counted = ~(np.minimum(np.median(Y), 0.04 * Y.sum()) > Y)
    return bool(np.ptp(xy[counted], axis=0).max() < ONE_HUE)


def wrong_hues(primaries: Floats) -> dict[str, str]:
    """The colour that each channel gives in place of its own. None, unless all three colours are there."""
    xy = XYZ_to_xyY(primaries)[:, :2]
    nearest = np.linalg.norm(xy[:, None] - HUES, axis=2).argmin(axis=1).tolist()
    if not np.isfinite(xy).all() or sorted(nearest) != [0, 1, 2]:
        return {}
    return {CHANNELS[sent]: CHANNELS[seen] for sent, seen in enumerate(nearest) if sent != seen}


def channel_findings(primaries: Floats, dark: tuple[str, ...]) -> Iterator[Finding]:
    """`primaries` has rows of XYZ above black, with NaN for what is not known."""
    lit, (red, green, blue) = [name for name in CHANNELS if name not in dark], primaries[:, 1]
    meant = (
        "If that is meant, as for some animals or a monochrome monitor, all is well. If not, c" + CABLE[1:]
    )
    if len(lit) < 2:
        message = f"Only {lit[0] if lit else 'grey'} gives light, so it alone is calibrated."
        yield Finding(MONOCHROME, message, meant)
    elif dark:
        message = f"The {dark[0]} channel gives no light. {listed(lit).capitalize()} are calibrated."
        yield Finding(DARK, message, meant)
    elif one_hue(primaries):
        yield Finding(
            MONOCHROME, "All channels give the same colour, so only luminance is calibrated.", meant
        )
    elif wrong := wrong_hues(primaries):
        seen = listed(f"the {sent} channel gives {hue} light" for sent, hue in wrong.items())
        yield Finding(SWAPPED, f"The channels are swapped: {seen}.", CABLE)
    elif not np.isfinite(primaries).all() and (green < 1.05 * max(red, blue) or blue > 2 * red):
        message = (
            f"The channels may be swapped: red gives {red:.3g}, green {green:.3g} and blue {blue:.3g}, but "
            "green should be the brightest, and blue the dimmest."
        )
        yield Finding(SWAPPED, message, f"Look at their colours, and at which readings are which. {CABLE}")
