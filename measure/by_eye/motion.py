"""The codes at which two channels are equally bright, by minimum motion."""

from dataclasses import dataclass, field

import numpy as np

from photopic.measure.by_eye import stimuli
from photopic.measure.by_eye.faults import MOST_UNSETTLED
from photopic.measure.by_eye.pages import SKIP_KEY, Page, Task
from photopic.solvers.by_eye.matches import CodeRange
from photopic.solvers.by_eye.staircases import FINE_REVERSALS, MatchStaircase

DIRECTIONS = {"left": -1, "right": 1}
LOWER_START = 64 / 255  # of the range
MOST_TRIALS = 90
MOST_PINNED = 3
WIDEST_GAP = 12  # codes between the two staircases' ends
DIMMED = 0.75  # of the fixed colour's code, if the other cannot reach it

SKIP = "skip"

MOTION_INTRODUCTION = Page(
    "motion introduction",
    "4. Warning: this step flickers",
    "Flicker can cause a seizure or a migraine, even in someone who has never had one. If anyone who can see "
    "this screen may be sensitive to it, press S to skip the step. S also works at any moment during it. "
    "Grey is then calibrated as well as ever, but colours and bit-stealing are not.\n\n"
    "Coloured bars flicker for two seconds at a time, and seem to drift. Press the Left or Right arrow for "
    "the way they go. It is meant to get hard, and guesses do no harm. Stay at the same distance, from "
    "which the fine lines in some of the bars blend into one colour.",
    "S: skip this step     Enter: start the flicker",
    {"enter": True, SKIP_KEY: SKIP},
)


class Skipped(Exception):
    """The person wants no flicker, or no more of it."""


@dataclass(frozen=True)
class Balance:
    fixed: int
    reversals: list[int]  # the varied colour's codes


@dataclass
class DriftLog:
    """Of all the pairs and tries."""

    keys: list[str] = field(default_factory=list)
    unsettled: int = 0


def introduce() -> Task[None]:
    if (yield MOTION_INTRODUCTION) == SKIP:
        raise Skipped


def _trial(
    fixed: tuple[str, int], varied: tuple[str, int], count: int, log: DriftLog, rng: np.random.Generator
) -> Task[bool]:
    """Whether the varied colour is the brighter. Which way that moves is random, in case of a bias."""
    brighter_moves = int(rng.choice([-1, 1]))
    seen = yield Page(
        "motion",
        f"4. Which way do the bars drift? {varied[0].capitalize()} and {fixed[0]}: {count} of about 25",
        "Look at the middle, and go by your first impression. If they only flicker, guess.",
        "Left, Right: the direction     Space: show again     S: skip the flicker",
        {**{name: name for name in DIRECTIONS}, SKIP_KEY: SKIP},
        lambda _, room: stimuli.motion_frames(fixed, varied, brighter_moves, room),
        surround=0,
        ink=150,
        warning=MOTION_INTRODUCTION,
    )
    if seen == SKIP:
        raise Skipped
    log.keys.append(seen)
    return DIRECTIONS[seen] == brighter_moves


def _interleave(
    stairs: list[MatchStaircase], fixed: tuple[str, int], varied: str, log: DriftLog, rng: np.random.Generator
) -> Task[None]:
    for count in range(1, MOST_TRIALS + 1):
        going = [stair for stair in stairs if not stair.done]
        if not going or any(stair.pinned >= MOST_PINNED for stair in stairs):
            return
        stair = going[rng.integers(len(going))]
        stair.update((yield from _trial(fixed, (varied, stair.code), count, log, rng)))


def find_balance(
    fixed: str, varied: str, codes: CodeRange, log: DriftLog, rng: np.random.Generator
) -> Task[Balance | None]:
    """The dimmer channel is held fixed. None if the person gives up, or the tries run out."""
    # The bright bars' codes are 17/16 of these, and must not pass the top.
    level = highest = int(codes.top / stimuli.BRIGHTER)
    while True:
        lower = round(codes.low + LOWER_START * (codes.top - codes.low))
        stairs = [MatchStaircase(start, codes.low, highest) for start in (highest, lower)]
        yield from _interleave(stairs, (fixed, level), varied, log, rng)
        if all(stair.done for stair in stairs):
            upper_end, lower_end = (stair.reversals[-FINE_REVERSALS:] for stair in stairs)
            if abs(np.mean(upper_end) - np.mean(lower_end)) <= WIDEST_GAP:
                return Balance(level, upper_end + lower_end)
        elif level == highest and any(
            stair.pinned >= MOST_PINNED and stair.code == highest for stair in stairs
        ):
            level = round(codes.low + DIMMED * (level - codes.low))
            continue
        log.unsettled += 1
        if log.unsettled >= MOST_UNSETTLED:
            return None
        again = yield Page(
            "unsettled",
            "4. The answers did not settle",
            "Sit where the bars show no fine lines, and look at the middle without following a bar. "
            "If you leave this step out, only grey is calibrated, and there is no bit-stealing table.",
            "Enter: try again, with more flicker     S: leave it out",
            {"enter": True, "s": False},
        )
        if not again:
            return None
