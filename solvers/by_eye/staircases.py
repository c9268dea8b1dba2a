"""Staircases: each answer sets the next stimulus."""

from dataclasses import dataclass, field

import numpy as np

from photopic.solvers.arrays import Floats, Mask

FIRST_STEP, LAST_STEP = 32, 4  # codes
FINE_REVERSALS = 3
RIGHT_IN_A_ROW = 5
LAPSES = 0.02
COARSE_FACTOR, FINE_FACTOR = 10**0.2, 10**0.1


@dataclass
class MatchStaircase:
    """One up, one down, with a step that halves at each reversal: To et al. (2013), supplement, step 3."""

    code: int
    lowest: int
    highest: int
    step: int = FIRST_STEP
    reversals: list[int] = field(default_factory=list)  # the codes at those with the last step
    pinned: int = 0  # answers in a row that pushed beyond an end
    _direction: int = 0

    @property
    def done(self) -> bool:
        return len(self.reversals) >= FINE_REVERSALS

    def update(self, too_bright: bool) -> None:
        direction = -1 if too_bright else 1
        if direction == -self._direction:
            if self.step == LAST_STEP:
                self.reversals.append(self.code)
            self.step = max(self.step // 2, LAST_STEP)
        moved = min(max(self.code + direction * self.step, self.lowest), self.highest)
        self.pinned = self.pinned + 1 if moved == self.code else 0
        self.code, self._direction = moved, direction


@dataclass
class ThresholdStaircase:
    """Down after five right answers and up after a wrong one: Devlin et al. (2006), section 3.1.4.

    Until the first wrong answer each right one counts, so that few trials are spent far above threshold.
    """

    level: float
    highest: float
    _reversals: int = 0
    _right: int = 0
    _direction: int = -1

    def update(self, right: bool) -> None:
        self._right = self._right + 1 if right else 0
        if right and self._reversals and self._right < RIGHT_IN_A_ROW:
            return
        direction = -1 if right else 1
        if direction != self._direction:
            self._reversals += 1
        factor = FINE_FACTOR if self._reversals > 1 else COARSE_FACTOR
        self.level = min(self.level * factor**direction, self.highest)
        self._right, self._direction = 0, direction


def threshold_from_trials(levels: Floats, right: Mask) -> tuple[float, float]:
    """The level at 87 % right, where that staircase settles, and the standard error of its natural logarithm.

    It is the posterior mean for a Weibull function of unknown slope. Such a staircase reverses too seldom for
    the mean of its reversals to be steady.
    """
    settled = 0.5 ** (1 / RIGHT_IN_A_ROW)
    logs = np.linspace(np.log(levels.min()) - 1, np.log(levels.max()) + 1, 200)
    slopes = np.geomspace(1, 6, 8)[:, None, None]
    unseen = (2 - 2 * settled) ** np.exp(slopes * (np.log(levels) - logs[:, None]))
    wrong = (LAPSES + (1 - LAPSES) * unseen) / 2
    likelihood = np.log(np.where(right, 1 - wrong, wrong)).sum(axis=-1)
    odds = np.exp(likelihood - likelihood.max()).sum(axis=0)
    mean = np.average(logs, weights=odds)
    return float(np.exp(mean)), float(np.sqrt(np.average((logs - mean) ** 2, weights=odds)))
