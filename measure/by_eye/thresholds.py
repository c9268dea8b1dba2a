"""Choices in the room light's tableau that cannot be thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass

FAINTEST = 0.001  # Weber contrast: below what anyone sees
WIDEST_SPREAD = 3.0  # between the choices, without the highest and the lowest


@dataclass(frozen=True)
class Unusable:
    evidence: str


def fault_of_choices(contrasts: Sequence[float], untouched: int, light: str) -> Unusable | None:
    """`contrasts` are the Weber contrasts chosen, of which `untouched` were left at the first square."""
    count, rising = len(contrasts), sorted(contrasts)
    if 2 * untouched > count:
        return Unusable(f"With the {light}, {untouched} of the {count} choices were not adjusted.")
    if rising[count // 2] < FAINTEST:
        return Unusable(f"With the {light}, the blotches chosen are too faint for anyone to see.")
    if rising[-2] > WIDEST_SPREAD * rising[1]:
        listed = ", ".join(f"{100 * contrast:.2g}" for contrast in contrasts)
        return Unusable(f"With the {light}, the choices disagree: their contrasts are {listed} %.")
    return None
