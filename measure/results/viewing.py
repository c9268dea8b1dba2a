"""What a record says about how its display is seen."""

import math

from photopic.measure.record.model import Record
from photopic.solvers.contrast.ambient import USUAL_PEDESTAL, Viewing
from photopic.solvers.errors import InputError


def with_room_light(known: Viewing, room_light: float | None) -> Viewing:
    if room_light is None:
        return known
    if not 0 <= room_light < math.inf:
        raise InputError(f"The room light must be a luminance of 0 or more, not {room_light:g}.")
    return Viewing(known.relative, room_light, known.pedestal)


def viewing(record: Record, room_light: float | None = None) -> Viewing:
    """`room_light`, in the record's units, takes the place of what the record holds."""
    stored = record.results.get("room_light", {})
    # An estimate can fall below 0 by chance. Light cannot.
    reflected = max(stored["luminance"], 0.0) if stored else None
    known = Viewing(record.relative, reflected, stored.get("pedestal", USUAL_PEDESTAL))
    return with_room_light(known, room_light)
