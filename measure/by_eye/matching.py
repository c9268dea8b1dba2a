"""A channel's curve, or grey's, from brightness matches."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from photopic.measure.by_eye import stimuli
from photopic.measure.by_eye.estimates import Response, StoredMatch
from photopic.measure.by_eye.faults import WILD, neglect
from photopic.measure.by_eye.pages import Dial, Image, Page, Task, still
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.by_eye.curve import MatchedCurve, contrast_error, curve_from_matches
from photopic.solvers.by_eye.matches import CodeRange, Match, gamma_error, parents, power_law

SEVEN = [Fraction(share) for share in ("1/2", "1/4", "3/4", "1/8", "3/8", "5/8", "7/8")]
# The last two are where displays stray most from a power law.
MORE = [*(Fraction(odd, 16) for odd in range(1, 16, 2)), Fraction(1, 32), Fraction(31, 32)]
# Halving reaches each level by one path, so a free curve can bend to a wrong match. These are second paths.
CROSS_CHECKS = [(Fraction(darker, 4), Fraction(brighter, 4)) for darker, brighter in ((1, 3), (0, 3), (1, 4))]
LARGEST_RESIDUAL = 0.001  # the sum of squared errors above which the supplement repeats the matches
SLIP = 0.04  # of luminance: a match this far from the curve is asked for again
MENDS = 3  # times that a wild match is asked for again, so that two lapses cannot fail a sitting
DIAL_STEPS = {"up": 1, "down": -1, "right": 8, "left": -8}


@dataclass(frozen=True)
class ResponseCurve(Response):
    light: Floats  # relative luminance at each code of the range

    def at(self, code: ArrayLike, codes: CodeRange) -> Floats:
        """Relative luminance, which is taken as flat outside the range."""
        return np.asarray(np.interp(np.asarray(code), np.arange(codes.low, codes.top + 1), self.light))


def match_page(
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
        page = match_page(self._axis, mixed, near, self._codes, count, progress, self._rng)
        assert page.dial
        code = yield page
        self.matches.append(Match(share, darker, brighter, code, code != page.dial.start))
        return self.matches[-1]

    def ask(self, shares: Sequence[Fraction]) -> Task[list[Match]]:
        for place, share in enumerate(shares, 1):
            darker, brighter = (self._known[parent] for parent in parents(share))
            self._known[share] = (
                yield from self._match(share, darker, brighter, f"{place} of {len(shares)}")
            ).code
        return self.matches[-len(shares) :]

    def cross_check(self) -> Task[None]:
        for place, (darker, brighter) in enumerate(CROSS_CHECKS, 1):
            progress = f"check {place} of {len(CROSS_CHECKS)}"
            yield from self._match(
                (darker + brighter) / 2, self._known[darker], self._known[brighter], progress
            )

    def mend(self, matches: list[Match], limits: Sequence[float]) -> Task[tuple[list[Match], MatchedCurve]]:
        """For each limit in turn, the matches farther from the curve are made again, and replaced."""
        matches, curve = list(matches), curve_from_matches(matches, self._codes)
        for limit in limits:
            if not len(slips := np.flatnonzero(np.abs(curve.residuals) > limit)):
                break
            for place in slips:
                slip = matches[place]
                matches[place] = yield from self._match(slip.share, slip.darker, slip.brighter, "once more")
                self.matches.remove(slip)
            curve = curve_from_matches(matches, self._codes)
        return matches, curve


def _stored(matches: Sequence[Match]) -> list[StoredMatch]:
    return [StoredMatch(float(m.share), m.darker, m.brighter, m.code, m.adjusted) for m in matches]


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
    axis: str, codes: CodeRange, free: bool, cross_checks: bool, rng: np.random.Generator
) -> Task[ResponseCurve]:
    """A power law if it fits, unless a `free` curve is wanted. Only grey's curve gets further matches."""
    matcher, rounds = Matcher(axis, codes, rng), 0
    while True:
        seven, rounds = (yield from matcher.ask(SEVEN)), rounds + 1
        gamma, residual = power_law(seven, codes)
        if neglected := neglect(axis, _stored(seven), codes):  # further matches would be wasted
            matcher.matches, free = seven, False
            break
        if free or residual <= LARGEST_RESIDUAL:
            break
        if free := (yield _repeat_page(rounds)) == "curve":
            break
    if free:
        if axis == "grey":
            yield from matcher.ask(MORE)
        if cross_checks:
            yield from matcher.cross_check()
        _, curve = yield from matcher.mend(matcher.matches, [SLIP, *[WILD] * (MENDS - 1)])
        light = curve.light
    else:
        # The squared error hardly feels a wild match in the dark.
        seven, curve = yield from matcher.mend(seven, [] if neglected else [WILD] * MENDS)
        gamma, residual = power_law(seven, codes)
        light = codes.drive(np.arange(codes.low, codes.top + 1)) ** gamma
    return ResponseCurve(
        "curve" if free else "power law",
        gamma,
        gamma_error(seven, codes, gamma, curve.noise),
        residual,
        (contrast_error(light, curve, 1.0), contrast_error(light, curve, 0.5)),
        int((np.abs(curve.residuals) > SLIP).sum()),
        _stored(matcher.matches),
        light,
        farthest=float(np.abs(curve.residuals).max()),
    )
