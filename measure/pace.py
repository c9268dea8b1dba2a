"""How long a run's readings take, as measured."""

import statistics
from collections import defaultdict, deque

from photopic.measure.measurements import aim, memory, settling, warmup
from photopic.measure.record.model import Record, Step

WAITING = (memory.STEP, warmup.STEP, settling.STEP)  # their readings wait for reasons of their own
RECENT = 500  # readings
ENOUGH = 20  # readings, for a mean to speak for itself
LONGEST = 1200.0  # seconds. No meter is waited for so long, so the computer slept or its clock was set.


class Pace:
    """A reading lasts from the one before, unless something was logged between them, such as a pause.

    Dark patches can take a hundred times as long as bright ones, so it is the mean that predicts the sum.
    """

    def __init__(self, *, by_hand: bool) -> None:
        self._average = statistics.median if by_hand else statistics.fmean  # a person takes breaks
        self._of_step: dict[Step, deque[float]] = defaultdict(lambda: deque(maxlen=RECENT))
        self._all: deque[float] = deque(maxlen=RECENT)  # but for the first look
        self._readings, self._events = 1, 0  # seen so far

    def update(self, record: Record) -> None:
        readings, events = record.readings, record.events
        for place in range(self._readings, len(readings)):
            before, now = readings[place - 1 : place + 1]
            seen = self._events
            while self._events < len(events) and not events[self._events].time >= now.time:
                self._events += 1
            broken = any(event.time >= before.time for event in events[seen : self._events])
            if not broken and now.step not in WAITING and 0 <= (seconds := now.time - before.time) < LONGEST:
                self._of_step[now.step].append(seconds)
                self._all.extend([seconds] * (now.step != aim.STEP))
        self._readings = max(len(readings), 1)

    def seconds(self, counts: dict[Step, int]) -> float | None:
        """For so many readings of each step. A step with few readings yet leans on the others."""
        known = self._all if len(self._all) >= ENOUGH else [*self._of_step[aim.STEP], *self._all]
        if len(known) < 3:
            return None
        usual = [self._average(known)] * ENOUGH
        return sum(count * self._average([*usual, *self._of_step[step]]) for step, count in counts.items())
