"""A remote painter written from the manual's protocol alone. It draws into a file, for the bench meter."""

import json
import os
import threading
import time
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlencode, urlsplit

import numpy as np

WINDOW = {"painter": "script", "width": 64, "height": 48}
DESKTOP = 0.7  # what the meter sees when no painter is there


def request(url, method="POST", **fields):
    """The status, and the answer."""
    parts = urlsplit(url)
    connection = HTTPConnection(parts.netloc, timeout=30)
    try:
        connection.request(method, parts.path, urlencode(fields))
        reply = connection.getresponse()
        text = reply.read().decode()
    finally:
        connection.close()
    return reply.status, json.loads(text) if "json" in reply.getheader("Content-Type", "") else text


def pixels(answer, width=64, height=48):
    image = np.zeros((height, width, 3)) + answer["surround"]
    left, top, across, down = answer["rect"]
    tile = np.reshape(answer["tile"], (answer["rows"], answer["columns"], 3))
    y, x = np.mgrid[max(top, 0) : min(top + down, height), max(left, 0) : min(left + across, width)]
    image[y, x] = tile[(y - top) % len(tile), (x - left) % tile.shape[1]]
    return image / answer["top"]


def show(image):
    for _ in range(100):  # on Windows the meter may be reading it
        with suppress(PermissionError):
            np.save("next.npy", image)
            return os.replace("next.npy", "picture.npy")  # noqa: PTH105
    raise TimeoutError


class ScriptedPainter(threading.Thread):
    """`meddle(painter, answer)` is called before each answer is acted on, and may return another."""

    def __init__(self, address, meddle=lambda *_: None, path=lambda image: image, **window):
        super().__init__(daemon=True)
        self.address, self.window, self.meddle, self.path = address, WINDOW | window, meddle, path
        self.drawn, self.key, self.ended, self.gone = [], "", False, threading.Event()

    def _ask(self, verb, **fields):
        with suppress(OSError, HTTPException):
            status, answer = request(f"{self.address}/{verb}", **fields)
            if status == 200:
                return answer
        time.sleep(0.1)
        return {"action": "join"}

    def run(self):
        answer = {"action": "join"}
        while not self.gone.is_set() and answer["action"] != "end":
            answer = self.meddle(self, answer) or answer
            if answer["action"] == "draw":
                self.drawn.append(answer)
                show(self.path(pixels(answer)[18:30, 26:38]))
            if answer["action"] == "join":
                answer = self._ask("join", **self.window)
            else:
                key, self.key = self.key, ""
                answer = self._ask("next", ticket=answer["ticket"], key=key)
        self.ended = answer["action"] == "end"


@contextmanager
def scripted_painter(address, *arguments, **options):
    (painter := ScriptedPainter(address, *arguments, **options)).start()
    try:
        yield painter
    finally:
        painter.join(1)
        painter.gone.set()
        painter.join(10)
