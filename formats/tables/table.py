"""Finding the table on a sheet, among titles, comments and footers."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, pairwise, zip_longest

import numpy as np

from photopic.formats.tables.cells import (
    THOUSANDS_OR_DECIMAL,
    TRIPLE,
    decimal_mark,
    digits,
    is_gap,
    is_number,
    units_in,
)
from photopic.formats.tables.names import channel_in, meaning
from photopic.formats.tables.sheets import Row, Sheet, padded
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError

# Not #ff0000 or #1, which are names, nor a spreadsheet's #DIV/0!
COMMENT = re.compile(r"#(?![0-9a-fA-F]{6}$|\d+(\s|$)|N/A|[A-Z/0]+[!?])|%|//")
BARE_TRIPLE = re.compile(r"[(\[]?\s*([-+.\de]+)[, ]+([-+.\de]+)[, ]+([-+.\de]+)\s*[)\]]?")
SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|mean|average|count)\W*")
LOOKED_AT = 500  # rows that show where the table starts


@dataclass(frozen=True)
class Table:
    header: list[str]  # empty names where the file has no header
    rows: list[Row]  # each as wide as the header
    title: list[str] = field(default_factory=list)  # the lines above the header
    sections: list[str] = field(default_factory=list)  # for each row, the last line of words above it
    left_out: list[int] = field(default_factory=list)  # lines of words in and below the rows, less comments
    remarks: list[str] = field(default_factory=list)  # the words of those lines, and of comments
    above: list[list[str]] = field(default_factory=list)  # the title's cells, each over its column
    _numbers: dict[int, Floats] = field(default_factory=dict, init=False, repr=False, compare=False)

    def name(self, column: int) -> str:
        return f"'{self.header[column][:40]}'" if self.header[column] else f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows]

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"line {self.rows[row][0]}: {message}")

    def is_numeric(self, column: int) -> bool:
        """Whether most of what a column holds is numbers."""
        filled = [cell for cell in self.cells(column)[:5000] if not is_gap(cell)]
        return 2 * sum(map(is_number, filled)) >= max(len(filled), 1)

    def is_readable(self, column: int) -> bool:
        return all(is_number(cell) or is_gap(cell) for cell in self.cells(column))

    def units(self, column: int) -> set[str]:
        """Those that the column's name or cells give."""
        marked = {cell.lstrip("+-.,0123456789") for cell in self.cells(column) if not cell[-1:].isdigit()}
        return units_in(" ; ".join([self.header[column], *marked]))

    @cached_property
    def _decimal_marks(self) -> set[str]:
        numbers = (digits(cell) for _, cells in self.rows[:2000] for cell in cells[:50])
        return {decimal_mark(number) for number in numbers if number} - {""}

    def _doubtful(self, row: int, number: str, column: list[str]) -> float:
        """1,023 or 1.023, in a table that does not plainly use that mark for decimals."""
        whole = [other for other in column if other and not THOUSANDS_OR_DECIMAL.fullmatch(other)]
        if len(self._decimal_marks) == 1 and len(whole) > 3 and all(map(str.isdigit, whole)):
            return float(re.sub("[.,]", "", number))
        raise self.error(
            row, f"the mark in {number} may or may not separate thousands. Write it without one, or add a 0"
        )

    def numbers(self, column: int) -> Floats:
        """NaN stands for a gap."""
        if column not in self._numbers:
            self._numbers[column] = self._parse(column)
        return self._numbers[column]

    def _parse(self, column: int) -> Floats:
        cells, marks = self.cells(column), self._decimal_marks
        found = [digits(cell) or "" for cell in cells]
        trusted = {*marks, *("" if marks else ".")} - ({","} if len(marks) == 2 else set())
        if len(marks) == 2 and "," in map(decimal_mark, found) and "." not in map(decimal_mark, found):
            trusted = {","}
        values = np.full(len(cells), np.nan)
        for row, (cell, number) in enumerate(zip(cells, found, strict=True)):
            if not number and is_gap(cell):
                continue
            if number and number[-4:-3] not in trusted and THOUSANDS_OR_DECIMAL.fullmatch(number):
                values[row] = self._doubtful(row, number, found)
            elif number and math.isfinite(value := float(number.replace(",", "."))) and abs(value) < 1e30:
                values[row] = value
            else:
                raise self.error(
                    row, f"{self.name(column)} is '{cell[:40]}', which is not a number. Mend that cell"
                )
        return values


def numeric_places(cells: list[str]) -> frozenset[int]:
    return frozenset(i for i, cell in enumerate(cells) if is_number(cell) or TRIPLE.fullmatch(cell))


def _first_data_row(rows: list[Row]) -> int | None:
    """The first row with numbers where most rows have them, and with no words there."""
    places = [frozenset() if COMMENT.match(cells[0]) else numeric_places(cells) for _, cells in rows]
    counts = Counter(filter(None, places))
    usual = max(counts, key=lambda found: counts[found] * len(found), default=frozenset())
    for row, ((_, cells), found) in enumerate(zip(rows, places, strict=True)):
        filled = {i for i in usual if i < len(cells) and cells[i]}
        wordless = all(i in found or is_gap(cells[i]) for i in filled)
        if found & usual and wordless and (2 * len(filled) > len(usual) or min(usual) in found):
            return row
    return None


def _uncommented(cells: list[str], aligned: bool) -> list[str]:
    first = re.sub(r"^(#+|//|%+(?=\s*[a-zA-Z]|$)(?! ?(?i:white|gr[ae]y)))\s*", "", cells[0])
    return [first, *cells[1:]] if first or aligned else cells[1:]


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """A header with channels above it, each over its own columns as a merged cell is."""
    if len({channel_in(cell) for cell in upper} - {""}) < 2:
        return lower
    header, over = [], ""
    for i, name in enumerate(lower):
        over = channel_in(upper[i]) if i < len(upper) and upper[i] else over
        header.append(f"{over} {name}".strip() if name and not channel_in(name) else name or over)
    return header


def counts_repeats(cells: list[str]) -> bool:
    """Numbers in a header can only count its repeats. Any others make it data, with a fault."""
    numbers = [cell for cell in cells if is_number(cell)]
    return numbers == [str(i + 1) for i in range(len(numbers))]


def _header(rows: list[Row], start: int, aligned: bool, is_header: Callable[[list[str]], bool]) -> int | None:
    width = len(rows[start][1])
    for row in reversed(range(start)):
        cells = _uncommented(rows[row][1], aligned)
        counting = counts_repeats(cells)
        if cells and counting and is_header(cells) and ((aligned and len(cells) > 1) or len(cells) == width):
            return row
    return None


def _is_faulty_data(cells: list[str], below: list[str]) -> bool:
    """A row that has a fault in one of its numbers must not pass for a title."""
    wanted, found = numeric_places(below), numeric_places(cells)
    mostly = len(found & wanted) >= max(len(wanted) - 1, 1 if 0 in found else 2)
    return mostly and len(cells) >= max(wanted) + 1 and not COMMENT.match(cells[0])


def _is_units_row(cells: list[str]) -> bool:
    def is_unit(cell: str) -> bool:
        return not is_number(cell) and bool(units_in(cell) or re.fullmatch(r"[(\[].*[)\]]", cell))

    return any(map(is_unit, cells)) and not numeric_places(cells)


def _is_remark(words: list[str], aligned: bool) -> bool:
    numbers = len(numeric_places(words))
    if aligned:
        return len(words) == 1 and not numbers
    return not is_number(words[0]) and numbers < 2


def _body(header: list[str], rows: list[Row], title: list[str], aligned: bool) -> Table:
    table = Table(header, [], title)
    section, repeated = "", [name.lower() for name in header if name]
    for line, cells in rows:
        words = [cell for cell in cells if cell]
        if [name.lower() for name in _uncommented(words, False)] == repeated:
            continue
        is_total = SUMMARY.fullmatch(words[0]) and line == rows[-1][0] and table.rows
        # In a table of one column, a word among the numbers is a fault.
        may_remark = len(header) > 1 or line == rows[-1][0]
        if COMMENT.match(words[0]) or is_total or (may_remark and _is_remark(words, aligned)):
            section = " ".join(words)
            table.remarks.append(section)
            table.left_out.extend([] if COMMENT.match(words[0]) else [line])
            continue
        if len(cells) > len(header) and any(map(is_number, cells[len(header) :])):
            raise InputError(
                f"line {line}: there are more cells than the header has. Name every column, and quote a "
                "cell that holds the separator"
            )
        if len(cells) < len(header) and not aligned:
            raise InputError(
                f"line {line}: a cell is missing, and blanks do not show which. Write NaN for it"
            )
        table.rows.append((line, padded(cells, len(header))))
        table.sections.append(section)
    return table


def _with_triples_split(table: Table) -> Table:
    """A cell such as [255, 0, 0] becomes three."""
    for column in range(len(table.header) if table.rows else 0):
        pattern = BARE_TRIPLE if meaning(table.header[column]).kind in ("level", "label") else TRIPLE
        if pattern.fullmatch(table.rows[0][1][column]):
            found = [pattern.fullmatch(cell) for cell in table.cells(column)]
            parts = [list(match.groups()) if match else None for match in found]
            rows = [
                (line, [*cells[:column], *(three or [cells[column]] * 3), *cells[column + 1 :]])
                for (line, cells), three in zip(table.rows, parts, strict=True)
            ]
            name = table.header[column]
            letters = re.search("(?i)xyy|xyz|yxy", name)
            names = list(letters[0] if letters else "rgb") if name else [""] * 3
            header = [*table.header[:column], *names, *table.header[column + 1 :]]
            return _with_triples_split(replace(table, header=header, rows=rows))
    return table


def find_table(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The rows under the last line above the numbers that `is_header` accepts, or under no header."""
    rows = sheet.rows
    start = _first_data_row(rows[:LOOKED_AT])
    if start is None:
        return None
    place = _header(rows, start, sheet.aligned, is_header)
    if place is None:
        width = Counter(len(cells) for _, cells in rows[start:] if numeric_places(cells))
        header = [""] * (max(width) if sheet.aligned else width.most_common(1)[0][0])
        usual = rows[start][1]
        while start and _is_faulty_data(rows[start - 1][1], usual):
            start -= 1
        place = start
    else:
        header, start = _uncommented(rows[place][1], sheet.aligned), place + 1
        if _is_units_row(units := rows[start][1]):
            pairs = zip(header, padded(units, len(header)), strict=True)
            header = [f"{name} {unit}".strip() for name, unit in pairs]
            start += 1
        if place and sheet.aligned:
            header = _stacked(rows[place - 1][1], header)
    title = [" ".join(filter(None, cells)) for _, cells in rows[:place]]
    table = _body(header, rows[start:], title, sheet.aligned)
    if not any(header):  # then nothing shows for sure where the table starts
        table.left_out[:0] = [line for line, cells in rows[:place] if line and not COMMENT.match(cells[0])]
    above = [cells for _, cells in rows[:place]] if sheet.aligned else []
    return _with_triples_split(replace(table, above=above))


def upright(sheet: Sheet) -> Sheet:
    """A sheet with its levels across is turned so that they run down."""
    long = [cells for _, cells in sheet.rows[:LOOKED_AT] if len(numeric_places(cells)) >= 4]
    labels = [next(filter(None, cells)) for cells in long]
    if not long or len(long) == LOOKED_AT or sum(map(is_number, labels[1:])) not in (0, len(long) - 1):
        return sheet
    if is_number(labels[-1]):
        across = (
            is_number(labels[0])
            and len(long) <= 5
            and len(numeric_places(long[0])) >= len(long) + 4
            and all(long[0][1:])
        )
    else:
        channels = [channel_in(label) for label in labels[1:]]
        by_channel = all(channels) and len(set(channels)) == len(channels) > 0 and not channel_in(labels[0])
        across = by_channel or any(meaning(label).kind == "level" for label in labels[:2])
        across = across or (bool(channel_in(labels[0])) and meaning(labels[-1]).kind in ("light", "y", "z"))
        across = across and len(set(labels)) > 1 and len(long) < len(long[0]) + 20
        if by_channel:
            long[0] = ["level", *long[0][1:]]
    if not across:
        return sheet
    columns = zip_longest(*long, fillvalue="")
    above = [(0, [" ".join(cells)]) for _, cells in sheet.rows[:20] if not numeric_places(cells)]
    # The heading over each long row goes over its column.
    runs = [
        list(run) for _, run in groupby(sheet.rows[:LOOKED_AT], lambda row: len(numeric_places(row[1])) >= 4)
    ]
    over = {id(run[0][1]): " ".join(filter(None, before[-1][1])) for before, run in pairwise(runs)}
    if sum(id(cells) in over for cells in long) > 1:
        above = [row for row in above if row[1][0].strip() not in over.values()]
        above.append((0, [over.get(id(cells), "") for cells in long]))
    turned = [(place, list(cells)) for place, cells in enumerate(columns, 1) if any(cells)]
    return Sheet(above + turned, sheet.name)
