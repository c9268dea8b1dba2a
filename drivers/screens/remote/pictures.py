"""What a remote painter is told to draw. It draws only pixels, so text is set here."""

import textwrap
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from photopic.drivers.screens.notices import INK, corner, font_pixels
from photopic.drivers.screens.remote.exchange import Answer
from photopic.drivers.screens.screen import Spot
from photopic.drivers.screens.stimulus import Stimulus
from photopic.solvers.arrays import Code, Ints, as_code

AIMING_GREY = 110  # of 255
# In pixels. Each pixel goes to the painter as text, which Octave is slow to read.
LARGEST_FONT, LONGEST_ARM = 22, 100
NARROWEST = 240  # window that has room for a message beside the cross
COLUMNS = 60  # letters in a line

Size = tuple[int, int]


def _picture(top: int, surround: Code, rect: list[int], tile: Ints) -> Answer:
    rows, columns, _ = tile.shape
    layout = {"top": top, "surround": list(surround), "rect": rect, "columns": columns, "rows": rows}
    return {**layout, "tile": tile.ravel().tolist()}


def _grey_picture(top: int, surround: Code, place: Size, greys: Ints) -> Answer:
    """The greys are out of 255."""
    tile = np.repeat((greys * top // 255)[..., None], 3, axis=2)
    return _picture(top, surround, [*place, greys.shape[1], greys.shape[0]], tile)


def of_stimulus(stimulus: Stimulus, screen: Size) -> Answer:
    size = stimulus.size(*screen)
    place = [(whole - part) // 2 for whole, part in zip(screen, size, strict=True)]
    return _picture(stimulus.top, stimulus.surround, [*place, *size], stimulus.tile())


@cache
def _font(pixels: int) -> ImageFont.FreeTypeFont:
    from matplotlib import get_data_path  # Pillow's own font lacks the field's symbols

    return ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), pixels)


def _set_text(text: str, screen: Size, ink: int, paper: int) -> Ints:
    size = min(font_pixels(screen[1]), LARGEST_FONT)
    columns = max(min(COLUMNS, int(screen[0] / (0.6 * size)) - 2), 1)
    lines = "\n".join(textwrap.fill(line, columns) for line in text.splitlines())
    *_, width, height = ImageDraw.Draw(Image.new("L", (1, 1))).textbbox((0, 0), lines, _font(size))
    page = Image.new("L", (int(width) + size, int(height) + size), paper)
    ImageDraw.Draw(page).text((size // 2, size // 2), lines, ink, _font(size))
    return np.asarray(page, dtype=int)[: screen[1], : screen[0]]


def of_notice(text: str, place: Spot, over: Stimulus, screen: Size) -> Answer:
    """On the colour that fills the screen, or else on the surround."""
    greys = _set_text(text, screen, INK, 0)
    behind = as_code(over.tile()[0, 0]) if over.uniform else over.surround
    return _grey_picture(over.top, behind, corner(place, (greys.shape[1], greys.shape[0]), screen), greys)


def _cross(reach: int) -> Ints:
    """With a ring, to centre and focus on."""
    down, across = np.indices((2 * reach,) * 2) - reach + 0.5
    lit = (np.minimum(abs(down), abs(across)) < 1) | (abs(np.hypot(down, across) - reach / 2) < 1)
    return np.where(lit, 255, AIMING_GREY)


def of_aiming_pattern(message: str, spot: Spot, screen: Size) -> Answer:
    reach = int(np.clip(min(screen) // 8, 2, LONGEST_ARM))
    x, y = (int(share * whole) for share, whole in zip(spot, screen, strict=True))
    text = _set_text(message, screen, 255, AIMING_GREY)
    rows, columns = text.shape
    left = int(np.clip(x - columns // 2, 0, screen[0] - columns))
    parts = [(np.array([y - reach, x - reach]), _cross(reach))]
    if screen[0] >= NARROWEST:
        parts.append((np.array([y + reach if spot[1] <= 0.5 else y - reach - rows, left]), text))
    first = np.min([start for start, _ in parts], axis=0)
    greys = np.full(np.max([start + part.shape for start, part in parts], axis=0) - first, AIMING_GREY)
    for start, part in parts:
        down, across = start - first
        greys[down:, across:][: part.shape[0], : part.shape[1]] = part
    return _grey_picture(255, (AIMING_GREY,) * 3, (int(first[1]), int(first[0])), greys)
