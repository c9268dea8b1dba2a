"""Any meter with a display: a person reads it, and types the numbers in."""

import re
from collections.abc import Callable

from photopic.drivers.meter import (
    CD_PER_UNIT,
    NO_VALUE,
    Measurement,
    Quality,
    TakeBack,
    from_luminance,
    from_xyY,
)
from photopic.solvers.errors import InputError

NUMBER = re.compile(r"([0-9]{1,6}[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9])?")
THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
WORDS = {"under": Quality.UNDER_RANGE, "over": Quality.OVER_RANGE}
BACK = "back"


def _number(word: str) -> float:
    if THOUSANDS.fullmatch(word):
        raise InputError(f"{word} can be read in two ways. Use a decimal point, and no thousands mark.")
    if not NUMBER.fullmatch(word):
        raise InputError(
            f"'{word[:20]}' is not a reading. Type a number such as 12.5, or under, over or back."
        )
    return float(word.replace(",", "."))


def parse_entry(text: str, unit: str, *, colour: bool) -> Measurement:
    """Y, or for a colorimeter Y, x and y: the order on a Minolta's display. A decimal comma will do.

    >>> parse_entry("80,5 .313 .329", "cd/m2", colour=True).xyY
    (0.313, 0.329, 80.5)
    """
    reply, entry = text.encode(errors="replace"), text.strip().lower()
    if entry in WORDS:
        return Measurement(NO_VALUE, WORDS[entry], reply)
    numbers = [_number(word) for word in re.split(r"[,;]?\s+|;", entry) if word]
    if len(numbers) not in ((1, 3) if colour else (1,)):
        raise InputError(f"That is {len(numbers)} numbers, not {'three' if colour else 'one'}.")
    Y = numbers[0] * CD_PER_UNIT[unit]
    if len(numbers) == 1:
        return from_luminance(Y, reply, Quality.NO_CHROMA if colour else Quality.OK)
    found = from_xyY((numbers[1], numbers[2], Y), reply)
    if found.quality is Quality.NO_CHROMA:
        raise InputError("No light has that x and y. The order is Y, x, y, and x and y lie between 0 and 1.")
    return found


class TypedMeter:
    def __init__(self, entry: Callable[[str], str], unit: str, *, colour: bool) -> None:
        self._entry = entry  # shows a prompt, and waits for a line
        self._unit = unit
        self._colour = colour
        self._note = ""

    def open(self) -> dict[str, str]:
        return {"model": "meter read by a person, and typed in", "unit": self._unit}

    def read(self) -> Measurement:
        wanted = f"Y in {self._unit.replace('2', '²')}{', x and y' if self._colour else ''}"
        while True:
            text = self._entry(f"{self._note}Type {wanted}, then Enter.")
            if text.strip().lower() == BACK:
                self._note = "Taken back: measure this patch again. "
                raise TakeBack
            try:
                found = parse_entry(text, self._unit, colour=self._colour)
            except InputError as error:
                self._note = f"{error} "
            else:
                self._note = f"Saved {text.strip()} (the Up key takes it back). "
                return found

    def close(self) -> None:
        """There is no link to close."""
