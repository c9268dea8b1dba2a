"""Does a still picture dim? What comes back when the picture changes is the display's doing, and not drift.

Nothing may come between its readings, not even a reference. So it is never replayed, but begun again.
"""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from photopic.measure.display_tests.comparing import Tester
from photopic.measure.display_tests.result import Series, Tested
from photopic.measure.scheduler import BLACK
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.display_tests.estimate import Estimate, Limits, estimate, loss

LIMITS = Limits(1.0, 3.0)
INTERVAL, FEWEST = 10.0, 6  # seconds between readings, and the fewest of them
FIRST, REPEATS = 3, 8  # readings that stand for the start; and for the end, and what follows a change
CHANGE, RECOVERY = 1.0, 60.0  # seconds of black that change the picture; and of changes, if one is too few
LASTING = 5  # readings, whose median is no glitch
TRIES = 3
BROKEN = Tested.untold("Each time, something interrupted the still picture.")


def _count(minutes: float) -> int:
    return max(round(60 * minutes / INTERVAL), FEWEST)


def readings(minutes: float) -> int:
    return _count(minutes) + 2 * REPEATS


def _still(tester: Tester, code: Code, minutes: float) -> tuple[Floats, Floats] | None:
    """Minutes and luminances, of which the last are repeats. None if anything else was shown."""
    scheduler, count = tester.scheduler, _count(minutes)
    scheduler.hold(BLACK, CHANGE)
    seen = [scheduler.take(code, tester.step)]
    start, changes = scheduler.clock.ticks(), scheduler.presenter.changes
    for due in [*np.linspace(0, 60 * minutes, count + 1)[1:], *[0.0] * (REPEATS - 1)]:
        scheduler.wait(start + due - scheduler.clock.ticks())
        seen.append(scheduler.take(code, tester.step))
        if scheduler.presenter.changes != changes:
            return None
    return np.array([(one.time - seen[0].time) / 60 for one in seen]), np.array(
        [one.luminance for one in seen]
    )


def _fresh(tester: Tester, code: Code, changes: int = 1) -> Floats:
    """Repeats, each just after a change of picture."""
    scheduler, found = tester.scheduler, []
    for shown in [BLACK, code] * (changes - 1):
        scheduler.hold(shown, CHANGE)
    for _ in range(REPEATS):
        scheduler.hold(BLACK, CHANGE)
        found.append(scheduler.take(code, tester.step).luminance)
    return np.array(found)


def _below(first: float, later: Floats) -> float:
    return float(loss(np.array([first, np.median(later)])))


def _described(name: str, found: Estimate, times: Floats, Y: Floats) -> str:
    if LIMITS.judge(found) not in ("marginal", "poor"):
        return f"After {times[-1]:.2g} min, a change of picture moved {name} by {found}."
    away = np.abs(Y - np.median(Y[:FIRST]))
    onset, verb = times[np.argmax(away >= away[-1] / 2)], "dims" if found.value > 0 else "brightens"
    return f"A still {name} {verb} by {found}, halfway by {onset:.1f} min, and comes back when it changes."


def _held(tester: Tester, name: str, code: Code, minutes: float) -> Tested:
    if not (still := next(filter(None, (_still(tester, code, minutes) for _ in range(TRIES))), None)):
        return BROKEN
    times, Y = still
    first, last, after = max(float(np.median(Y[:FIRST])), 1e-6), Y[-REPEATS:], _fresh(tester, code)
    notable = LIMITS.fine + 400 * float(tester.noise.deviation(first)) / first
    if _below(first, after) > notable:
        after = _fresh(tester, code, round(min(RECOVERY, 30 * minutes) / (2 * CHANGE)))
    found, left = estimate(loss, np.column_stack([after, last]), tester.noise), _below(first, after)
    change = 100 * (np.append(Y, np.median(after)) / first - 1)
    series = Series(name, [*times.tolist(), 1.05 * float(times[-1])], change.tolist())
    tested = Tested.of(found, LIMITS.judge(found), _described(name, found, times, Y), [series])
    # A dip that passes by itself may be the display's doing, or the room's.
    dip = _below(min(first, float(np.median(last))), min(sliding_window_view(Y, LASTING), key=np.median))
    if not tested.failed and dip > notable:
        return tested.doubted(f"But for a time it was {dip:.1f} % darker, and came back by itself.")
    if abs(left) <= notable:
        return tested
    ending = (
        f"It ended {abs(left):.1f} % {'darker' if left > 0 else 'brighter'} than it began, as with drift."
    )
    # A lamp may have come on just at the end, or the display may need longer than this to come back.
    came_back = abs(_below(first, last)) - abs(left)
    if came_back < LIMITS.fine / 2 if tested.failed else left > LIMITS.poor:
        return replace(tested, outcome="cannot-tell", message=f"The light of {name} was not steady. {ending}")
    return replace(tested, message=f"{tested.message} {ending}")


def measure(tester: Tester, minutes: float, *, white: bool) -> Tested:
    """White can burn into an OLED, so it is held only if that is asked for."""
    scheduler, levels = tester.scheduler, {"mid-grey": 0.5, **({"white": 1.0} if white else {})}
    rest, scheduler.rest = scheduler.rest, 0.0
    try:
        with scheduler.uninterrupted():
            each = [_held(tester, name, tester.grey(drive), minutes) for name, drive in levels.items()]
    finally:
        scheduler.rest = rest
    worst = max(each, key=lambda one: (one.failed, one.outcome != "fine", one.figure or 0.0))
    return replace(worst, series=[line for one in each for line in one.series])
