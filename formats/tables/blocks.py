"""Cutting a sheet into the tables that lie on it, side by side or one under the other."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby, pairwise

from photopic.formats.tables.cells import is_gap, is_number
from photopic.formats.tables.headings import is_telling
from photopic.formats.tables.sheets import Row, Sheet, make_sheet
from photopic.formats.tables.table import COMMENT, LOOKED_AT, SUMMARY, counts_repeats, numeric_places

IsHeader = Callable[[list[str]], bool]
MOST_BLOCKS = 500


def _first(cells: list[str]) -> str:
    return next(filter(None, cells))


def _is_header_row(cells: list[str], is_header: IsHeader) -> bool:
    filled = [cell for cell in cells if cell]
    named_value = len(filled) == 2 and is_telling(filled[0]) and len(filled[1]) < 2  # Setting, B
    worded = len(filled) > 1 and not is_number(filled[0])
    return worded and counts_repeats(cells) and not named_value and is_header(cells)


def _is_prose(cells: list[str], usual: set[frozenset[int]], is_header: IsHeader) -> bool:
    """Whether a row could be a title or a header. `usual` are the places of the numbers in most rows."""
    first = _first(cells)
    if is_number(first) or is_gap(first):
        return False
    numbers = numeric_places(cells)
    pairs = 2 * len(numbers) <= sum(map(bool, cells)) and numbers not in usual  # names with their values
    return pairs or bool(COMMENT.match(first)) or _is_header_row(cells, is_header)


def _is_heading(run: list[Row], start: list[str], below: list[str]) -> bool:
    """Whether rows of words among the numbers head those below, and are not readings with a fault."""
    if len(numeric_places(below)) < 2:
        return False
    afresh = _first(below) == _first(start) and is_number(_first(below))
    told = any(is_telling(_first(cells)) for _, cells in run) and not is_telling(_first(below))
    return told or (afresh and all(_first(cells)[0].isalpha() for _, cells in run))


def _as_comment(run: list[Row]) -> Row:
    return run[0][0], ["# " + "; ".join(" ".join(filter(None, cells)).lstrip("# ") for _, cells in run)]


def _down(sheet: Sheet, is_header: IsHeader) -> list[Sheet]:
    """A header starts a new table, with the headings above it. Other headings become comments."""
    counts = Counter(numeric_places(cells) for _, cells in sheet.rows[:LOOKED_AT])
    usual = {places for places, n in counts.items() if len(places) > 1 and n > max(3, counts.total() / 5)}
    grouped = groupby(sheet.rows, lambda row: _is_prose(row[1], usual, is_header))
    runs = [(prose, list(run)) for prose, run in grouped]
    pieces: list[list[Row]] = [[]]
    start: list[str] = []  # the first row of numbers of the last piece
    header: list[str] = []
    for (prose, run), (_, below) in pairwise([*runs, (False, [])]):
        if prose and not below and start and is_number(_first(start)) and run[0][0] > pieces[-1][-1][0] + 1:
            run = [(line, [" ".join(filter(None, cells))]) for line, cells in run]  # a footer, set apart
        if not prose or not below:
            pieces[-1] += run
            start = start or run[0][1]
            continue
        headers = [i for i, (_, cells) in enumerate(run) if _is_header_row(cells, is_header)]
        again = len(run) == 1 and run[0][1] == header  # as at the top of each page
        if headers and start and not again and len(pieces) < MOST_BLOCKS:
            total = int(bool(SUMMARY.fullmatch(_first(run[0][1]))))
            pieces[-1] += run[: total if headers[0] else 0]
            pieces.append([])
            run, start = run[total if headers[0] else 0 :], []
            headers = [i for i, (_, cells) in enumerate(run) if _is_header_row(cells, is_header)]
        after = headers[-1] + 1 if headers else 0
        header = run[after - 1][1] if headers else header
        if run[after:] and (start or headers) and _is_heading(run[after:], start or ["-"], below[0][1]):
            run = [*run[:after], _as_comment(run[after:])]
        pieces[-1] += run
    return [replace(sheet, rows=rows) for rows in pieces]


def _across(sheet: Sheet, is_header: IsHeader) -> list[Sheet]:
    """Empty columns part tables whose headers are on different lines. The rest share their rows."""
    used = sorted({i for _, cells in sheet.rows for i, cell in enumerate(cells) if cell})
    edges = [0, *(right for left, right in pairwise(used) if right > left + 1)]
    if not sheet.aligned or not 1 < len(edges) <= 50:
        return [sheet]

    def part(left: int, right: int | None) -> Sheet:
        return make_sheet([(line, cells[left:right]) for line, cells in sheet.rows], sheet.name)

    def lines(piece: Sheet) -> tuple[set[int], set[int]]:
        """Those of its headers, and those of its numbers."""
        headers = {line for line, cells in piece.rows if _is_header_row(cells, is_header)}
        return headers, {line for line, cells in piece.rows if numeric_places(cells)} - headers

    cuts, (headers, numbers) = [0], lines(part(0, edges[1]))
    for left, right in zip(edges[1:], [*edges[2:], None], strict=True):
        own_headers, own_numbers = lines(part(left, right))
        within = len(own_numbers) > 3 and own_numbers <= numbers  # fewer are a note at the side
        shared = own_headers == headers if own_headers and headers else within
        if own_numbers and numbers and not shared and own_numbers != numbers:
            cuts.append(left)
            headers, numbers = own_headers, own_numbers
        headers, numbers = headers or own_headers, numbers or own_numbers
    return [part(left, right) for left, right in zip(cuts, [*cuts[1:], None], strict=True)]


def cut(sheet: Sheet, is_header: IsHeader) -> list[Sheet]:
    """A sheet for each table, with its headings."""
    stacked = [piece for strip in _across(sheet, is_header) for piece in _down(strip, is_header)]
    return [piece for band in stacked for piece in _across(band, is_header) if piece.rows]
