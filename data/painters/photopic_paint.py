"""Lets Photopic measure through your own PsychoPy window. This file needs only PsychoPy.

Start `photopic run --painter remote`, open the window as your experiment does, and then:

    import photopic_paint
    photopic_paint.paint(win, "http://...")  # the address that Photopic printed

To calibrate, load no gamma table. For `photopic check --linear`, load it first. Esc stops the run.
"""

from __future__ import annotations

import json
import time
from contextlib import suppress
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import numpy as np
import psychopy
from psychopy import event, visual

_FIRST_RETRY = 20  # seconds
_KEYS = {"escape": "escape", "return": "enter", "num_enter": "enter"}
_OPENER = build_opener(ProxyHandler({}))  # the address is secret, so it goes to no proxy


def _post(address: str, verb: str, **fields: object) -> Any:
    with _OPENER.open(f"{address}/{verb}", urlencode(fields).encode(), timeout=10) as reply:
        return json.load(reply)


def _describe(win: Any) -> dict[str, object]:
    width, height = map(int, win.frameBufferSize)
    facts = [
        f"PsychoPy {psychopy.__version__}",
        f"screen {win.screen}",
        f"monitor {win.monitor.name}"[:100],
        f"gamma {np.round(win.gamma, 3).tolist() if win.gamma is not None else 'as the system has it'}",
        f"useFBO {win.useFBO}",
    ]
    # Without a frame buffer object, PsychoPy draws straight into the window's own bits.
    depth = {} if win.useFBO else {"bits": int(np.min(win.bpc))}
    return {"painter": "PsychoPy", "width": width, "height": height, "description": ", ".join(facts), **depth}


def _draw(win: Any, picture: dict[str, Any]) -> None:
    tile = np.reshape(picture["tile"], (picture["rows"], picture["columns"], 3)) / picture["top"]
    (left, top, width, height), whole = picture["rect"], np.array(win.frameBufferSize)
    place = {
        "units": "norm",
        "size": 2 * np.array([width, height]) / whole,
        "pos": (np.array([2 * left + width, 2 * top + height]) / whole - 1) * [1, -1],
        "interpolate": False,
        "autoLog": False,
    }
    uniform = tile.size == 3 and [width, height] == whole.tolist()
    win.color = 2 * (tile.ravel() if uniform else np.array(picture["surround"]) / picture["top"]) - 1
    win.clearBuffer()
    if tile.size > 3:  # an RGB array runs from 0 to 1, unlike a colour, and from the bottom
        pixels = tile.take(range(height), axis=0, mode="wrap").take(range(width), axis=1, mode="wrap")
        visual.ImageStim(win, np.ascontiguousarray(pixels[::-1], np.float32), **place).draw()
    elif not uniform:
        visual.Rect(win, fillColor=2 * tile.ravel() - 1, lineColor=None, colorSpace="rgb", **place).draw()
    win.flip()


def _why(error: Exception) -> str:
    said = error.read().decode(errors="replace") if isinstance(error, HTTPError) else ""
    return said or f"Check the address, and that the run is waiting ({error})."


def _follow(win: Any, address: str, answer: dict[str, Any]) -> None:
    """`answer` is kept up to date, so that the caller has the latest ticket."""
    heard = time.monotonic()
    while answer["action"] != "end":
        if answer["action"] == "draw":
            _draw(win, answer)
        keys = [_KEYS[name] for name in event.getKeys(list(_KEYS))]
        try:
            if answer["action"] == "join":
                answer.update(_post(address, "join", **_describe(win)))
            else:
                answer.update(_post(address, "next", ticket=answer["ticket"], key=max(keys, default="")))
            heard = time.monotonic()
        except (OSError, HTTPException, ValueError) as error:
            if "escape" in keys or time.monotonic() - heard > answer["retry"]:
                raise ConnectionError(f"Photopic cannot be painted for. {_why(error)}") from None
            answer["action"] = "join"
            time.sleep(0.5)


def paint(win: Any, address: str) -> None:
    """Draw what the run at that address asks for, and return when it ends."""
    address = address.strip().rstrip("/")
    if not address.startswith("http://"):
        raise ValueError("Give the address that Photopic printed. It starts with http://")
    answer = {"action": "join", "ticket": "", "retry": _FIRST_RETRY}
    wanted = {
        "autoLog": False,
        "colorSpace": "rgb",
        "blendMode": "avg",
        "depthTest": False,
        "mouseVisible": False,
    }
    before = {name: getattr(win, name) for name in (*wanted, "color")}
    event.clearEvents("keyboard")
    # What draws itself at each flip, such as a fixation mark, would lie under the meter.
    drawing, win._toDraw = win._toDraw, []  # older versions have no stashAutoDraw
    try:
        for name, value in wanted.items():
            setattr(win, name, value)
        _follow(win, address, answer)
    finally:
        win._toDraw = drawing
        if answer["action"] in ("draw", "wait"):
            with suppress(OSError, HTTPException):
                _post(address, "leave", ticket=answer["ticket"])
        for name, value in before.items():
            setattr(win, name, value)
