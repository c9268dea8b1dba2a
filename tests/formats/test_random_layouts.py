"""One known display, laid out at random. A file opens right or is refused with its cause."""

import io
import random
import re
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import openpyxl
import pytest

from photopic.formats.importing import recognise
from photopic.formats.readers.imported import Hints
from photopic.solvers.errors import InputError

SPANS, BLACK, GAMMA = np.array([23.0, 81.0, 9.0]), 0.4, 2.2
WAYS = {"grey": (1, 1, 1), "red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1)}
NAMES = {
    "level": ["level", "Input", "Grey", "Gray level", "DAC", "RGB", "pixel value"],
    "Y": ["Y", "Lum", "Luminance (cd/m2)", "reading", "Lv"],
    "grey": ["White", "RGB", "grey lum", "R+G+B", "all"],
    "red": ["R", "Red", "lumRed"],
    "green": ["G", "Green", "lumGreen"],
    "blue": ["B", "Blue", "lumBlue"],
    "id": ["Measurement ID", "#", "No.", "measurement", "Reading number", "row"],
    "error": ["SE", "luminanceSte", "lum_stderr", "Std. dev.", "+/-", "Yerr"],
}
REPEATS = [
    [["Pass A", "morning"], ["Pass B", "noon"]],
    [["Run", 1], ["Run", 2]],
    [["rep 1"], ["rep 2"]],
    [[], []],
]
SETTINGS = [
    [["Brightness", 100], ["Brightness", 70]],
    [["Mode: sRGB"], ["Mode: user"]],
    [["Monitor", "A"], ["Monitor", "B"]],
]


def light(drive, gain=1.0):
    return gain * (BLACK + np.asarray(drive) ** GAMMA @ SPANS)


@dataclass
class Laid:
    content: bytes
    gains: list[float]  # of each block
    differ: bool
    channels: int
    levels: int


def as_file(rng, rows):
    if rng.random() < 0.2:
        book = openpyxl.Workbook()
        extras = [
            [["Distance", 57], ["Meter", "LS-110"]],
            [["level", "Y"], *([v] for v in range(0, 256, 51))],
        ]
        for sheet in [*extras[: rng.randint(0, 2)], rows]:
            page = book.create_sheet()
            for row in sheet:
                page.append([None if cell == "" else cell for cell in row])
        book.save(content := io.BytesIO())
        return content.getvalue()
    separator, mark = rng.choice([",.", ";,", "\t.", ";."])
    cells = [[f"{c:.4f}".replace(".", mark) if isinstance(c, float) else str(c) for c in row] for row in rows]
    return "\n".join(map(separator.join, cells)).encode()


def lay_out(rng):
    codes = list(range(0, 256, rng.choice([15, 17, 51])))[:: rng.choice([1, 1, -1])]
    channels = rng.choice([["Y"], ["Y"], ["red", "green", "blue"], ["grey", "red", "green", "blue"]])
    headed, count, differ = rng.random() < 0.8, rng.choice([1, 2, 2]), rng.random() < 0.4
    roles = ["id"] * (rng.random() < 0.3) + ["level", *channels] + ["error"] * (rng.random() < 0.3)
    style = rng.randrange(3)
    header = [
        NAMES[role][style] if role in ("red", "green", "blue") else rng.choice(NAMES[role]) for role in roles
    ]
    headings = rng.choice([*SETTINGS, [[], []]] if differ else REPEATS)
    # A setting that is named may leave the light as it was.
    gains = [1.0, rng.choice([0.75, 0.88] + [0.99] * bool(headings[0])) if differ else 1.0][:count]

    def cell(role, place, code, gain):
        if role in ("id", "level", "error"):
            return {"id": place + 1, "level": code, "error": rng.uniform(0.001, 0.1)}[role]
        return float(light(np.multiply(WAYS.get(role, (1, 1, 1)), code / 255), gain) * rng.gauss(1, 0.001))

    bodies = [[[cell(role, *at, gain) for role in roles] for at in enumerate(codes)] for gain in gains]
    way = rng.choice(["down", "across", "column"] if headed and headings[0] else ["down", "across"])
    again = way == "across" or rng.random() < 0.7
    blocks = [
        [heading] * bool(heading) + [header] * (headed and (again or not i)) + body
        for i, (heading, body) in enumerate(zip(headings, bodies, strict=False))
    ]
    if way == "column":
        rows = [[re.sub(r"\W.*", "", headings[0][0]), *header]]
        rows += [[f"no {i + 1}", *row] for i, body in enumerate(bodies) for row in body]
    elif way == "down":
        rows = [row for block in blocks for row in block + [[]] * rng.randint(0, 2)]
    else:
        gap = rng.randint(0, 2)
        blocks[-1][:0] = [[]] * (rng.choice([0, 0, 2]) if gap and headed else 0)
        width = len(roles) + gap
        rows = [
            [c for row in line for c in (row + [""] * width)[:width]]
            for line in zip_longest(*blocks, fillvalue=[])
        ]
    rows = [["Calibration of 3 May"], []] * (rng.random() < 0.3) + rows
    return Laid(as_file(rng, rows), gains, differ and count > 1, len(channels), len(codes))


def assert_right(found, laid, gain, repeats):
    drive, Y = np.array([r.drive for r in found.readings]), [r.xyY[2] for r in found.readings]
    np.testing.assert_allclose(Y, light(drive, gain), rtol=0.006)
    assert len(Y) == laid.channels * laid.levels * repeats


def outcome(seed):
    laid = lay_out(random.Random(seed))
    try:
        found = recognise(laid.content)
    except InputError as error:
        message = str(error)
    else:
        assert not laid.differ, "different settings were pooled"
        assert_right(found, laid, 1.0, len(laid.gains))
        return "opened"
    if "--pick" in message:
        assert laid.differ, message
        for number, gain in enumerate(laid.gains, 1):
            assert_right(recognise(laid.content, Hints(pick=str(number))), laid, gain, 1)
        return "picked"
    assert "no header that says" in message or (laid.differ and "differ too much" in message), message
    return "refused"


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_no_layout_opens_wrong_and_few_are_refused(first):
    outcomes = [outcome(seed) for seed in range(first, first + 100)]
    assert outcomes.count("refused") < 12
    assert outcomes.count("picked") > 10
