"""The pictures of To et al. (2013), in 8-bit codes. `room` is the height, in pixels, that they may take."""

import numpy as np

from photopic.measure.by_eye.pages import Frame, Image
from photopic.solvers.arrays import Code, Ints
from photopic.solvers.samples import AXES

# The supplement's tables: the codes between one fading patch and the next, in each row.
SATURATION_STEPS = {"grey": -1, "green": -2, "red": -3, "blue": -4}
CUT_OFF_STEPS = {"grey": 3, "green": 5, "red": 5, "blue": 5}
DEMONSTRATION_STEPS = {"grey": -10, "green": -12, "red": -14, "blue": -18}
PATCHES = 8

FRAME_SECONDS, MOTION_FRAMES = 0.2, 10
PAUSE = 0.3  # seconds before a trial, so that it is seen to be a new one
BRIGHTER, DARKER = 17 / 16, 15 / 16  # of the codes


def colour(axis: str, code: float) -> Code:
    red, green, blue = (round(code) * lit for lit in AXES[axis])
    return red, green, blue


def fading_patches(background: int, steps: dict[str, int], room: int) -> Image:
    """Four rows of eight squares, which fade towards the right."""
    cell = room // 16
    image = np.empty((len(steps), 3 * cell, (3 * PATCHES + 1) * cell, 3), dtype=np.uint8)
    for row, (axis, step) in zip(image, steps.items(), strict=True):
        row[:] = colour(axis, background)
        for place in range(PATCHES):
            square = row[cell // 2 : cell // 2 + 2 * cell, (3 * place + 1) * cell : (3 * place + 3) * cell]
            square[:] = colour(axis, background + (PATCHES - place) * step)
    return image.reshape(-1, *image.shape[2:])


def lines(first: Code, second: Code, side: int) -> Image:
    """A square of one-pixel lines. They are horizontal, since a CRT smears neighbours along its scan."""
    image = np.empty((side, side, 3), dtype=np.uint8)
    image[0::2], image[1::2] = first, second
    return image


def matching_squares(
    mixed: tuple[Code, Code], solid: Code, solid_left: bool, surround: int, room: int
) -> Image:
    """Two squares that touch. An arrowhead, well below, marks the solid one."""
    side = room // 6 * 2
    squares = [lines(solid, solid, side), lines(*mixed, side)]
    image = np.full((2 * side, 2 * side, 3), surround, dtype=np.uint8)
    image[side // 2 : side // 2 + side] = np.hstack(squares if solid_left else squares[::-1])
    down, across = np.ogrid[: side // 6, : 2 * side]
    image[-(side // 6) :][np.abs(across - side // 2 - (0 if solid_left else side)) <= down] = (0, 60, 200)
    return image


def motion_frames(
    fixed: tuple[str, int], varied: tuple[str, int], brighter_moves: int, room: int
) -> list[Frame]:
    """Minimum motion: bars of two colours take turns with bright and dark bars of their mixture.

    Each frame lies a quarter of a cycle on. The varied colour's bars lead into the bright ones in the
    direction `brighter_moves` (1 is right, and -1 left), so that is the way they drift if they are brighter.
    """
    half = room // 20 * 2  # of a bar: five bars fill a square
    side = 10 * half

    def mixture(factor: float) -> Image:
        return lines(colour(fixed[0], factor * fixed[1]), colour(varied[0], factor * varied[1]), side)

    pure = [lines(colour(*bar), colour(*bar), side) for bar in (varied, fixed)]
    cycle = []
    for place, (leading, other) in enumerate([pure, [mixture(BRIGHTER), mixture(DARKER)]] * 2):
        led = (np.arange(side) // half - brighter_moves * place) % 4 >= 2
        cycle.append(Frame(np.where(np.repeat(led[:, None], 3, axis=1), leading, other), FRAME_SECONDS))
    shown = [cycle[place % 4] for place in range(MOTION_FRAMES)]
    return [Frame(None, PAUSE), *shown, Frame(None, caption="Left or right?")]


def stripes(codes: Ints, room: int) -> Image:
    row = np.repeat(codes.astype(np.uint8), 3 * room // 2 // len(codes), axis=0)
    return np.repeat(row[None], room * 2 // 3, axis=0)
