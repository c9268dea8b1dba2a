"""The error for bad input, and the exit statuses. They live in the lowest layer, within reach of all."""

from collections.abc import Iterable

from photopic.solvers.names import OtherNames, did_you_mean, likely_names

CHECK_FAILED, BAD_INPUT, STOPPED_EARLY = 1, 2, 3  # exit statuses


class InputError(ValueError):
    """Something that the user can mend. The message names the cause and the fix."""


def unknown_name(kind: str, name: str, known: Iterable[str], others: OtherNames | None = None) -> InputError:
    """The error for a name that is not among `known`, with the likeliest one."""
    choices = list(known)
    hint = did_you_mean(likely_names(name, choices, others))
    return InputError(f"There is no {kind} '{name}'.{hint} Choose from: {', '.join(choices)}.")
