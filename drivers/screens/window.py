"""The run's side of the patch window: lines of JSON to and from its process. This module does not load Qt."""

import json
import queue
import subprocess
import tempfile
import threading
from base64 import b64encode
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from photopic.drivers.program import detached, end_process
from photopic.drivers.screens.launch import module_command, unscaled_environment, why_no_window
from photopic.drivers.screens.notices import NoticeScreen, taken
from photopic.drivers.screens.patterns.display_test import DisplayTest
from photopic.drivers.screens.screen import ScreenError, Spot
from photopic.drivers.screens.stimulus import Stimulus
from photopic.solvers.errors import InputError

ANSWER_SECONDS = 30.0
WINDOW_BITS = (8, 10)


def check_window_depth(bits: int) -> None:
    if bits not in WINDOW_BITS:
        raise InputError(
            f"Photopic's own window shows 8 or 10 bits, and screen.bits is {bits}. Draw through your "
            "experiment's window, with --painter remote."
        )


class WindowScreen(NoticeScreen):
    def __init__(self, number: int = 0, bits: int = 8) -> None:
        check_window_depth(bits)
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            module_command("drivers.screens.qt.server", number, bits),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stderr,
            env=unscaled_environment(),
            **detached(),
        )
        self._answers: queue.Queue[dict[str, Any] | None] = queue.Queue()
        self._keys = {name: threading.Event() for name in ("escape", "confirm", "other")}
        self._asking = False
        self.typed: queue.Queue[str] = queue.Queue()  # one line for each `show_entry_field`
        self.confirmed = self._keys["confirm"]  # Enter or Space on the aiming pattern
        threading.Thread(target=self._listen, daemon=True).start()
        try:
            opened = self._answer()
        except BaseException:
            self.close()
            raise
        self.about: dict[str, Any] = opened["about"]
        self.spare_screen: int | None = opened["spare"]

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                with suppress(ValueError):  # graphics drivers print here too
                    message = json.loads(line)
                    if "key" in message:
                        self._keys[message["key"]].set()
                    elif "typed" in message:
                        self.typed.put(message["typed"])
                    else:
                        self._answers.put(message)
        self._answers.put(None)

    def _answer(self) -> dict[str, Any]:
        try:
            answer = self._answers.get(timeout=ANSWER_SECONDS)
        except queue.Empty:
            raise ScreenError(
                "The patch window does not answer. Check that the desktop is still running."
            ) from None
        if answer is None:
            self._answers.put(None)
            self._stderr.seek(0)
            raise ScreenError(why_no_window(self._stderr.read().decode(errors="replace")))
        if "error" in answer:
            raise ScreenError(answer["error"])
        return answer

    def _ask(self, **request: object) -> None:
        assert self._process.stdin
        if self._asking:  # its late answer would pass for this one's, before anything was drawn
            raise ScreenError("The patch window was interrupted as it drew. Open the rig again.")
        self._asking = True
        with suppress(OSError):  # a window that has gone is reported by its missing answer
            self._process.stdin.write(json.dumps(request).encode() + b"\n")
            self._process.stdin.flush()
        self._answer()
        self._asking = False

    def _draw(self, stimulus: Stimulus) -> None:
        tile, size = stimulus.tile().astype(np.uint16), stimulus.size(*self.about["pixels"])
        self._ask(
            tile=b64encode(tile.tobytes()).decode(), shape=tile.shape, size=size, surround=stimulus.surround
        )

    def _draw_notice(self, text: str, place: Spot) -> None:
        self._ask(notice=text, place=place)

    def _draw_aiming_pattern(self, message: str, area: float, spot: Spot | None) -> None:
        self._ask(aim=message, area=area, spot=spot)

    def show_display_test(self, test: DisplayTest) -> None:
        """It takes the keys, and stays until the window closes."""
        self._ask(test=asdict(test))

    def show_entry_field(self, prompt: str) -> None:
        self._ask(entry=prompt)

    def check(self) -> None:
        if self._process.poll() is not None:
            self._answer()

    def escaped(self) -> bool:
        return self._keys["escape"].is_set()

    def key_pressed(self) -> bool:
        return taken(self._keys["other"])

    def close(self) -> None:
        """The window leaves when its input ends, so it also goes if this process is killed."""
        end_process(self._process, 5)
        self._stderr.close()
