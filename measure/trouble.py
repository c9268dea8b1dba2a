"""The causes of a change in mid-run, in words. The readings that one spoils are taken again."""

import math

from photopic.solvers.finding import Finding

KINDS = ROOM_LIGHT, GAIN, TINT, TABLE = ("room-light", "gain-changed", "tint-changed", "table-changed")


def room_light(before: float, now: float) -> Finding:
    guess = "A light is on, or a door is open." if now > before else "The room has got darker."
    message = f"The black reference reads {now:.4g} cd/m², and read {before:.4g} before. {guess}"
    return Finding(ROOM_LIGHT, message, "Keep the room dark, and shut out daylight.")


def gain_changed(before: float, now: float) -> Finding:
    message = f"The white reference reads {now:.4g} cd/m², and read {before:.4g} before."
    if now < 0.05 * before:
        advice = "Turn off the monitor's own power saving, and check the meter's cap."
        return Finding(GAIN, f"{message} The screen is blank, or the meter is covered.", advice)
    message += " The meter has moved, or the display's brightness has changed."
    return Finding(GAIN, message, "Check the tripod, and turn off any automatic brightness.")


def tint_changed(before: tuple[float, float], now: tuple[float, float]) -> Finding:
    seen = "its x, y are {:.3f}, {:.3f}, and were {:.3f}, {:.3f}".format(*now, *before)
    seen = (
        seen if math.isfinite(math.dist(before, now)) else "the channels' shares of it are not as they were"
    )
    advice = "Turn off Night Light, Night Shift, f.lux or any other evening tint."
    return Finding(TINT, f"White has changed colour: {seen}.", advice)


def table_changed(before: float, now: float) -> Finding:
    """They are mid-grey's shares of white."""
    message = (
        f"Mid-grey gives {100 * now:.3g} % of white, and gave {100 * before:.3g} % before. Another video "
        "table has been loaded, or the display's gamma or contrast setting has changed."
    )
    return Finding(TABLE, message, "Close any colour manager, profile loader or experiment.")
