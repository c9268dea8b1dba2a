"""What a heading says of the readings under it: a repeat, a setting of the display, a channel."""

import re
from collections.abc import Sequence

from photopic.formats.tables.cells import NUMBER
from photopic.formats.tables.names import CHANNEL_WORDS, REPEAT_WORDS, channel_in, words_in

SETTINGS = set(
    "brightness contrast backlight mode preset profile picture setting settings condition monitor "  # noqa: SIM905
    "display screen panel projector booth rig room size area position location distance angle hz refresh "
    "background surround filter eye table lut helligkeit kontrast luminosité brillo".split()
)
NATIVE = {"uncorrected", "uncalibrated", "native", "raw"}
CORRECTED = {"corrected", "calibrated", "linearised", "linearized"}
STATES = NATIVE | CORRECTED | {"before", "after", "pre", "post", "left", "right", "old", "new", "on", "off"}
WHEN = re.compile(r"(?i)\d{1,4}[-./]\w{1,3}[-./]\d{2,4}|\d\d?:\d\d(:\d\d)?|morning|afternoon|evening")
REPEAT = re.compile(
    rf"(?i)(?<![a-z])(?:(?:first|second|third|\d+(?:st|nd|rd|th)) (?:\w+)|"
    rf"(?:{'|'.join(sorted(REPEAT_WORDS))}|measurement(?=\W*\d)|reading(?=\W*\d))"
    r"(?![a-z])[\W_]*(?:\d+|[a-z](?![a-z]))?)"
)
MOST_COUNTED = 12  # a larger number in a heading is a value

Heading = Sequence[str]  # its lines, of which the last is nearest to the readings


def words(line: str) -> list[str]:
    return [word.lower() for word in words_in(line)]


def is_repeat(heading: Heading) -> bool:
    return any(map(REPEAT.search, heading))


def gist(line: str) -> list[str]:
    """Its words, less those that tell repeats and channels apart.

    >>> gist("Red, pass 2 (14:30), brightness 70")
    ['brightness', '70']
    """
    rest = words(REPEAT.sub(" ", WHEN.sub(" ", line)))
    return [word for word in rest if word not in CHANNEL_WORDS or (len(word) == 1 and SETTINGS & set(rest))]


def _settings(heading: Heading) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for said in map(gist, heading):
        found |= dict.fromkeys(SETTINGS.intersection(said), said)
        if states := sorted(STATES.intersection(said)):
            found["state"] = states
    return found


def differ_in_setting(one: Heading, other: Heading) -> bool:
    """
    >>> differ_in_setting(["Contrast 50"], ["Contrast 75"]), differ_in_setting(["Rig 2, run 1"], ["Rig 2"])
    (True, False)
    """
    ours, theirs = _settings(one), _settings(other)
    return any(ours[name] != theirs[name] for name in ours.keys() & theirs.keys())


def differ_in_value(one: Heading, other: Heading) -> bool:
    """Whether the same words stand by other numbers, which are more than a count.

    >>> differ_in_value(["Lum 100"], ["Lum 90"]), differ_in_value(["Lum 1"], ["Lum 2"])
    (True, False)
    """

    def split(line: str) -> tuple[list[str], list[str]]:
        numbers = NUMBER.findall(REPEAT.sub(" ", WHEN.sub(" ", line)))
        return [word for word in gist(line) if not word.isdecimal()], numbers

    return any(
        ours == theirs and a != b and not all(n.isdecimal() and int(n[:9]) <= MOST_COUNTED for n in a + b)
        for (ours, a), (theirs, b) in zip(map(split, one[::-1]), map(split, other[::-1]), strict=False)
        if a and b
    )


def channel_of(heading: Heading) -> str:
    return next(filter(None, (channel_in(REPEAT.sub(" ", line)) for line in reversed(heading))), "")


def is_telling(cell: str) -> bool:
    """Whether a cell speaks of a repeat or a setting, as no mistyped number does."""
    return is_repeat([cell]) or bool(_settings([cell]))
