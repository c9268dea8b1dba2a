"""Is a fine pattern the mean of its pixels?

Each colour alone is read on half the screen, with the other around it. That lights as much as the pattern
does, so a limiter or flare cannot pass for an effect of the pixels.
"""

from photopic.drivers.screens.stimulus import Checks, Lines, Stimulus
from photopic.measure.display_tests.comparing import HALF, ROUNDS, Tester
from photopic.measure.display_tests.result import Series, Tested
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.display_tests.estimate import Limits, change
from photopic.solvers.words import counted

LIMITS = Limits(2.0, 5.0)
PAIRS = {"black and white": (0.0, 1.0), "two greys": (0.25, 0.75)}
WIDTHS = (1, 2, 4, 8)  # pixels
PATTERNS = [
    *((kind, width) for kind in ("horizontal lines", "vertical lines") for width in WIDTHS),
    ("checks", 1),
]
READINGS = 2 * len(PAIRS) * 2 * (len(PATTERNS) + 1) + 4 * ROUNDS


def excess(Y: Floats) -> Floats:
    """In %, from a pattern's two phases, which make up for part periods in the spot, and its colours."""
    return change(Y[..., 2] + Y[..., 3], Y[..., 0] + Y[..., 1])


def _stimuli(tester: Tester, colours: list[Code]) -> list[Stimulus]:
    """The two colours, and then each pattern's two phases."""
    phases, top = (colours, colours[::-1]), tester.scheduler.record.top
    found: list[Stimulus] = [tester.patch(first, tester.window(HALF), second) for first, second in phases]
    for kind, width in PATTERNS:
        for first, second in phases:
            lines = Lines(first, second, width, kind.startswith("vertical"), top=top)
            found.append(Checks(first, second, top=top) if kind == "checks" else lines)
    return found


def measure(tester: Tester) -> Tested:
    stimuli = {name: _stimuli(tester, [tester.grey(drive) for drive in pair]) for name, pair in PAIRS.items()}
    Y = {name: tester.survey(each) for name, each in stimuli.items()}
    places = {pattern: [2 * i + 2, 2 * i + 3, 0, 1] for i, pattern in enumerate(PATTERNS)}
    cases = [(pair, pattern) for pair in PAIRS for pattern in PATTERNS]
    pair, (kind, width) = max(cases, key=lambda case: tester.surely(excess, Y[case[0]][places[case[1]]]))
    found, _ = tester.measured(excess, [stimuli[pair][place] for place in places[kind, width]], LIMITS)
    turned = excess(Y[pair][[*places["vertical lines", 1][:2], *places["horizontal lines", 1][:2]]])
    message = (
        f"{kind.capitalize()} of {pair}, {counted(width, 'pixel')} wide, are {found} "
        f"{'brighter' if found.value > 0 else 'darker'} than the mean of their pixels. The finest vertical "
        f"lines differ from horizontal ones by {turned:+z.1f} %."
    )
    series = []
    for name in dict.fromkeys(one for one, _ in PATTERNS):
        own = [pattern for pattern in PATTERNS if pattern[0] == name]
        series.append(
            Series(name, [one for _, one in own], [float(excess(Y[pair][places[one]])) for one in own])
        )
    tested = Tested.of(found, LIMITS.judge(found), message, series)
    if tested.failed and tester.window(HALF) > HALF:
        return tested.doubted("The meter's spot is too large to tell that from an effect of the lit area.")
    return tested
