"""Which codes a plan shows, and in what order."""

import numpy as np

from photopic.measure.plan import Plan
from photopic.measure.scheduler import BLACK
from photopic.solvers.arrays import Code, Floats, Ints, as_code
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.samples import AXES


def along(axis: str, level: int) -> Code:
    return as_code(level * np.array(AXES[axis]))


def opening_patches(top: int) -> list[Code]:
    """White comes first: a Minolta meter may leave remote mode if its first reading is dark."""
    return [along("grey", top), BLACK, *(along(name, top) for name in ("red", "green", "blue"))]


def ramp_levels(count: int | str, top: int) -> Ints:
    """Codes from 0 to `top`. They crowd towards the top, where a table's rows and a meter's noise do."""
    even = np.linspace(0, 1, top + 1 if isinstance(count, str) else count)
    crowding = 0.35 if len(even) < 0.6 * top else 0.0  # any more levels would share codes
    return np.unique(np.round((even + crowding * even * (1 - even)) * top).astype(int))


def ramp_patches(plan: Plan) -> list[Code]:
    """An error at either end tilts a whole table, so the primaries recur, as white and black do anyway."""
    settings = plan.ramps
    ends = max(settings.end_repeats, settings.repeats)
    patches = [BLACK] * settings.repeats
    for axis in AXES:
        count = settings.grey_levels if axis == "grey" else settings.levels
        for level in ramp_levels(count, plan.top)[1:]:
            patches += [along(axis, level)] * (
                ends if level == plan.top and axis != "grey" else settings.repeats
            )
    return patches


def _spread_evenly(count: int) -> Floats:
    """Points that fill the unit cube evenly for any count: a recurrence on the root of x⁴ = x + 1."""
    steps = 1.2207440846057596 ** -np.arange(1.0, 4.0)
    return np.asarray((0.5 + np.arange(1, count + 1)[:, None] * steps) % 1)


def mixed_patches(plan: Plan) -> list[Code]:
    """Yellow, magenta and cyan, then colours through the cube. Some lie on its faces."""
    inside = np.clip(1.2 * _spread_evenly(plan.mixed.colours) - 0.08, 0, 1)
    drives = np.vstack([1 - np.eye(3), inside])[: plan.mixed.colours]
    return [as_code(drive * plan.top) for drive in drives]


def shuffled_patches(plan: Plan) -> list[tuple[str, Code]]:
    """Ramps and mixed colours with their steps, shuffled so that drift cannot pass for a curve's shape."""
    patches = [("ramp", code) for code in ramp_patches(plan)] + [
        ("mixed", code) for code in mixed_patches(plan)
    ]
    return [patches[i] for i in np.random.default_rng(plan.seed).permutation(len(patches))]


def verification_patches(plan: Plan, fit: Characterisation) -> list[Code]:
    """Rows of the new table, for each channel and for all three, at codes new to the fit if there are any."""
    table = np.round(fit.gamma_table(plan.top + 1) * plan.top).astype(int)
    fitted = set(ramp_patches(plan))
    patches = []
    for axis in AXES.values():
        rows = [as_code(row * axis) for row in table]
        fresh = np.array([i for i, code in enumerate(rows) if code not in fitted] or range(1, len(rows)))
        wanted = np.linspace(0.05, 0.95, plan.verify.levels) * plan.top
        patches += [rows[fresh[np.abs(fresh - row).argmin()]] for row in wanted]
    return [patches[i] for i in np.random.default_rng([plan.seed, 1]).permutation(len(patches))]
