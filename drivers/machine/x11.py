"""Video ramps on X11. RandR keeps one for each CRTC, which is what drives an output."""

import os
import re
import struct
from typing import Any

import numpy as np

from photopic.drivers.machine.ramp import DesktopError, Ramp
from photopic.drivers.machine.xcb import Connection

NOW = 0  # X11's CurrentTime


class X11Card:
    """A screen's name is its X screen and its output, such as 0/DP-1."""

    def __init__(self) -> None:
        self.desktop = re.sub(r"\.\d+$", "", os.environ.get("DISPLAY", ""))  # :0.1 is a screen of :0
        self._server = Connection()
        self._outputs: dict[str, int] = {}

    def _output(self, output: int) -> tuple[str, int]:
        """Its name, and its CRTC, which is 0 while it is off."""
        reply = self._server.ask("randr_get_output_info", output, NOW)
        (crtc,) = struct.unpack_from("I", reply, 12)
        crtcs, modes, _, clones, letters = struct.unpack_from("5H", reply, 26)
        start = 36 + 4 * (crtcs + modes + clones)
        return reply[start : start + letters].decode(errors="replace"), crtc

    def _list_outputs(self) -> None:
        self._server.ask("randr_query_version", 1, 3)
        for number, root in enumerate(self._server.roots()):
            reply = self._server.ask("randr_get_screen_resources_current", root)
            crtcs, outputs = struct.unpack_from("2H", reply, 16)
            for output in struct.unpack_from(f"{outputs}I", reply, 32 + 4 * crtcs):
                self._outputs[f"{number}/{self._output(output)[0]}"] = output

    def _crtc(self, name: str) -> int:
        """Asked anew each time: a screen that is plugged in again may get another."""
        if name not in self._outputs:
            self._list_outputs()
        crtc = self._output(self._outputs[name])[1] if name in self._outputs else 0
        if not crtc:
            raise DesktopError(f"the output {name} is off")
        return crtc

    def _pixels(self, name: str) -> list[int]:
        reply = self._server.ask("randr_get_crtc_info", self._crtc(name), NOW)
        return list(struct.unpack_from("2H", reply, 16))

    def find(self, screen: dict[str, Any]) -> list[str]:
        self._list_outputs()
        named = [
            name
            for name, output in self._outputs.items()
            if name.partition("/")[2] == screen["name"] and self._output(output)[1]
        ]
        return [name for name in named if self._pixels(name) == screen["pixels"]] or named

    def read(self, name: str) -> Ramp:
        reply = self._server.ask("randr_get_crtc_gamma", self._crtc(name))
        (slots,) = struct.unpack_from("H", reply, 8)
        if slots < 2:
            raise DesktopError("the graphics driver offers none")
        return np.frombuffer(reply, np.uint16, 3 * slots, 32).reshape(3, slots)

    def write(self, name: str, ramp: Ramp) -> None:
        channels = (channel.tobytes() for channel in ramp)
        self._server.send("randr_set_crtc_gamma", self._crtc(name), ramp.shape[1], *channels)

    def close(self) -> None:
        self._server.close()
