"""What one cell holds: a number, a gap, a unit."""

import re

# Characters that word processors, web pages and East Asian keyboards put in place of plain ones.
PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "−–‐’\xa0\u2009\u202f\u3000", "---'    ", "\u200b\u200e\u200f\ufeff"
)
GAPS = {"", "nan", "-nan", "na", "n/a", "n.a.", "<na>", "null", "none", "-", "--", "—", "?", "#n/a", "#nv"}
UNITS = {
    "cd/m2": r"cd\s*[/_.·*]?\s*(?:per\s*)?(?:sq\.?\s*m|m\s*(?:\^|\*\*)?\s*[-⁻]?[2²]?)|nits?",
    "fL": r"fl|ft[-. ]*l(?:amberts?)?|(?:foot|ft)[-_ ]*lamberts?",
    "%": r"%|percent|pct|ire",
    # None of these can be turned into cd/m² without more facts.
    "other": r"lux|lx|[mµμ]v|\(v\)|volts?|[mµμu]w|mcd(?:/m\^?[2²])?|a\.u\.|counts",
}
UNIT = {name: re.compile(rf"(?<![a-z])(?:{text})(?![a-z])", re.IGNORECASE) for name, text in UNITS.items()}
SUFFIX = re.compile(rf"(?<=\d)\s*(?:{UNITS['cd/m2']}|{UNITS['fL']}|%|nm)$", re.IGNORECASE)

NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
HEX = re.compile(r"#[0-9a-fA-F]{6}")
TRIPLE = re.compile(r"[(\[]\s*([-+.\de]+)[, ]+([-+.\de]+)[, ]+([-+.\de]+)\s*[)\]]")


def plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(PLAIN).strip()


def is_gap(cell: str) -> bool:
    return plain(cell).lower() in GAPS


def units_in(text: str) -> set[str]:
    """The keys of `UNITS` that a heading or a cell names.

    >>> units_in("Luminance (ft-L)"), units_in("flare")
    ({'fL'}, set())
    """
    return {name for name, pattern in UNIT.items() if pattern.search(plain(text))}


def digits(cell: str) -> str | None:
    """A number without its unit and grouping marks, or None if the cell holds none.

    >>> digits("1.234,5 cd/m²"), digits("−0,5"), digits("about 3")
    ('1234,5', '-0,5', None)
    """
    if NUMBER.fullmatch(cell):
        return cell
    text = SUFFIX.sub("", plain(cell).removeprefix("'")) if len(cell) < 60 else ""
    if NUMBER.fullmatch(text):
        return text
    grouped = GROUPED.fullmatch(text)
    return text.replace(grouped[1], "") if grouped else None


def is_number(cell: str) -> bool:
    return digits(cell) is not None


def decimal_mark(number: str) -> str:
    """The mark that `digits` proves to be the decimal one, or "". 1,023 proves nothing."""
    if THOUSANDS_OR_DECIMAL.fullmatch(number):
        return ""
    return "." if "." in number else "," if "," in number else ""
