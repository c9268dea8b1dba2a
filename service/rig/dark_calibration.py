"""Some meters must be calibrated in the dark again and again, which stops a run that nobody attends."""

from photopic.drivers.meters.argyll import DARK_MINUTES
from photopic.measure.progress import Length, duration_text

ADVICE = "Stay to calibrate it and resume, or use a meter with no such limit, like an i1Display Pro."


def expiry_warning(about: dict[str, str], length: Length | None) -> str | None:
    """`about` is what an opened meter says of itself. A script's length is not known."""
    model = about.get("instrument", "")
    if model not in DARK_MINUTES or (length and length.most <= 60 * DARK_MINUTES[model]):
        return None
    limit = f"The {model} needs a new dark calibration after {DARK_MINUTES[model]} min."
    if not length:
        return f"{limit} Measuring stops then."
    if length.least > 60 * DARK_MINUTES[model]:
        return f"{limit} This run takes {duration_text(length.least)} or more, so it will stop. {ADVICE}"
    return f"{limit} This run takes {duration_text(length.least)} and a warm-up, so it may stop. {ADVICE}"


def unseen_meter_warning(name: str | None, length: Length) -> str | None:
    """For a dry run, which does not ask spotread for its meter."""
    if name != "spotread" or length.most <= 60 * min(DARK_MINUTES.values()):
        return None
    return (
        "A SpyderX, an i1Pro or a ColorMunki spectrometer needs a new dark calibration after 30 to 60 min, "
        "which stops the run."
    )
