"""A file as sheets of text cells."""

import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter
from dataclasses import dataclass

from photopic.formats.tables.cells import HEX, NUMBER, TRIPLE, UNIT, is_gap, is_number, plain, units_in
from photopic.formats.tables.names import channel_in
from photopic.measure.files import decode
from photopic.solvers.errors import InputError

MOST_CELLS, MOST_ROWS = 2_000_000, 200_000
LARGEST_UNPACKED = 256 * 2**20  # bytes of a workbook
TOO_LARGE = (
    f"it has more than the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. Save the table of "
    "readings by itself, and average its repeats"
)
SEPARATORS = ("\t", ";", "|", ",", " ")
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*m|\x00|^```.*|^sep=.$|^[|: ]*-{3}[-|:+ ]*$", re.MULTILINE)
WORD = re.compile(r'"([^"]*)"|([(\[][^()\[\]]*[)\]](?!\S)|\S+(?: +[(\[][^()\[\]]*[)\]])?)')

Row = tuple[int, list[str]]  # the line's number, and its cells


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]  # none is empty, and none ends in an empty cell
    name: str = ""
    aligned: bool = True  # False where blanks separate, so that an empty cell cannot be seen
    spare: bool = False  # it may well be no table of readings, so a fault in it stops no other sheet


def padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def make_sheet(rows: list[Row], name: str = "", aligned: bool = True) -> Sheet:
    if len(rows) > MOST_ROWS + 2:
        raise InputError(TOO_LARGE)
    kept = []
    for line, cells in rows:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if not all(map(is_gap, cells)):
            kept.append((line, cells))
    return Sheet(kept, name, aligned)


def _split(lines: list[str], separator: str) -> list[Row]:
    if separator == " ":
        return [(i, [a or b for a, b in WORD.findall(line)]) for i, line in enumerate(lines, 1)]
    # A stray quote in a comment would swallow the lines below it.
    quiet = (line.replace('"', "") if line.startswith("#") else line for line in lines)
    reader = csv.reader((line + "\n" for line in quiet), delimiter=separator, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error:
        return []


def _tidy_rows(rows: list[Row]) -> int:
    """How many rows hold two numbers or more, and no numbers that were left stuck together."""

    def tidy(cells: list[str]) -> bool:
        others = [
            cell for cell in cells if not (is_number(cell) or TRIPLE.fullmatch(cell) or HEX.fullmatch(cell))
        ]
        stuck = any(re.fullmatch(r"[-+.,\d]*\d[;\s]+[-+.,;\s\d]*\d", cell) for cell in others[:20])
        return len(cells) - len(others) >= 2 and not stuck

    return sum(tidy([cell.strip() for cell in cells[:40]]) for _, cells in rows)


def _log_rows(lines: list[str]) -> list[Row]:
    """The numbers of a pasted log, whose lines differ in nothing else but a channel's name."""

    def shape(line: str) -> str:
        words = re.findall(r"[^\W\d]+|[^\w\s\[\]]", NUMBER.sub("#", line))
        return " ".join(word for word in words if len(word) == 1 or not channel_in(word))

    bare = [UNIT["cd/m2"].sub("nits", re.sub(r",(?=\s|$)", " ", plain(line))) for line in lines]
    shapes = [shape(line) if len(line) < 200 else "" for line in bare]
    counts = Counter(found for found in shapes if found.count("#") >= 2)
    usual = max(counts, key=counts.__getitem__, default="")
    if counts[usual] < 4:
        return []
    rows: list[Row] = [(0, [" ".join(units_in(usual))])]
    for number, (line, found) in enumerate(zip(bare, shapes, strict=True), 1):
        channel = channel_in(" ".join(re.findall(r"[^\W\d]{2,}", line)))
        numbers = [*NUMBER.findall(line), channel or ""]
        rows.append((number, numbers if found == usual else [line]))
    return rows


def text_sheet(text: str) -> Sheet:
    ends = text.count("\n")
    # Blanks that only align columns are not counted as cells.
    if ends > MOST_ROWS + 1 or max(*map(text.count, "\t;|,"), text.count(" ") // 4) + ends > MOST_CELLS:
        raise InputError(TOO_LARGE)
    text = TERMINAL_CODES.sub("", unicodedata.normalize("NFC", text)).replace("\xa0", " ")
    lines = text.split("\n")
    sample = [line[:2000] for line in lines if line.strip()][:300]
    scores = {separator: _tidy_rows(_split(sample, separator)) for separator in SEPARATORS}
    # Blanks also split names such as "grey 2", so they must do clearly better than a real separator.
    separator = max(SEPARATORS, key=lambda mark: scores[mark] * (0.6 if mark == " " else 1))
    pairs = [line for line in sample if re.fullmatch(r"\s*\d+,\d+\s*", line)]
    if len(pairs) == scores[","] and any(re.search(r",0\d", line) for line in pairs):
        separator = "\t"  # one column with decimal commas: no whole number is written 04
    elif len(lines) < 20_000 and (scores[separator] == 0 or separator == " "):
        words = sum(bool(re.search(r"\d *[:=\]]|[:=\[] *\d", line)) for line in sample)
        headed = (
            bool(sample)
            and not NUMBER.search(sample[0])
            and len(sample[0].split()) == len(sample[-1].split())
        )
        if (scores[separator] == 0 or (2 * words > len(sample) and not headed)) and (log := _log_rows(lines)):
            return make_sheet(log)
    if scores[separator] == 0 and not pairs:
        separator = next((mark for mark in SEPARATORS[:4] if sample and mark in sample[0]), "\t")
        if separator == "," and not all("," in line for line in sample[:3]):
            separator = "\t"
    return make_sheet(_split(lines, separator), aligned=separator != " ")


def _check_unpacked(content: bytes) -> None:
    """The reader holds a sheet's whole rectangle in memory, so one far cell could use it all up."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            raise InputError(TOO_LARGE)
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
                places = re.findall(rb'<c r="([A-Z]+)(\d+)"[^>]*[^/>]?(?<!/)>', archive.read(name))
                letters = max((column for column, _ in places), key=lambda c: (len(c), c), default=b"A")
                width = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
                if width * max((int(row) for _, row in places), default=0) > MOST_CELLS:
                    raise InputError(TOO_LARGE)


def as_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return unicodedata.normalize("NFC", str(value))


def _workbook_sheets(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _check_unpacked(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        wanted = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        shown = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == wanted]
        ranges = [book.get_sheet_by_name(name) for name in shown]
        if sum((found.total_height + 1) * (found.total_width + 1) for found in ranges) > MOST_CELLS:
            raise InputError(TOO_LARGE)
        grids = {found.name: found.to_python(skip_empty_area=False) for found in ranges if found.height}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can make the reader panic, which is no Exception
        raise InputError(
            f"it is damaged, locked by a password, or no workbook ({error}). Save it again as .xlsx or CSV"
        ) from None
    sheets = []
    for name, grid in grids.items():
        sheet = make_sheet([(i, list(map(as_text, row))) for i, row in enumerate(grid, 1)], name)
        if sheet.rows and all(len(cells) == 1 for _, cells in sheet.rows):  # text pasted into one column
            sheet = Sheet(text_sheet("\n".join(as_text(row[0]) for row in grid)).rows, name)
        sheets.append(sheet)
    return sheets


def read_sheets(content: bytes) -> list[Sheet]:
    """The visible sheets that hold anything. A text file is one sheet with no name."""
    if content.startswith(WORKBOOKS):
        sheets = _workbook_sheets(content)
    else:
        text = decode(content)
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000])) > 20:
            raise InputError("it is neither text nor a workbook. Save its table as CSV")
        sheets = [text_sheet(text)]
    return [sheet for sheet in sheets if sheet.rows]
