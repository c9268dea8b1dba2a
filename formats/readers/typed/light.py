"""The unit of a table's readings, and checks that they can be what its header says."""

import numpy as np

from photopic.formats.readers.imported import OtherKind
from photopic.formats.tables.cells import units_in
from photopic.formats.tables.names import DIRECTIONS
from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.colorimetry import CD_PER_FOOTLAMBERT
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.finding import Finding
from photopic.solvers.spectra import LUMENS_PER_WATT

# The factor to cd/m², and how to say it.
UNITS = {
    "cd/m2": (1.0, "cd/m²"),
    "fL": (CD_PER_FOOTLAMBERT, "fL, converted to cd/m²"),
    "watts": (LUMENS_PER_WATT, "W/(sr m²), multiplied by 683 for cd/m²"),
    "relative": (1.0, "no known unit"),
}
PLAUSIBLE_WHITE = (2.0, 20_000.0)  # cd/m²
REPEATS_AGREE = 0.10


def parse_unit(text: str) -> str:
    for name in UNITS:
        if name.lower() == text.lower() or name in units_in(text):
            return name
    raise unknown_name("unit", text, UNITS)


def stated_unit(units: set[str], where: str) -> str | None:
    """A key of `UNITS`, or None if no unit is given. Lux, volts and percent still give a gamma table."""
    if len(units) > 1:
        raise InputError(
            f"{where} has more than one unit. Convert it, or pass --unit cd/m2, --unit fL, or --unit "
            "relative for a gamma table alone"
        )
    return "relative" if units & {"other", "%"} else next(iter(units), None)


def unit_doubt(drive: Floats, Y: Floats) -> list[Finding]:
    """For readings that do not give their unit: a warning if they are to be taken as relative."""
    white = float(Y.max())
    if PLAUSIBLE_WHITE[0] <= white <= PLAUSIBLE_WHITE[1]:
        return []
    level = drive.max(axis=1)
    middle = (level > 0.1) & (level < 0.7)
    # A display's curve sags below the diagonal, and the table that corrects it arches above.
    if 0.9 < white <= 1 and middle.any() and np.median(Y[middle] / white - level[middle]) > 0.05:
        raise OtherKind(
            "its values arch up to 1 as those of a finished look-up table do. Import the measurements that "
            "it was made from, or pass --unit relative if these are readings"
        )
    message = f"It gives no unit, and its brightest reading, {white:.4g}, is unlikely in cd/m²."
    advice = (
        f"Import it with --unit watts if it is in W/(sr m²), which makes that {LUMENS_PER_WATT * white:.4g} "
        "cd/m², or with --unit cd/m2 if it is right."
    )
    return [Finding("unit", message, advice)]


def hue(xyY: Floats) -> str:
    """The primary or the white that a colour must be, on any display; or ""."""
    x, y, _ = xyY
    regions = {
        "red": x > 0.55,
        "green": y > 0.52 and x < 0.37,
        "blue": 0 < x < 0.19 and y < 0.18,
        "grey": abs(x - 0.31) < 0.06 and abs(y - 0.33) < 0.07,
    }
    return next((name for name, inside in regions.items() if inside), "")


def are_channels(red: float, green: float, blue: float) -> bool:
    """On any RGB display, green is much the brightest and blue the dimmest."""
    return green > 1.5 * red and red > 0.9 * blue > 0


def unfilled(drive: Floats, Y: Floats) -> Mask:
    """Zeros that a script set out and never filled in: darker patches of the same kind gave light."""
    lit, empty = drive[(0.02 * Y.max() < Y) & drive.any(axis=1)], np.zeros(len(Y), dtype=bool)
    for row in np.flatnonzero(Y == 0)[:5000]:
        empty[row] = np.all(lit <= drive[row], axis=1).any()
    return empty


def channels_by_colour(drive: Floats, xyY: Floats) -> list[str] | None:
    """Each row's channel, for ramps that follow one another unlabelled but whose colours tell."""
    ends = np.flatnonzero(drive == drive[0])
    runs = np.split(np.arange(len(drive)), ends[1:])
    names = [hue(xyY[rows[np.argmax(drive[rows])]]) for rows in runs]
    if not all(names) or not {"red", "green", "blue"} <= set(names) or min(map(len, runs)) < 4:
        return None
    return [name for name, rows in zip(names, runs, strict=True) for _ in rows]


def check_ramps(drive: Floats, xyY: Floats) -> None:
    """Refuse readings that a misread table would give: such a fit would look sound and be wrong."""
    Y = xyY[:, 2]
    bright = xyY[(0.05 * Y.max() < Y) & np.isfinite(xyY[:, 0])]
    total = bright[:, 0] + bright[:, 1]
    if len(bright) and np.mean((total < 0.17) | (total > 1.01) | (bright[:, :2].min(axis=1) <= 0)) > 0.3:
        raise InputError(
            "its colours are none that light can have, so x,y,Y and X,Y,Z may be mixed up. Name the "
            "columns with --columns"
        )
    for name, direction in DIRECTIONS.items():
        level = drive.max(axis=1)
        along = np.all(drive == level[:, None] * direction, axis=1) & (level > 0)
        levels, counts = np.unique(level[along], return_counts=True)
        groups = np.split(Y[along][np.argsort(level[along], kind="stable")], np.cumsum(counts)[:-1])
        repeated = [group for at, group in zip(levels, groups, strict=False) if len(group) > 1 and at > 0.4]
        ranges = [np.percentile(group, [10, 90], method="nearest") for group in repeated[:200]]
        if len(ranges) > 1 and np.median([high - low > REPEATS_AGREE * high for low, high in ranges]) > 0.5:
            raise InputError(
                f"its readings of {name} at the same level differ too much to be repeats. If they are of "
                "different channels, add a column `channel` with red, green, blue or grey, or name the "
                "columns with --columns; if of different displays or settings, import each by itself"
            )
        seen = hue(xyY[along][np.argmax(Y[along])]) if along.any() and levels[-1] > 0.9 else ""
        if seen not in ("", name, "grey") and name in ("red", "green", "blue", "grey"):
            raise InputError(
                f"the readings that it gives as {name} have the colour of {seen}. Name each one's channel, "
                "in a column `channel` or with --columns"
            )
        if len(levels) > 3:
            medians = np.array([np.median(group) for group in groups])
            if np.ptp(medians) == 0 or np.corrcoef(levels, medians)[0, 1] < 0.6:
                raise InputError(
                    f"its {name} readings do not rise with the level. Check which column is which, and name "
                    "them with --columns"
                )
