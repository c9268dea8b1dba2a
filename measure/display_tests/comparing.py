"""How the tests read: a survey finds the worst condition, and new readings then give its figure.

The largest of many noisy values is too large, so the survey's own readings give no figure.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from photopic.drivers.screens.stimulus import Patch, Stimulus
from photopic.measure.measurements import opening
from photopic.measure.measurements.ramps import along
from photopic.measure.record.model import Step
from photopic.measure.results.analysis import meter_resolution
from photopic.measure.scheduler import BLACK, Scheduler
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.display_tests.estimate import Estimate, Limits, Statistic, estimate, expected_error
from photopic.solvers.repeatability import USUAL_NOISE, Repeatability

ROUNDS, MOST_ROUNDS = 10, 30
MARGIN = 1.5  # times the spot's area: a square around a circle, and room for the aim
SMALL_WINDOW, HALF = 0.1, 0.5  # of the screen. No window above half of it counts as small.
GLITCH = 0.01  # of a reading


@dataclass
class Tester:
    scheduler: Scheduler
    step: Step
    spot: float = 0.0  # the share of the screen that the meter sees; 0 if it is not known

    @cached_property
    def noise(self) -> Repeatability:
        record = self.scheduler.record
        found = opening.of(record).noise
        return Repeatability(max(found.share, USUAL_NOISE), found.floor, meter_resolution(record))

    def window(self, wanted: float) -> float:
        """The nearest share of the screen that the spot does not overfill."""
        return min(max(wanted, MARGIN * self.spot), 1.0)

    def grey(self, drive: float) -> Code:
        return along("grey", round(drive * self.scheduler.record.top))

    def patch(self, code: Code, area: float, surround: Code = BLACK) -> Patch:
        return Patch(code, area=area, surround=surround, top=self.scheduler.record.top)

    def read(self, stimulus: Stimulus) -> float:
        return self.scheduler.measure(stimulus, self.step).luminance

    def rounds(self, stimuli: Sequence[Stimulus], count: int) -> Floats:
        """(count, stimuli). Every second round runs backwards, which cancels a steady drift."""
        ways = [1, -1] * (count // 2)
        return np.array([[self.read(one) for one in stimuli[::way]][::way] for way in ways])

    def survey(self, stimuli: Sequence[Stimulus]) -> Floats:
        """The mean of two readings of each; or where these disagree, the median of three."""
        pairs = self.rounds(stimuli, 2)
        Y = pairs.mean(axis=0)
        for place in np.flatnonzero(
            np.ptp(pairs, axis=0) > GLITCH * Y + 6 * self.noise.deviation(Y)
        ).tolist():
            Y[place] = np.median([*pairs[:, place], self.read(stimuli[place])])
        return np.asarray(Y)

    def surely(self, statistic: Statistic, Y: Floats) -> float:
        """A survey's figure, less what noise may have added to it."""
        return abs(float(statistic(Y))) - 2 * expected_error(statistic, Y, self.noise, 2)

    def measured(
        self, statistic: Statistic, stimuli: Sequence[Stimulus], limits: Limits
    ) -> tuple[Estimate, Floats]:
        """With its rounds, of which there are more if noise leaves the outcome open."""
        rounds = self.rounds(stimuli, ROUNDS)
        while True:
            found = estimate(statistic, rounds, self.noise)
            if limits.judge(found) != "cannot-tell" or len(rounds) >= MOST_ROUNDS:
                return found, rounds
            rounds = np.vstack([rounds, self.rounds(stimuli, ROUNDS)])
