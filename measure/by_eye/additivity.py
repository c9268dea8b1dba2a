"""Whether red, green and blue add up to grey.

The paper takes it that they do, but those of a display with a white subpixel or segment do not.
Lines of a primary and of its complement fuse to a grey of half their sum, and light no white.
"""

from dataclasses import dataclass

import numpy as np

from photopic.measure.by_eye import stimuli
from photopic.measure.by_eye.matching import ResponseCurve, match_page
from photopic.measure.by_eye.pages import Task
from photopic.solvers.arrays import as_code
from photopic.solvers.by_eye.matches import CodeRange
from photopic.solvers.by_eye.sums import agreed_sum

PRIMARIES = ("blue", "red", "green", "blue", "red")
FAR = 40  # codes: so few matches can agree by chance, unless each starts far from the others


@dataclass(frozen=True)
class ChannelSum:
    code: int
    additivity: float  # the channels' sum at that code, as a multiple of grey: 1 unless clearly otherwise
    sums: list[float]  # by each match


def measure_additivity(
    grey: ResponseCurve, codes: CodeRange, cross_checks: bool, rng: np.random.Generator
) -> Task[ChannelSum]:
    middle, near = (codes.low + int(np.searchsorted(grey.light, share)) for share in (0.5, 0.25))
    matched: list[int] = []
    for place, name in enumerate(PRIMARIES):
        primary = stimuli.colour(name, middle)
        mixed = primary, as_code([middle - code for code in primary])
        start = int(np.median(matched or near)) + FAR * (-1) ** place
        count = len(grey.matches) + place
        matched.append((yield match_page("grey", mixed, start, codes, count, "against coloured lines", rng)))
        sums = (2 * grey.at(matched, codes) / grey.at(middle, codes)).tolist()
        if (agreed := agreed_sum(sums)) is not None and (place or not cross_checks):
            return ChannelSum(middle, agreed, sums)
    return ChannelSum(middle, 1.0, sums)
