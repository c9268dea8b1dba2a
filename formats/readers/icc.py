"""The readings that ArgyllCMS and DisplayCAL leave inside a profile. Layout: ICC.1:2010, section 7."""

import struct
from dataclasses import replace

from photopic.formats.readers.imported import UNDER_IDENTITY, Imported
from photopic.formats.readers.ti3 import read_ti3
from photopic.measure.files import decode
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding


def is_profile(content: bytes) -> bool:
    return content[36:40] == b"acsp"


def read_profile(content: bytes) -> Imported:
    count = int.from_bytes(content[128:132])
    if len(content) < max(132 + 12 * count, int.from_bytes(content[:4])):
        raise InputError("it is an ICC profile that was cut short. Copy it again from its source")
    entries = struct.iter_unpack(">4sII", content[132 : 132 + 12 * count])
    tags = {name: (start, size) for name, start, size in entries}
    for name in (b"targ", b"DevD", b"CIED"):
        start, size = tags.get(name, (0, 0))
        text = decode(content[start + 8 : start + size].rstrip(b"\0"))
        if "BEGIN_DATA" in text:
            found = read_ti3(text)
            if b"vcgt" in tags and "RGB_I" not in text:
                message = (
                    "The profile holds video-card calibration curves, and does not say whether they were "
                    "loaded while it measured. If so, these readings describe the display behind them."
                )
                found.warnings.append(Finding("video-ramp", message, UNDER_IDENTITY))
            return replace(found, kind="the .ti3 readings inside an ICC profile")
    raise InputError(
        "it is an ICC profile that holds no readings. Import the .ti3 file that it was made from"
    )
