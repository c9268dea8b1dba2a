"""The error for bad input, and the exit statuses. They live in the lowest layer, within reach of all."""

import difflib
from collections.abc import Iterable

CHECK_FAILED, BAD_INPUT, STOPPED_EARLY = 1, 2, 3  # exit statuses


class InputError(ValueError):
    """Something that the user can mend. The message names the cause and the fix."""


def likely_names(name: str, known: Iterable[str]) -> list[str]:
    """What a misspelt name may stand for, the likeliest first."""
    return difflib.get_close_matches(name.lower(), list(known))


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the likeliest one."""
    choices = list(known)
    likely = likely_names(name, choices)
    hint = f" Did you mean '{likely[0]}'?" if likely else ""
    return InputError(f"There is no {kind} '{name}'.{hint} Choose from: {', '.join(choices)}.")
