"""A channel's curve, or grey's, from brightness matches."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from photopic.measure.by_eye import stimuli
from photopic.measure.by_eye.pages import Dial, Image, Page, Task, still
from photopic.measure.by_eye.result import Response, StoredMatch
from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.by_eye.curve import MatchedCurve, contrast_error, curve_from_matches
from photopic.solvers.by_eye.matches import CodeRange, Match, gamma_error, parents, power_law
from photopic.solvers.errors import InputError

SEVEN = [Fraction(share) for share in ("1/2", "1/4", "3/4", "1/8", "3/8", "5/8", "7/8")]
# The last two are where displays stray most from a power law.
MORE = [*(Fraction(odd, 16) for odd in range(1, 16, 2)), Fraction(1, 32), Fraction(31, 32)]
LARGEST_RESIDUAL = 0.001  # the sum of squared errors above which the supplement repeats the matches
SLIP = 0.04  # of luminance: a match this far from the curve is asked for again
ADDITIVE = 0.07  # how far the channels' sum may lie from grey
DIAL_STEPS = {"up": 1, "down": -1, "right": 8, "left": -8}


@dataclass(frozen=True)
class ResponseCurve(Response):
    light: Floats  # relative luminance at each code of the range

    def at(self, code: ArrayLike, codes: CodeRange) -> Floats:
        """Relative luminance, which is taken as flat outside the range."""
        return np.asarray(np.interp(np.asarray(code), np.arange(codes.low, codes.top + 1), self.light))


def _match_page(
    axis: str,
    mixed: tuple[Code, Code],
    near: int,
    codes: CodeRange,
    count: int,
    progress: str,
    rng: np.random.Generator,
) -> Page:
    """The solid square changes sides from one match to the next."""

    def picture(code: int, room: int) -> Image:
        return stimuli.matching_squares(mixed, stimuli.colour(axis, code), count % 2 == 1, codes.top, room)

    # Clearly off, and on either side, so that stopping early pulls the matches no one way.
    start = near + int(rng.choice([-1, 1]) * rng.integers(8, 20))
    return Page(
        "match",
        f"3. Match the brightness: {axis}, {progress}",
        "From where no lines show, make the square above the arrow as bright as the other, "
        "so that the edge between them fades.",
        "Up, Down: a little     Right, Left: a lot     Enter: they match",
        draw=still(picture),
        dial=Dial(min(max(start, codes.low + 1), codes.top), codes.low + 1, codes.top, DIAL_STEPS),
        surround=codes.top,
        ink=0,
    )


class Matcher:
    """Asks for one axis's matches, and keeps all that were made."""

    def __init__(self, axis: str, codes: CodeRange, rng: np.random.Generator) -> None:
        self._axis, self._codes, self._rng = axis, codes, rng
        self._known = {Fraction(0): codes.low, Fraction(1): codes.top}
        self.matches: list[Match] = []

    def _match(self, share: Fraction, darker: int, brighter: int, progress: str) -> Task[Match]:
        mixed = stimuli.colour(self._axis, darker), stimuli.colour(self._axis, brighter)
        near, count = (darker + 2 * brighter) // 3, len(self.matches)
        code = yield _match_page(self._axis, mixed, near, self._codes, count, progress, self._rng)
        self.matches.append(Match(share, darker, brighter, code))
        return self.matches[-1]

    def ask(self, shares: Sequence[Fraction]) -> Task[list[Match]]:
        for place, share in enumerate(shares, 1):
            darker, brighter = (self._known[parent] for parent in parents(share))
            self._known[share] = (
                yield from self._match(share, darker, brighter, f"{place} of {len(shares)}")
            ).code
        return self.matches[-len(shares) :]

    def mend_slips(self) -> Task[MatchedCurve]:
        """Each slip is asked for once more, and the new match takes its place."""
        curve = curve_from_matches(self.matches, self._codes)
        slips = [match for match, off in zip(self.matches, curve.residuals, strict=True) if abs(off) > SLIP]
        for match in slips:
            yield from self._match(match.share, match.darker, match.brighter, "once more")
        for match in slips:
            self.matches.remove(match)
        return curve_from_matches(self.matches, self._codes) if slips else curve


def _power_law(seven: list[Match], codes: CodeRange) -> tuple[float, float] | None:
    try:
        return power_law(seven, codes)
    except InputError:
        return None


def _repeat_page(rounds: int) -> Page:
    if rounds == 1:
        text = "One of them may be a slip. Sit where no lines show, and make the seven matches once more."
        return Page("repeat", "3. The matches do not fit one gamma", text, "Enter: go on", {"enter": "again"})
    return Page(
        "misfit",
        "3. The matches still do not fit one gamma",
        "This display probably follows no power law, as many LCDs and projectors do not. "
        "A free curve through the matches will describe it.",
        "Enter: go on with a curve     R: repeat the seven matches",
        {"enter": "curve", "r": "again"},
    )


def measure_response(
    axis: str, codes: CodeRange, free: bool, rng: np.random.Generator
) -> Task[ResponseCurve]:
    """A power law if it fits, unless a `free` curve is wanted. Only grey's curve gets further matches."""
    matcher, rounds = Matcher(axis, codes, rng), 0
    while True:
        seven, rounds = (yield from matcher.ask(SEVEN)), rounds + 1
        law = _power_law(seven, codes)
        if law and (free or law[1] <= LARGEST_RESIDUAL):
            break
        if (yield _repeat_page(rounds if law else 1)) == "curve" and law:
            free = True
            break
    gamma, residual = law
    if free:
        if axis == "grey":
            yield from matcher.ask(MORE)
        curve = yield from matcher.mend_slips()
        light = curve.light
    else:
        curve = curve_from_matches(seven, codes)
        light = codes.drive(np.arange(codes.low, codes.top + 1)) ** gamma
    return ResponseCurve(
        "curve" if free else "power law",
        gamma,
        gamma_error(seven, codes, gamma, curve.noise),
        residual,
        (contrast_error(light, curve, 1.0), contrast_error(light, curve, 0.5)),
        int((np.abs(curve.residuals) > SLIP).sum()),
        [StoredMatch(float(one.share), one.darker, one.brighter, one.code) for one in matcher.matches],
        light,
    )


def measure_additivity(
    grey: ResponseCurve, codes: CodeRange, rng: np.random.Generator
) -> Task[tuple[int, float]]:
    """A middle code, and the channels' sum there as a multiple of grey: 1 unless clearly otherwise.

    The paper takes the channels to add up, which those of a display with a white subpixel or segment do not.
    Lines of a primary and of its complement fuse to a grey of half their sum, and light no white.
    """
    middle, near = (codes.low + int(np.searchsorted(grey.light, share)) for share in (0.5, 0.25))
    found = []
    for count, name in enumerate(("blue", "red", "green"), len(grey.matches)):
        primary = stimuli.colour(name, middle)
        mixed = primary, as_code([middle - code for code in primary])
        code = yield _match_page("grey", mixed, near, codes, count, "against coloured lines", rng)
        found.append(float(2 * grey.at(code, codes) / grey.at(middle, codes)))
        if abs(found[-1] - 1) <= ADDITIVE:
            return middle, 1.0
    return middle, float(np.median(found))
