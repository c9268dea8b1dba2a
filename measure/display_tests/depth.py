"""How many bits arrive? A slow meter averages a dither away, so this is the effective depth."""

import numpy as np

from photopic.measure.display_tests.comparing import Tester
from photopic.measure.display_tests.result import Series, Tested
from photopic.measure.measurements.ramps import along
from photopic.solvers.arrays import Floats
from photopic.solvers.display_tests.estimate import Outcome
from photopic.solvers.display_tests.staircases import Depth, Sweep, effective_depth

BASES, LEVELS = (0.27, 0.52), 17
FIRST, STRIDE = 8, 3  # the bits of the first sweep, and how many more each further one has
PASSES = 3  # over the sweeps, in all
PASS_READINGS = 2 * len(BASES) * LEVELS


def readings(bits: int) -> int:
    return PASS_READINGS * min(1 - (FIRST - bits) // STRIDE, PASSES)


def _sweeps(tester: Tester, codes: list[range], passes: list[Floats]) -> list[Sweep]:
    Y, top = np.mean(passes, axis=0).reshape(len(codes), -1), tester.scheduler.record.top
    error = np.sqrt(tester.noise.variance(Y, 2 * len(passes)))
    digits = tester.noise.resolution.step(Y).max(axis=1)
    return [Sweep(np.array(one) / top, *rest) for one, *rest in zip(codes, Y, error, digits, strict=True)]


def _pass(tester: Tester, codes: list[range]) -> Floats:
    """Shuffled, so that drift cannot pass for a slope."""
    every = [code for one in codes for code in one]
    order = np.random.default_rng(0).permutation(len(every))
    return tester.survey([tester.scheduler.patch(along("grey", every[i])) for i in order])[np.argsort(order)]


def _series(sweeps: list[Sweep]) -> list[Series]:
    return [
        Series(
            f"from drive {one.level[0]:.2f}",
            list(range(LEVELS)),
            (100 * (one.Y / max(one.Y[0], 1e-6) - 1)).tolist(),
        )
        for one in sweeps
    ]


def _tested(found: Depth, sent: int, swept: int, sweeps: list[Sweep]) -> Tested:
    outcome: Outcome = (
        "fine" if found.least == sent else "marginal" if found.least == sent - 1 >= 8 else "poor"
    )
    message = f"Of the {sent} bits that are sent, {found.least} arrive."
    if found.most > found.least or found.least == swept < sent:
        found = Depth(found.least, sent if found.most == swept else found.most)
        message = f"Of the {sent} bits that are sent, {found.least} to {found.most} arrive."
        outcome = "cannot-tell" if found.most == sent else outcome
    message += f" The sweep had steps of {swept} bits."
    return Tested(found.least, (found.most - found.least) / 2, "bits", outcome, message, _series(sweeps))


def measure(tester: Tester) -> Tested:
    """A sweep that shows no staircase is followed by a finer one, and one that leaves doubt is read again."""
    sent, top = tester.scheduler.record.bits, tester.scheduler.record.top
    swept, known, passes = FIRST, 0, list[Floats]()
    for left in range(PASSES - 1, -1, -1):
        spacing = 2 ** (sent - swept)
        # A quarter of the way along a step of the sweep's own depth, clear of where a path rounds or cuts.
        starts = [round(base * top) // spacing * spacing + spacing // 4 for base in BASES]
        codes = [range(start, start + LEVELS * spacing, spacing) for start in starts]
        passes.append(_pass(tester, codes))
        found = effective_depth(sweeps := _sweeps(tester, codes, passes))
        found = Depth(max(found.least, known), max(found.most, known))
        if found.least == swept < sent and left:
            known, swept, passes = swept, min(swept + STRIDE, sent), []
        elif found.least == found.most:
            break
    return _tested(found, sent, swept, sweeps)
