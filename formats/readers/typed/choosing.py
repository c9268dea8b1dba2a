"""The blocks of every sheet, and the choice among them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from photopic.formats.readers.imported import Hints, NoRamp, picked
from photopic.formats.readers.typed.blocks import FEWEST_LEVELS, Block, read_blocks
from photopic.formats.readers.typed.layout import is_header
from photopic.formats.readers.typed.levels import listed_levels
from photopic.formats.readers.typed.pooling import pools, refuse_unnamed_channels, with_channels
from photopic.formats.readers.typed.reshaping import hex_as_codes, spectra_down
from photopic.formats.readers.typed.understanding import Unlevelled, understand
from photopic.formats.tables.blocks import cut
from photopic.formats.tables.cells import units_in
from photopic.formats.tables.headings import CORRECTED, NATIVE, channel_of, is_repeat, words
from photopic.formats.tables.sheets import Sheet
from photopic.formats.tables.table import Table, find_table, numeric_places, upright
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

NOT_NATIVE = CORRECTED | {"fit", "fitted", "model", "bittest"}


@dataclass(frozen=True)
class Page:
    """What was found on a sheet."""

    name: str
    blocks: list[Block]
    fault: InputError | None = None  # why it cannot be imported
    weight: int = 0  # 0: no readings; 1: numbers with no header, or with no black; 2: a ramp
    notes: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)


def _has_ramp_rows(piece: Sheet) -> bool:
    return sum(len(numeric_places(cells)) > 1 for _, cells in piece.rows[:200]) >= FEWEST_LEVELS


def _tables(sheet: Sheet) -> tuple[list[Table], InputError | None]:
    """And the first fault in what could be a ramp."""
    tables, fault = [], None
    for piece in cut(upright(hex_as_codes(spectra_down(sheet))), is_header):
        try:
            tables += [table for table in [find_table(piece, is_header)] if table and table.rows]
        except InputError as error:
            fault = fault or (error if _has_ramp_rows(piece) else NoRamp(str(error)))
    # A unit that is given once holds for the whole sheet.
    said = [line for table in tables for line in (*table.title, *table.remarks)]
    own = [units_in(" ; ".join([*table.title, *table.remarks])) & {"cd/m2", "fL"} for table in tables]
    return [t if unit else replace(t, remarks=said) for t, unit in zip(tables, own, strict=True)], fault


def _levels_of(tables: list[Table], hints: Hints) -> list[list[list[str]]]:
    """--levels may cover each table, or all of them in turn."""
    levels = listed_levels(hints.levels) if hints.levels else []
    if len(levels) != sum(len(table.rows) for table in tables):
        return [levels] * len(tables)
    rest = iter(levels)
    return [[next(rest) for _ in table.rows] for table in tables]


def _weight(table: Table, error: InputError | None) -> int:
    if len(table.rows) < FEWEST_LEVELS or (isinstance(error, NoRamp) and not isinstance(error, Unlevelled)):
        return 0
    return 1 + any(table.header)


def _from_black(blocks: list[Block]) -> bool:
    """Unlike a test of a few neighbouring levels, or a spectrum that passed for a ramp."""
    return any(block.levels.min() <= 0.1 * block.levels.max() for block in blocks)


def _page(sheet: Sheet, hints: Hints) -> Page | None:
    """None if it has no table. A fault in a table of readings is the sheet's. Others are passed over."""
    tables, fault = _tables(sheet)
    if fault and not (tables and isinstance(fault, NoRamp)):
        return Page(sheet.name, [], fault, 0 if isinstance(fault, NoRamp) else 2 - sheet.spare)
    if not tables:
        return None
    blocks: list[Block] = []
    failed: list[tuple[Table, InputError]] = []
    for table, levels in zip(tables, _levels_of(tables, hints), strict=True):
        try:
            if not (found := read_blocks(understand(table, hints, levels), hints)):
                raise NoRamp("none of its readings has a value. Check that it is the right file")
            blocks += found
        except InputError as error:
            failed.append((table, error))
    weight = max((_weight(block.layout.table, None) for block in blocks), default=0)
    if failed:
        table, fault = max(failed, key=lambda pair: (_weight(*pair), len(pair[0].rows)))
        if _weight(table, fault) >= weight + bool(blocks and not weight):
            return Page(sheet.name, [], fault, min(_weight(table, fault), 2 - sheet.spare))
    page = Page(sheet.name, blocks, None, weight if _from_black(blocks) else min(weight, 1))
    for table, why in failed:
        message = f"Another table, from line {table.rows[0][0]} to {table.rows[-1][0]}, was not used."
        if _weight(table, why):
            page.warnings.append(Finding("import", message, "If it holds readings, give it a header."))
        else:
            page.notes.append(f"{message} It holds no ramp.")
    return page


def _native(names: Iterable[str]) -> list[bool]:
    """Which to keep: beside readings of the bare display, not the checks and fits that followed them."""
    said = [set(words(name)) for name in names]
    bare = any(NATIVE & one and not NOT_NATIVE & one for one in said)
    return [not (bare and NOT_NATIVE & one) for one in said]


def _joined(pages: list[Page]) -> Page | None:
    """Sheets that are named for channels or repeats make one measurement, if their readings allow it."""
    about = [(page.name, *(page.blocks[0].about if page.blocks else ())) for page in pages]
    told = [
        bool(channel_of(lines) or is_repeat(lines[:1]) or NATIVE & set(words(lines[0]))) for lines in about
    ]
    if not all(told):
        return None
    for fault in (page.fault for page in pages if page.fault and channel_of([page.name])):
        raise fault
    blocks = [replace(block, heading=(page.name, *block.heading)) for page in pages for block in page.blocks]
    if any(page.fault for page in pages) or len(pools(with_channels(blocks)[0])) > 1:
        return None
    notes = [f"The sheets {', '.join(repr(page.name) for page in pages)} were taken together."]
    notes += [note for page in pages for note in page.notes]
    return Page("", blocks, None, 2, notes, [warning for page in pages for warning in page.warnings])


def _likely(pages: list[Page]) -> list[Page]:
    best = max(page.weight for page in pages)
    likely = [page for page in pages if page.weight == best]
    if not best:
        return likely[:1]
    return [page for page, keep in zip(likely, _native(p.name for p in likely), strict=True) if keep]


def _pool_name(pool: list[Block]) -> str:
    common = [line for line in pool[0].heading if all(line in block.heading for block in pool)]
    return (
        f"{', '.join(common)[-80:] or pool[0].name}, up to {max(block.xyY[:, 2].max() for block in pool):.4g}"
    )


def _named(choices: list[list[Block]], pick: str) -> int | None:
    """The place of the one that `pick` numbers, or whose heading has its words."""
    if pick.isdecimal() and 1 <= int(pick) <= len(choices):
        return int(pick) - 1
    pattern = re.compile(rf"(?<![\w.]){re.escape(pick)}(?![\w.])", re.IGNORECASE)
    places = [i for i, pool in enumerate(choices) if any(pattern.search(block.name) for block in pool)]
    return places[0] if len(places) == 1 else None


def _blocks_of(page: Page, pick: str | None, prefix: str) -> Page:
    """One measurement of a sheet. `prefix` goes before a block's number where sheets have the plain ones."""
    if page.fault:
        raise page.fault
    blocks, notes = with_channels(page.blocks)
    choices = pools(blocks)
    # With no black in any of them, no choice would help, and the levels are the fault to name.
    if pick is None and (len(choices) == 1 or not _from_black(blocks)):
        return replace(page, blocks=choices[0], notes=page.notes + notes)
    refuse_unnamed_channels(choices)
    if len(choices) == 1:  # one of the repeats, with all its channels
        repeats: dict[int, list[Block]] = {}
        seen: Counter[str] = Counter()
        for block in blocks:
            seen[block.channels[0]] += 1
            repeats.setdefault(seen[block.channels[0]], []).append(block)
        choices = list(repeats.values())
    kept = [i for i, keep in enumerate(_native(pool[0].name for pool in choices)) if keep]
    place = _named(choices, pick) if pick is not None else kept[0] if len(kept) == 1 else None
    if place is None:
        listed = "; ".join(f"{prefix}{i}: {_pool_name(pool)}" for i, pool in enumerate(choices[:30], 1))
        differ = f"it holds {len(choices)} blocks of different settings or readings, which are not repeats"
        cause = differ if pick is None else f"it holds no sheet or block '{pick}'"
        raise InputError(f"{cause}. Choose one with --pick ({listed})")
    chosen = f"This is number {prefix}{place + 1} ({_pool_name(choices[place])})"
    notes.append(f"It holds {len(choices)} blocks. {chosen}; --pick takes another.")
    return replace(page, blocks=choices[place], notes=page.notes + notes)


def choose(sheets: list[Sheet], hints: Hints) -> Page:
    """--pick takes a sheet, SHEET.BLOCK, or a block of the only sheet that has readings."""
    pages = [page for sheet in sheets if (page := _page(sheet, hints))]
    if not pages:
        raise NoRamp(
            "it holds no table of numbers, and is no other kind of file that Photopic reads. "
            "`photopic import --help` lists them"
        )
    names, likely, pick, block = [page.name for page in pages], _likely(pages), hints.pick, None
    if pick is None and len(likely) > 1 and (joined := _joined(likely)):
        return _blocks_of(joined, None, "")
    default = next(i for i, page in enumerate(pages) if page is likely[0]) if len(likely) == 1 else None
    alone = default is not None and sum(page.weight > 0 for page in pages) == 1
    if pick is not None and pick.lower() not in map(str.lower, names):
        both = re.fullmatch(r"(\d+)\.(\d+)", pick)
        numbered = pick.isdecimal() and 1 <= int(pick) <= len(pages)
        if both and 1 <= int(both[1]) <= len(pages):
            pick, block = both.groups()
        elif alone and (not numbered or len(pools(with_channels(likely[0].blocks)[0])) > 1):
            pick, block = None, pick
    place, notes = picked(names, pick, default, "sheet")
    page = replace(pages[place], notes=notes + pages[place].notes)
    return _blocks_of(page, block, "" if alone else f"{place + 1}.")
