"""Before the measurements: the checklist, the viewing distance and the fading patches."""

from dataclasses import dataclass
from typing import Any

from photopic.measure.by_eye import stimuli
from photopic.measure.by_eye.pages import Dial, Page, Task, still
from photopic.solvers.by_eye.matches import CodeRange
from photopic.solvers.errors import InputError

TOP_CODES = {"lcd": 254, "crt": 255}  # on many LCDs the step up to 255 is not regulated
FUSING_DISTANCE = 7200  # pixel widths: 1.8 m for 0.25 mm, even for an acuity of 20/10
MOST_LOST = 70  # codes at either end
DIM_INK = 120  # bright text would hide the darkest patches

CHECKLIST = """\
•  The display is warm, and stands where it will be used.
•  Its resolution is the native one, as in the experiment, with no scaling.
•  Night light, automatic brightness and dynamic contrast are off.
•  In its menu, red, green and blue are at 100 %. A CRT is degaussed.
•  The room lights are off, and nothing is mirrored in the screen.
•  Your eyes are level with its middle, and you face it squarely.
•  The keyboard reaches to about 2 m from the screen.
•  Your colour vision is normal, and your age near that of your observers.

Fine lines (steps 1 and 3) and flicker (step 4) can bring on a seizure or a migraine. \
Step 4 warns first, and can be skipped."""

ADVICE = """\
In the display's own menu, try these in turn:
1.  Lower Brightness, and then Contrast, until the bright squares show.
2.  If dark squares are missing, raise Brightness or Black Level a little.
3.  If one colour's row alone lacks squares, adjust that colour's gain.
Mending one end can upset the other, so both are checked again.

If nothing helps, the codes that cannot be told apart can be left out."""


@dataclass(frozen=True)
class Preparation:
    display: str
    distance_cm: float
    settings: str
    codes: CodeRange
    faults: list[str]  # the ends at which patches stayed invisible


def _centimetres(text: str) -> float:
    try:
        distance = float(text.lower().replace(",", ".").removesuffix("cm"))
    except ValueError:
        distance = 0.0
    if not 20 <= distance <= 3000:
        raise InputError("Type a number of centimetres from 20 to 3000, such as 180.")
    return distance


def _distance_page(top: int, screen: dict[str, Any]) -> Page:
    metres = FUSING_DISTANCE * screen.get("millimetres", [0])[0] / screen.get("pixels", [1])[0] / 1000
    hint = f" On this screen that takes up to {metres:.1f} m." if 0.3 < metres < 10 else ""
    return Page(
        "distance",
        "1. Viewing distance",
        f"Move back until this square looks plain grey, with no lines.{hint} Make the matches from there.",
        "Type your distance in cm, then Enter",
        draw=still(lambda _, room: stimuli.lines((0, 0, 0), (top, top, top), room // 6 * 2)),
        parse=_centimetres,
        surround=top,
        ink=0,
    )


def _patches_page(end: str, background: int, restrict: bool = False) -> Page:
    """With `restrict` the person moves the background away from the end until every square shows."""
    bright = end == "saturation"
    steps = stimuli.SATURATION_STEPS if bright else stimuli.CUT_OFF_STEPS
    title, ink = ("2. Bright squares", 215) if bright else ("2. Dark squares", DIM_INK)
    if not restrict:
        text = "Can you see eight squares in each of the four rows? The last may show only by its edges."
        draw = still(lambda _, room: stimuli.fading_patches(background, steps, room))
        return Page(end, title, text, "Y: yes     N: no", {"y": True, "n": False}, draw, surround=0, ink=ink)
    return Page(
        f"{end} limit",
        title,
        f"Press {'Down' if bright else 'Up'} until you can just see eight squares in every row.",
        "Up, Down: adjust     Enter: all are there",
        draw=still(lambda code, room: stimuli.fading_patches(code, steps, room)),
        dial=Dial(
            background,
            background - MOST_LOST * bright,
            background + MOST_LOST * (not bright),
            {"up": 1, "down": -1},
        ),
        surround=0,
        ink=ink,
    )


def fading_patches(top: int) -> Task[tuple[CodeRange, list[str]]]:
    """The codes to use, and the ends that were left faulty."""
    yield Page(
        "demonstration",
        "2. Fading squares: an example",
        "Each row has eight squares, which fade towards the right. On the next two pages they are much "
        "fainter. You may come close to look.",
        "Enter: go on",
        draw=still(lambda _, room: stimuli.fading_patches(top, stimuli.DEMONSTRATION_STEPS, room)),
        surround=0,
    )
    ends = {"cut-off": 0, "saturation": top}
    while True:
        faults = []
        for end in ("saturation", "cut-off"):
            if not (yield _patches_page(end, ends[end])):
                faults.append(end)
        if not faults:
            return CodeRange(0, top), []
        keys = "Enter: check again     L: leave those codes out     K: keep all codes anyway"
        choices = {"enter": "again", "l": "restrict", "k": "keep"}
        remedy = yield Page("advice", "2. Some squares are missing", ADVICE, keys, choices)
        if remedy == "keep":
            return CodeRange(0, top), faults
        if remedy == "restrict":
            break
    still_faulty = []
    for end in faults:
        limit = yield _patches_page(end, ends[end], restrict=True)
        if abs(limit - ends[end]) in (0, MOST_LOST):  # not moved, or moved in vain
            still_faulty.append(end)
        ends[end] = limit
    return CodeRange(ends["cut-off"], ends["saturation"]), still_faulty


def prepare(screen: dict[str, Any]) -> Task[Preparation]:
    yield Page("checklist", "Calibration by eye: check these first", CHECKLIST, "Enter: all is ready")
    display = yield Page(
        "display",
        "1. The kind of display",
        "Is it a flat panel or a projector (LCD, OLED, DLP), or a picture tube (CRT)?",
        "L: flat panel or projector     C: picture tube",
        {"l": "lcd", "c": "crt"},
    )
    distance = yield _distance_page(TOP_CODES[display], screen)
    codes, faults = yield from fading_patches(TOP_CODES[display])
    settings = yield Page(
        "settings",
        "2. The display's settings",
        "The calibration holds only while they stay as they are now. Note them for the record, as in "
        "“brightness 40, contrast 70, mode Custom”, and lock the menu if you can.",
        "Type them, then Enter",
        parse=str.strip,
    )
    return Preparation(display, distance, settings, codes, faults)
