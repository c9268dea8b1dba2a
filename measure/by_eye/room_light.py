"""The light that the screen reflects, from thresholds in the dark and in the light: Devlin et al. (2006)."""

from collections.abc import Callable

import numpy as np

from photopic.measure.by_eye.noise_patterns import GRID, Pedestal
from photopic.measure.by_eye.pages import Dial, Page, Task, still
from photopic.measure.by_eye.thresholds import Unusable, fault_of_choices
from photopic.measure.measurements.room_light import RoomLight
from photopic.solvers.arrays import Floats
from photopic.solvers.by_eye.staircases import ThresholdStaircase, threshold_from_trials
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.ambient import reflected_from_thresholds

CHOICES, TRIALS = 5, 120  # in each light
FIRST_CONTRAST, MOST_CONTRAST = 0.06, 0.25  # Weber: the strongest pattern at the start, and at all
LOWEST_PEDESTAL, HIGHEST_PEDESTAL = 0.02, 0.75
FIRST_CELL = 1  # the one before it is blank
CELLS = GRID * GRID
MOVES = {"left": -1, "right": 1, "up": -GRID, "down": GRID}
UNSEEN = Unusable("Even the strongest blotches were not seen reliably.")

Threshold = tuple[float, float]  # a share of the range, and the standard error of its natural logarithm


def _tableau_page(pedestal: Pedestal, increments: Floats, seed: int, title: str) -> Page:
    return Page(
        "tableau",
        title,
        "The blotches grow stronger in reading order. Choose the first square in which you can just see any.",
        "Arrows or mouse: choose     Enter: this one     N: I see none",
        {"n": None},
        still(lambda chosen, room: pedestal.tableau(increments, chosen, seed, room)),
        Dial(FIRST_CELL, FIRST_CELL, CELLS - 1, MOVES, GRID),
        surround=pedestal.code,
        ink=0,
    )


def _by_tableau(
    pedestal: Pedestal, share: float, light: str, rng: np.random.Generator
) -> Task[Threshold | Unusable]:
    """Section 3.2.3. The exponent moves the threshold to the grid's middle, where the steps are fine."""
    strongest, exponent, untouched = FIRST_CONTRAST * share, 1.0, 0
    chosen: list[float] = []
    while len(chosen) < CHOICES:
        increments = strongest * np.linspace(0, 1, CELLS) ** exponent
        title = f"6. Room light, {light}: {len(chosen) + 1} of {CHOICES}"
        cell = yield _tableau_page(pedestal, increments, int(rng.integers(2**31)), title)
        if cell is None:
            strongest, exponent = 2 * strongest, 1.0
            if strongest > MOST_CONTRAST * share:
                return UNSEEN
        else:
            untouched += cell == FIRST_CELL
            chosen.append(float(increments[cell]))
            exponent = min(2 * exponent, 4) if cell < CELLS // 2 else max(exponent / 2, 1)
    if fault := fault_of_choices([increment / share for increment in chosen], untouched, light):
        return fault
    # The paper takes their mean, which one slip would spoil. A median of five scatters 1.2 times as much.
    return float(np.median(chosen)), 1.2 * float(np.std(np.log(chosen), ddof=1)) / CHOICES**0.5


def _interval_page(pedestal: Pedestal, increment: float, which: int, seed: int, title: str) -> Page:
    return Page(
        "interval",
        title,
        "Faint blotches show with either the 1 or the 2. Which was it? If you saw none, guess.",
        "1 or Left: the first     2 or Right: the second",
        {"1": 1, "2": 2, "left": 1, "right": 2},
        lambda _, room: pedestal.intervals(increment, which, seed, room),
        surround=pedestal.code,
        ink=0,
    )


def _by_staircase(
    pedestal: Pedestal, share: float, light: str, rng: np.random.Generator
) -> Task[Threshold | Unusable]:
    """Section 3.1.4: two interleaved staircases of two-interval trials."""
    stairs = [ThresholdStaircase(FIRST_CONTRAST * share / part, MOST_CONTRAST * share) for part in (1, 2)]
    levels, right = [], []
    for count, place in enumerate(rng.permutation(TRIALS) % 2, 1):
        which, title = int(rng.integers(1, 3)), f"6. Room light, {light}: {count} of {TRIALS}"
        answer = yield _interval_page(pedestal, stairs[place].level, which, int(rng.integers(2**31)), title)
        levels.append(stairs[place].level)
        right.append(answer == which)
        stairs[place].update(right[-1])
    threshold = threshold_from_trials(np.array(levels), np.array(right))
    return threshold if threshold[0] < MOST_CONTRAST * share else UNSEEN


METHODS: dict[str, Callable[[Pedestal, float, str, np.random.Generator], Task[Threshold | Unusable]]] = {
    "tableau": _by_tableau,
    "staircase": _by_staircase,
}
LIGHTS = {
    "lights off": "Switch the room lights off, and let your eyes settle for a minute.",
    "lights on": "Light the room as it will be in the experiment, and let your eyes settle for a minute.",
}


def _measure(
    fit: Characterisation, method: str, share: float, rng: np.random.Generator
) -> Task[RoomLight | Unusable]:
    pedestal, thresholds = Pedestal(fit, share), []
    for light, text in LIGHTS.items():
        text += " Sit where the observer will, and keep that place in both lights."
        yield Page(light, f"6. Room light: {light}", text, "Enter: go on", surround=pedestal.code, ink=0)
        if isinstance(threshold := (yield from METHODS[method](pedestal, share, light, rng)), Unusable):
            return threshold
        thresholds.append(threshold)
    (dark, dark_error), (lit, lit_error) = thresholds
    reflected, span = (
        reflected_from_thresholds(pedestal.luminance, dark, lit),
        fit.white - float(fit.black[1]),
    )
    error = (pedestal.luminance + reflected) * float(np.hypot(dark_error, lit_error)) / span
    return RoomLight(method, share, reflected, reflected / span, error, [dark, lit])


def measure_room_light(
    seed: int, fit: Characterisation, relative: bool, method: str, pedestal: float
) -> Task[RoomLight | Unusable]:
    """The record's result, or why there is none."""
    rng = np.random.default_rng(seed)
    while True:
        found = yield from _measure(fit, method, pedestal, rng)
        keys, choices = "Enter: finish     R: measure again", {"enter": None, "r": pedestal}
        if isinstance(found, Unusable):
            text = f"{found.evidence} Nothing is kept. Sit where you can see the blotches, and try again."
        else:
            text = "\n".join(found.lines(relative))
            if found.share >= pedestal and pedestal < HIGHEST_PEDESTAL:
                choices["h"] = min(round(1.5 * found.share, 2), HIGHEST_PEDESTAL)
                keys += f"     H: again, with a pedestal of {choices['h']:g}"
        again = yield Page("room light", "6. Room light: the result", text, keys, choices)
        if again is None:
            return found
        pedestal = again
