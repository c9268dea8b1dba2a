"""Does light depend on how much of the screen is lit?

A limiter dims large windows. A spot that overfills a window dims small ones, and so does local dimming, which
only a user who knows the spot can tell apart.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from photopic.measure.display_tests.comparing import HALF, ROUNDS, SMALL_WINDOW, Tester
from photopic.measure.display_tests.result import Series, Tested
from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.display_tests.estimate import Limits, estimate, loss

LIMITS = Limits(2.0, 5.0)
AREAS = (0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 1.0)
LEVELS = (0.25, 0.5, 0.75, 1.0)
COLOURS = ((1, 1, 0), (1, 0, 1), (0, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1))
CLEAR_OF_THE_SPOT = 4.0  # times its area
HALVINGS = 4
READINGS, BRIEF_READINGS = 2 * len(AREAS) * len(LEVELS) + 2 * ROUNDS, 4
TOO_LARGE = Tested.untold("The meter's spot leaves no room for a small window.")


def _share(area: float) -> str:
    return f"{100 * area:.3g} % of the screen" if area < 1 else "the whole screen"


def _seen(level: str, areas: list[float], Y: Floats) -> str:
    return f"{level} gives {Y[0]:.4g} cd/m² on {_share(areas[0])}, and {Y[1]:.4g} on {_share(areas[1])}."


def _halved(matters: Callable[[float], bool], low: float, high: float) -> float:
    """The highest drive between the two at which area was found not to matter."""
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if matters(middle) else (middle, high)
    return low


def _safe_level(tester: Tester, areas: list[float], losses: Floats) -> float:
    """For grey, and then for full colours: beside a white subpixel these draw more power than grey does."""

    def read(colour: Code, drive: float) -> Floats:
        code = as_code(np.multiply(colour, tester.grey(drive)))
        return tester.survey([tester.patch(code, area) for area in areas])

    def matters(colour: Code, drive: float) -> bool:
        Y = read(colour, drive)  # it may be dim, and so noisy
        return bool(loss(Y) > 0 and tester.surely(loss, Y) >= LIMITS.fine)

    first = int(np.argmax(np.append(losses[:-1] >= LIMITS.fine, True)))
    low, high = (0.0, *LEVELS)[first], LEVELS[first]
    safe = _halved(lambda drive: bool(loss(read((1, 1, 1), drive)) >= LIMITS.fine), low, high)
    for colour in COLOURS:
        if safe and matters(colour, safe):
            safe = _halved(partial(matters, colour), 0.0, safe)
    return safe


def measure(tester: Tester) -> Tested:
    areas = sorted({tester.window(area) for area in AREAS})
    if areas[0] > HALF:
        return TOO_LARGE
    Y = np.array(
        [tester.survey([tester.patch(tester.grey(level), one) for one in areas]) for level in LEVELS]
    )
    falls = [list(pair) for pair in combinations(range(len(areas)), 2)]
    rises = [pair[::-1] for pair in falls]
    trusted = [pair for pair in rises if tester.spot and areas[pair[1]] >= CLEAR_OF_THE_SPOT * tester.spot]

    def size(row: int, pair: list[int]) -> float:
        return tester.surely(loss, Y[row, pair]) if loss(Y[row, pair]) >= 0 else -np.inf

    row, pair = max(
        ((row, pair) for row in range(len(LEVELS)) for pair in falls + trusted), key=lambda one: size(*one)
    )
    two = [areas[place] for place in pair]
    found, rounds = tester.measured(
        loss, [tester.patch(tester.grey(LEVELS[row]), one) for one in two], LIMITS
    )
    found = replace(found, value=max(found.value, 0.0))
    message = _seen(f"Drive {LEVELS[row]:g}" if LEVELS[row] < 1 else "White", two, np.median(rounds, axis=0))
    shares = 100 * (Y / np.maximum(Y.max(axis=1, keepdims=True), 1e-9) - 1)
    series = [
        Series(f"drive {level:g}", [100 * one for one in areas], line.tolist())
        for level, line in zip(LEVELS, shares, strict=True)
    ]
    tested = Tested.of(found, LIMITS.judge(found), message, series)
    if tested.failed and pair in falls:
        safe = _safe_level(tester, two, loss(Y[:, pair]))
        below = f"Up to drive {safe:.2f}, area does not matter." if safe else "No drive was found to be safe."
        return replace(tested, message=f"{message} {below}", safe_level=safe)
    dim = [areas[pair[1]] for pair in rises if min(size(1, pair), size(-1, pair)) > LIMITS.fine]
    if dim and not tested.failed:
        message = (
            f"No limiter was found, but windows of up to {_share(max(dim))} read darker than larger ones. "
            "Either the meter's spot overfills them, or the display dims them: --spot tells which."
        )
        return replace(tested, outcome="cannot-tell", message=message)
    return tested


def measure_briefly(tester: Tester) -> Tested:
    """White alone, in a small window and on the whole screen."""
    if (areas := [tester.window(SMALL_WINDOW), 1.0])[0] > HALF:
        return TOO_LARGE
    rounds = tester.rounds([tester.patch(tester.grey(1), one) for one in areas], BRIEF_READINGS // 2)
    found = estimate(loss, rounds, tester.noise)
    message, outcome = _seen("White", areas, rounds.mean(axis=0)), LIMITS.judge(found)
    if found.value < -LIMITS.fine:
        message, outcome = f"{message} The meter's spot may overfill the window.", "cannot-tell"
    return Tested.of(replace(found, value=max(found.value, 0.0)), outcome, message, [])
