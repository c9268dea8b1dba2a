"""The ramps and the mixed colours that the fits rest on: which codes, and in what order."""

from collections.abc import Collection

import numpy as np

from photopic.measure.plan import RampSettings
from photopic.measure.record.model import Step
from photopic.solvers.arrays import Code, Floats, Ints, as_code
from photopic.solvers.gamma.curve import FINEST_READ
from photopic.solvers.samples import AXES

RAMP, MIXED = FITTED_STEPS = Step("ramp"), Step("mixed")  # the references among them are fitted too
# For each pass. The second repeats the first. Others lie between, as repeats do not undo a meter's rounding.
SHIFTS = (0.0, 0.0, 1 / 3, -1 / 3)
DEEP_LEVELS = 512  # stand for all, where the codes are too many for a night


def along(axis: str, level: int) -> Code:
    return as_code(level * np.array(AXES[axis]))


def ramp_levels(count: int | str, top: int, shift: float = 0.0) -> Ints:
    """Codes from 0 to `top`. They crowd towards the top, where a table's rows and a meter's noise do.

    All but the ends are moved by `shift` times their spacing.
    """
    every = top + 1 if top <= FINEST_READ else DEEP_LEVELS
    even = np.linspace(0, 1, every if isinstance(count, str) else count)
    crowding = 0.35 if len(even) < 0.6 * top else 0.0  # any more levels would share codes
    even[1:-1] += shift * even[1:2]  # a slice, since grey may have no levels
    return np.unique(np.round((even + crowding * even * (1 - even)) * top).astype(int))


def ramp_patches(
    settings: RampSettings, top: int, dark: Collection[str] = (), shift: float = 0.0
) -> list[Code]:
    """An error at either end tilts a whole table, so the primaries recur, as white and black do anyway.

    A `dark` channel is read only at its top, to show that it is.
    """
    ends = max(settings.end_repeats, settings.repeats)
    patches = [along("grey", 0)] * settings.repeats
    for axis in AXES:
        count = settings.grey_levels if axis == "grey" else settings.levels
        for level in ramp_levels(count, top, shift)[-1 if axis in dark else 1 :]:
            patches += [along(axis, level)] * (ends if level == top and axis != "grey" else settings.repeats)
    return patches


def _spread_evenly(count: int) -> Floats:
    """Points that fill the unit cube evenly for any count: a recurrence on the root of x⁴ = x + 1."""
    steps = 1.2207440846057596 ** -np.arange(1.0, 4.0)
    return np.asarray((0.5 + np.arange(1, count + 1)[:, None] * steps) % 1)


def mixed_patches(count: int, top: int) -> list[Code]:
    """Yellow, magenta and cyan, then colours through the cube. Some lie on its faces."""
    inside = np.clip(1.2 * _spread_evenly(count) - 0.08, 0, 1)
    drives = np.vstack([1 - np.eye(3), inside])[:count]
    return [as_code(drive * top) for drive in drives]


def shuffled_patches(
    settings: RampSettings, colours: int, top: int, seed: int, dark: Collection[str] = (), done: int = 0
) -> list[tuple[Code, Step]]:
    """Shuffled, so that drift cannot pass for a curve's shape. `done` counts the passes before this one."""
    patches = [(code, RAMP) for code in ramp_patches(settings, top, dark, SHIFTS[done])]
    patches += [(code, MIXED) for code in mixed_patches(colours * (len(dark) < 2), top)]
    return [patches[i] for i in np.random.default_rng(seed + done).permutation(len(patches))]
