"""The luminances that a display can show as grey, or as nearly grey."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Code, Floats, Ints, Mask, as_code
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.checks import finite
from photopic.solvers.errors import InputError, unknown_name

KINDS = ("weber", "michelson")
ROUNDING = 1e-6  # of the range: luminances in single precision may pass its ends by this much


@dataclass(frozen=True)
class ContrastPair:
    """The two colours of a contrast. Report the contrast and luminance given here, not those asked for.

    Attributes:
        foreground: Its codes for R, G and B.
        background: The same for the background.
        contrast: What those codes give, of the kind that was asked for.
        background_luminance: In cd/m², or as a share of white if the calibration is relative.
    """

    foreground: Code
    background: Code
    contrast: float
    background_luminance: float


@dataclass(frozen=True, eq=False)
class LuminanceTable:
    """Codes in order of their luminance.

    Attributes:
        codes: R, G and B, with shape (n, 3).
        luminance: Of each row, in the calibration's unit. It rises strictly.
    """

    codes: Ints
    luminance: Floats

    def __len__(self) -> int:
        return len(self.luminance)

    def lookup(self, contrast: float, background: float | None = None, kind: str = "weber") -> ContrastPair:
        """Find the codes that come nearest to a contrast.

        Args:
            contrast: Give 1 % as 0.01. A foreground brighter than its background has a negative contrast.
            background: Its luminance, by default the brightest.
            kind: "weber" is (background - foreground) / background, and "michelson" divides by their sum.

        Raises:
            ValueError: If the display cannot show that background, or that contrast on it.
        """
        if kind not in KINDS:
            raise unknown_name("kind of contrast", kind, KINDS)
        asked = float(finite("contrast", contrast))
        level = self.luminance[-1] if background is None else float(finite("background", background))
        check_range(self, np.array([level]))
        back = int(np.abs(self.luminance - level).argmin())
        behind = float(self.luminance[back])
        if behind <= 0:
            raise InputError("There is no contrast on a background without light. Choose a brighter one.")
        given = (behind - self.luminance) / (behind if kind == "weber" else behind + self.luminance)
        if not given[-1] - ROUNDING <= asked <= 1:
            raise InputError(
                f"On a background of {behind:.4g} the display gives contrasts from {given[-1]:.4g} to "
                f"{given[0]:.4g}, not {asked:g}. Give 1 % as 0.01; "
                "a negative contrast needs a darker background."
            )
        front = int(np.abs(given - asked).argmin())
        return ContrastPair(
            as_code(self.codes[front]), as_code(self.codes[back]), float(given[front]), behind
        )


def check_range(table: LuminanceTable, Y: Floats) -> None:
    """Clipping would change a stimulus without a word."""
    darkest, brightest = table.luminance[[0, -1]]
    slack = ROUNDING * brightest
    if Y.size and not (Y.min() >= darkest - slack and Y.max() <= brightest + slack):
        wrong = Y.min() if Y.min() < darkest - slack else Y.max()
        raise InputError(
            f"A luminance of {wrong:.7g} cannot be shown: the display spans {darkest:.7g} to "
            f"{brightest:.7g}. Keep the stimulus within that, or clip it yourself."
        )


def rising(values: Floats) -> Mask:
    """Which values pass all before them, by more than rounding could."""
    before = np.maximum.accumulate(values)[:-1]
    return np.concatenate([[True], values[1:] > before + 1e-12 * np.abs(values).max()])


def grey_table(fit: Characterisation, top: int, stride: int = 1) -> LuminanceTable:
    """Every `stride`-th R = G = B up to the code `top`, in order of light, less those that add none."""
    codes = np.repeat(np.arange(0, top + 1, stride)[:, None], 3, axis=1)
    luminance = fit.luminance(codes / top)
    order = np.argsort(luminance, kind="stable") if fit.uneven else np.arange(len(codes))
    keep = order[rising(luminance[order])]
    return LuminanceTable(codes[keep], luminance[keep])


def step_at(table: LuminanceTable, luminance: float, reach: float = 0.0) -> float:
    """The widest gap between the table's neighbours within `reach` of a luminance."""
    first, last = np.searchsorted(table.luminance, [luminance - reach, luminance + reach]).tolist()
    gaps = np.diff(table.luminance)
    return float(gaps[min(max(first - 1, 0), len(gaps) - 1) : max(last, 1)].max())
