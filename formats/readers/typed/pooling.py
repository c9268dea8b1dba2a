"""Which blocks make one measurement: repeats and channels do, different settings never."""

import re
from dataclasses import replace

import numpy as np

from photopic.formats.readers.typed.blocks import MANY_REPEATS, Block
from photopic.formats.readers.typed.light import REPEATS_AGREE, are_channels, hue
from photopic.formats.tables.headings import (
    channel_of,
    differ_in_setting,
    differ_in_value,
    gist,
    is_repeat,
    words,
)
from photopic.formats.tables.names import CHANNEL_WORDS, DIRECTIONS, RGB
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

AGREE = 0.03  # blocks that differ by more throughout are not repeats, unless the file calls them so
NUMBERED = re.compile(r"(?i)(channel|gun|primary|phosphor|colou?r)s?\W*\d$")
COMPARED = 4  # a block is held against this many at each end of a set


def _ramp(block: Block, way: tuple[int, int, int]) -> Floats:
    along = [
        (max(patch), Y) for patch, Y in block.patches.items() if patch == tuple(max(patch) * on for on in way)
    ]
    return np.array(sorted(along)).reshape(-1, 2)


def _paired(one: Block, other: Block) -> Floats:
    """Rows of the two blocks' luminances at the same patches, from dark to bright."""
    pairs = [(Y, other.patches[patch]) for patch, Y in one.patches.items() if patch in other.patches]
    for way in DIRECTIONS.values() if len(pairs) < 4 else ():
        ours, theirs = _ramp(one, way), _ramp(other, way)
        if len(theirs) > 3:  # the square root of a display's curve is nearly straight
            between = np.interp(ours[:, 0], theirs[:, 0], np.abs(theirs[:, 1]) ** 0.5, np.nan, np.nan) ** 2
            pairs += [pair for pair in zip(ours[:, 1], between, strict=True) if np.isfinite(pair[1])]
    return np.array(sorted(set(pairs), key=sum)).reshape(-1, 2)


def difference(one: Block, other: Block) -> float | None:
    """By what share they differ throughout a part of the range, or None if they share too few patches."""
    pairs = _paired(one, other)
    if len(pairs) < 3 or pairs.max() <= 0:
        return None
    # The floor keeps a meter's noise in the dark from counting.
    shares = (pairs[:, 0] - pairs[:, 1]) / np.maximum(pairs.max(axis=1), 0.1 * pairs.max())
    thirds = np.array_split(shares, min(3, len(shares) // 3))
    return max(abs(float(np.median(third))) for third in thirds)


def _called_repeat(block: Block) -> bool:
    return bool(block.repeats) or is_repeat(block.heading or block.about)


def _said(block: Block) -> list[str]:
    return [word for word in words(" ".join(block.heading or block.about[-1:])) if word not in CHANNEL_WORDS]


def _fits(block: Block, pool: list[Block], follows: bool) -> bool:
    """A block that shares no patches with a pool belongs to it only if it follows it, or is named alike."""
    same_rows = pool[-1].layout is block.layout and pool[-1].heading == block.heading
    if block.repeats > MANY_REPEATS and follows and same_rows:
        return True
    agrees = False
    for other in pool if len(pool) <= 2 * COMPARED else pool[:COMPARED] + pool[-COMPARED:]:
        apart = difference(block, other)
        alike = gist(" ".join(block.heading)) == gist(" ".join(other.heading))
        limit = REPEATS_AGREE if _called_repeat(block) and (alike or len(block.heading) == 1) else AGREE
        if differ_in_setting(block.about, other.about) or (apart or 0) > limit:
            return False
        if apart is not None and differ_in_value(block.about, other.about):
            return False
        agrees = agrees or apart is not None
    return agrees or follows or (bool(_said(block)) and _said(block) == _said(pool[0]))


def with_channels(blocks: list[Block]) -> tuple[list[Block], list[str]]:
    """Blocks that name no channel get that of their heading or their colour. And a note, if need be."""
    bare = [block for block in blocks if not any(block.channels)]
    told, notes = [channel_of(block.about) for block in bare], []
    if len(set(told) & set(RGB)) < 2 and not (all(told) and len(set(told)) > 1):
        told = [hue(block.xyY[np.argmax(block.xyY[:, 2])]) for block in bare]
        by = "colours"
        numbered = [block for block in bare if any(map(NUMBERED.search, block.about))]
        if not all(told) and len(numbered) == 3 and are_channels(*map(_brightest, numbered)):
            order = dict(zip(numbered, RGB, strict=True))
            told, by = [order.get(block, "grey") for block in bare], "numbers and luminances"
        if not (all(told) and set(RGB) <= set(told)):
            return blocks, []
        notes = [f"Its ramps are not labelled. Their {by} show them to be {', '.join(dict.fromkeys(told))}."]
    named = {b: replace(b, channels=[name] * len(b.rows)) for b, name in zip(bare, told, strict=True)}
    return [named.get(block, block) for block in blocks], notes


def _brightest(block: Block) -> float:
    return float(block.xyY[:, 2].max())


def pools(blocks: list[Block]) -> list[list[Block]]:
    found: list[list[Block]] = []
    last: list[Block] = []
    for block in blocks:
        named = [pool for pool in found if _said(block) and _said(block) == _said(pool[0])]
        tried = [*named[-COMPARED:], *filter(None, [last]), *found[-2 * COMPARED :]]
        last = next((pool for pool in tried if _fits(block, pool, pool is last)), [])
        found += [last] * (not last)
        last.append(block)
    return found


def refuse_unnamed_channels(found: list[list[Block]]) -> None:
    """To pick one of these would make a channel pass for grey."""
    firsts = [pool[0] for pool in found]
    if len(found) not in (3, 4) or any(any(block.channels) for block in firsts):
        return
    blacks = [max(float(block.xyY[:, 2].min()), 0.002 * max(map(_brightest, firsts))) for block in firsts]
    blue, red, green, *grey = sorted(map(_brightest, firsts))
    adds_up = not grey or abs(grey[0] / (red + green + blue) - 1) < 0.3
    named = differ_in_setting(firsts[0].about, firsts[1].about)
    one_black = max(blacks) < 1.5 * min(blacks)  # a setting changes black, and a channel does not
    if are_channels(red, green, blue) and blue < 0.3 * green and adds_up and one_black and not named:
        raise InputError(
            f"its {len(found)} ramps differ too much to be repeats, and look like those of the channels. "
            "Name each red, green, blue or grey: in a heading above it, or with --columns if they are "
            "columns"
        )


def pooling_notes(pool: list[Block]) -> tuple[list[str], list[Finding]]:
    """Blocks that agree may yet be of two displays, if their headings differ in more than a repeat's."""
    rivals = [pool[0], *(block for block in pool[1 : 8 * COMPARED] if difference(block, pool[0]) is not None)]
    names = {" ".join(gist(b.about[-1])): b.name for b in rivals if b.about and not _called_repeat(b)}
    if len(rivals) < 2 or pool[0].repeats:
        return [], []
    alike = len({block.name for block in rivals}) < len(rivals)
    shown = "; ".join(b.place if alike else b.name for b in rivals[:6]) + "; ..." * (len(rivals) > 6)
    if len(names.keys() - {""}) < 2:
        return [f"Blocks that agree were pooled as repeats ({shown})."], []
    message = f"Blocks with different headings agree, and were pooled as repeats ({shown})."
    advice = "If they are of different displays or settings, give --pick the heading of one."
    return [], [Finding("import", message, advice)]
