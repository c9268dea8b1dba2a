"""Watching white and mid-grey until the display holds still."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from photopic.measure.measurements import aim, memory, opening
from photopic.measure.measurements.drift import minutes_text, reference_patches
from photopic.measure.record.model import Record, Step
from photopic.measure.record.results import ResultKey
from photopic.measure.scheduler import LEAD_IN, Scheduler
from photopic.solvers.arrays import Floats

STEP = Step("warmup")
INTERVAL = 30.0  # seconds between looks
STEADY = 0.0003  # the change a minute: over a `standard` run, mid-grey then moves under 0.1 % of the range
SHORTEST_WINDOW, LONGEST_WINDOW = 4.0, 15.0  # minutes over which that is judged
STILL_WARM = 600.0  # seconds since the last reading, within which a resumed run needs no new warm-up


@dataclass(frozen=True)
class Warmup:
    minutes: float
    steady: bool
    white: float  # its change, in %
    grey: float


RESULT = ResultKey("warmup", Warmup)


def is_steady(minutes: Floats, looks: Floats, noise: float = 0.0) -> bool:
    """Whether every column of `looks` has a flat trend lately. The median slope ignores a bad reading.

    On a noisy rig, whose `noise` is a share of each reading, flat is as flat as the longest window can show.
    """
    if minutes[-1] < (LONGEST_WINDOW if noise else SHORTEST_WINDOW):
        return False
    recent = minutes >= minutes[-1] - np.clip(minutes[-1] / 2, SHORTEST_WINDOW + 1, LONGEST_WINDOW)
    first, second = (np.flatnonzero(recent)[index] for index in np.triu_indices(int(recent.sum()), 1))
    if len(first) < 3:
        return False
    slopes = np.median((looks[second] - looks[first]) / (minutes[second] - minutes[first])[:, None], axis=0)
    limit = max(STEADY, noise / np.sqrt(recent.sum()) / minutes[recent].std())
    return bool(np.all(np.abs(slopes) < limit * np.median(looks[recent], axis=0)))


def _still_warm(scheduler: Scheduler) -> bool:
    last = scheduler.record.readings[: scheduler.first][-1:]
    return RESULT in scheduler.record.results and any(
        one.step not in (aim.STEP, memory.STEP, LEAD_IN, STEP) and scheduler.started - one.time < STILL_WARM
        for one in last
    )


def measure(scheduler: Scheduler, setting: float | Literal["auto", "off"], limit: float) -> None:
    """For so many minutes; or with "auto" until both hold still, and `limit` minutes at most."""
    if setting in ("off", 0) or _still_warm(scheduler):
        return
    auto, minutes = setting == "auto", limit if isinstance(setting, str) else setting
    patches, start = list(reference_patches(scheduler.record.top).values())[:2], scheduler.clock.ticks()
    if scheduler.by_hand:  # nobody should have to type a warm-up
        scheduler.hold(patches[1], 0 if auto else 60 * minutes)
        return
    times: list[float] = []
    looks: list[list[float]] = []
    while True:
        looks.append([scheduler.take(code, STEP).xyY[2] for code in patches])
        times.append((scheduler.clock.ticks() - start) / 60)
        steady = is_steady(
            np.array(times), np.array(looks), opening.of(scheduler.record).noise.relative(looks[0][1])
        )
        if times[-1] >= minutes or (steady and auto):
            break
        scheduler.hold(patches[1], min(INTERVAL, 60 * (minutes - times[-1])))
    white, grey = (100 * (np.array(looks[-1]) / np.maximum(looks[0], 1e-6) - 1)).tolist()
    if RESULT not in scheduler.record.results:
        scheduler.record.results.set(RESULT, Warmup(times[-1], steady, white, grey))
    if auto and not steady:
        message = f"The display was still drifting after {minutes:g} minutes of warm-up."
        scheduler.warn("warm-up", message, "Leave it on for longer, or raise warmup_limit.")


def lines(record: Record) -> Iterator[str]:
    if found := record.results.get(RESULT):
        state = "steady" if found.steady else "not yet steady"
        change = f" White changed by {found.white:+z.1f} % and mid-grey by {found.grey:+z.1f} %."
        changed = max(abs(found.white), abs(found.grey)) >= 0.05
        yield f"Warm-up took {minutes_text(found.minutes)}, and left the display {state}.{change * changed}"
