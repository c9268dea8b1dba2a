"""What names a USB meter: our own short address, or a VISA resource name."""

import re
from typing import NamedTuple

HEX = "(?:0x)?([0-9a-f]{4})"
SERIAL = r"([^:\s]+)"
SHORT = re.compile(f"{HEX}::?{HEX}(?:::?{SERIAL})?", re.I)
VISA_ID = "(0x[0-9a-f]{1,4}|[0-9]{1,5}|[0-9a-f]{4})"
VISA = re.compile(rf"(?:USB\d*::)?{VISA_ID}::{VISA_ID}(?:::(?!INSTR$){SERIAL})?(?:::\d+)?(?:::INSTR)?", re.I)


class UsbAddress(NamedTuple):
    vendor: int
    product: int
    serial: str = ""  # empty if it has none, or if that is not known

    def __str__(self) -> str:
        return f"{self.vendor:04X}:{self.product:04X}:{self.serial}".rstrip(":")


def _visa_ids(*ids: str) -> list[int]:
    """Only 0x means hexadecimal, unless a bare id has a letter and so shows that neither is decimal."""
    bare = 10 if all(one.isdecimal() or one.lower().startswith("0x") for one in ids) else 16
    return [int(one, 16 if one.lower().startswith("0x") else bare) for one in ids]


def parse_address(text: str) -> UsbAddress | None:
    """
    >>> [str(parse_address(text)) for text in ("1781:0e98", "USB0::6017::3736::00032::0::INSTR", "COM3")]
    ['1781:0E98', '1781:0E98:00032', 'None']
    """
    if found := VISA.fullmatch(text):
        vendor, product = _visa_ids(found[1], found[2])
        return UsbAddress(vendor, product, found[3] or "") if max(vendor, product) <= 0xFFFF else None
    if found := SHORT.fullmatch(text):
        return UsbAddress(int(found[1], 16), int(found[2], 16), found[3] or "")
    return None
