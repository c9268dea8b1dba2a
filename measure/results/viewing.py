"""What a record says about how its display is seen."""

import math

from photopic.measure.measurements.room_light import RESULT as STORED
from photopic.measure.record.model import Record
from photopic.solvers.contrast.ambient import Viewing
from photopic.solvers.errors import InputError


def with_room_light(known: Viewing, room_light: float | None) -> Viewing:
    if room_light is None:
        return known
    if not 0 <= room_light < math.inf:
        raise InputError(f"The room light must be a luminance of 0 or more, not {room_light:g}.")
    return Viewing(known.relative, room_light, known.pedestal)


def viewing(record: Record, room_light: float | None = None) -> Viewing:
    """`room_light`, in the record's units, takes the place of what the record holds."""
    known = Viewing(record.relative)
    if stored := record.results.get(STORED):
        # An estimate can fall below 0 by chance. Light cannot.
        known = Viewing(record.relative, max(stored.luminance, 0.0), stored.pedestal)
    return with_room_light(known, room_light)
