"""Does the rest of the screen change a patch, by added light or by gain?"""

from dataclasses import replace

import numpy as np

from photopic.measure.display_tests.comparing import HALF, ROUNDS, SMALL_WINDOW, Tester
from photopic.measure.display_tests.result import Series, Tested
from photopic.solvers.arrays import Floats, as_code
from photopic.solvers.display_tests.estimate import Estimate, Limits, change, estimate

LIMITS, ADDED = Limits(1.0, 3.0), Limits(0.5, np.inf)
SURROUNDS = {
    "black": (0, 0, 0),
    "mid-grey": (0.5, 0.5, 0.5),
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "white": (1, 1, 1),
}
TARGETS = {"black": 0.0, "mid-grey": 0.5, "white": 1.0}
READINGS = 2 * len(SURROUNDS) * len(TARGETS) + 4 * ROUNDS


def gain(Y: Floats) -> Floats:
    """In %, from a target and black on a black surround, and then both on another."""
    return change(Y[..., 0] - Y[..., 1], Y[..., 2] - Y[..., 3])


def _added(tester: Tester, blacks: Floats, white: float) -> Estimate:
    return estimate(lambda Y: 100 * (Y[..., 1] - Y[..., 0]) / max(white, 1e-6), blacks, tester.noise)


def measure(tester: Tester) -> Tested:
    if (area := tester.window(SMALL_WINDOW)) > HALF:
        return Tested.untold("The meter's spot leaves no room for a surround.")
    around = [as_code(np.multiply(drive, tester.scheduler.record.top)) for drive in SURROUNDS.values()]
    patches = [tester.patch(tester.grey(drive), area, one) for one in around for drive in TARGETS.values()]
    Y, count = tester.survey(patches), len(TARGETS)
    cases = {(s, t): [t, 0, count * s + t, count * s] for s in range(1, len(around)) for t in range(1, count)}
    s, t = max(cases, key=lambda case: tester.surely(gain, Y[cases[case]]))
    found, rounds = tester.measured(gain, [patches[place] for place in cases[s, t]], LIMITS)
    # White adds the most light. A survey's worst gain on a sound display is anywhere.
    blacks = rounds[:, 1::2] if s == len(around) - 1 else tester.rounds([patches[0], patches[-count]], 6)
    added, outcome = _added(tester, blacks, Y[count - 1]), LIMITS.judge(found)
    if outcome in ("fine", "cannot-tell") and ADDED.judge(added) == "marginal":
        outcome = "marginal"
    message = (
        f"A {list(SURROUNDS)[s]} surround {'raises' if found.value > 0 else 'lowers'} the gain of a "
        f"{list(TARGETS)[t]} patch by {found}. A white one adds {added} of white's light to it."
    )
    order = np.argsort(load := [np.dot(np.power(drive, 2.2), [21, 72, 7]) for drive in SURROUNDS.values()])
    series = [
        Series(
            name, [float(load[i]) for i in order], [float(gain(Y[cases[i, t]])) if i else 0.0 for i in order]
        )
        for t, name in enumerate(TARGETS)
        if t
    ]
    return replace(Tested.of(found, outcome, message, series), added_light=added)
