"""What Linux does for the tests that run in Wine: the screen, its keyboard, and the far ends of COM ports."""

import json
import os
import secrets
import select
import subprocess
import threading
import tty
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path, PureWindowsPath
from socketserver import ThreadingMixIn
from xmlrpc.server import SimpleXMLRPCRequestHandler, SimpleXMLRPCServer

from support.bench_meter import bench_meter


class Host:
    def __init__(self, desktop, prefix):
        self._desktop, self._devices = desktop, prefix / "dosdevices"
        self._numbers, self._open, self._far_ends = count(10), {}, {}

    def resize(self, width, height):
        """Returns the frame buffer. Xvfb leaves the old size in its header."""
        mode = f"{width}x{height}"
        timings = map(str, [1, *[width] * 4, *[height] * 4])
        for words in (
            ["--newmode", mode, *timings],
            ["--addmode", "screen", mode],
        ):  # it may be there already
            subprocess.run(["xrandr", *words], env=self._desktop.env, capture_output=True)
        subprocess.run(["xrandr", "--output", "screen", "--mode", mode], env=self._desktop.env, check=True)
        with self._desktop.frame_buffer().open("r+b") as file:
            file.seek(16)
            file.write(width.to_bytes(4) + height.to_bytes(4))
        self._desktop.xdotool("mousemove", width // 2, height // 2)
        return f"Z:{self._desktop.folder}"

    def xdotool(self, words):
        """They come as JSON, since XML would make a new line of a carriage return."""
        return self._desktop.xdotool(*json.loads(words))

    def _as_com_port(self, terminal, stack):
        name = f"COM{next(self._numbers)}"
        (link := self._devices / name.lower()).symlink_to(terminal)
        stack.callback(link.unlink)
        self._open[name] = stack
        return name

    def open_bench_meter(self, seen):
        path, stack = PureWindowsPath(seen), ExitStack()
        terminal = stack.enter_context(
            bench_meter(self._devices.joinpath(path.drive.lower(), *path.parts[1:]))
        )
        return self._as_com_port(terminal, stack)

    def open_line(self):
        """A port whose far end the caller reads and writes."""
        stack, ends = ExitStack(), os.openpty()
        tty.setraw(ends[1])
        for end in ends:
            stack.callback(os.close, end)
        name = self._as_com_port(os.ttyname(ends[1]), stack)
        self._far_ends[name] = ends[0]
        return name

    def read(self, name, seconds):
        end = self._far_ends[name]
        return os.read(end, 1024) if select.select([end], [], [], seconds)[0] else b""

    def write(self, name, data):
        os.write(self._far_ends[name], data)

    def close(self, *names):
        for name in names or list(self._open):
            self._open.pop(name).close()


class _Server(ThreadingMixIn, SimpleXMLRPCServer):
    daemon_threads = True


@contextmanager
def serving(desktop, prefix: Path):
    """Yields the address. Its path is a secret, which keeps this computer's other users out."""
    path, host = f"/{secrets.token_hex()}", Host(desktop, prefix)
    handler = type("Handler", (SimpleXMLRPCRequestHandler,), {"rpc_paths": (path,)})
    with _Server(
        ("127.0.0.1", 0), handler, logRequests=False, allow_none=True, use_builtin_types=True
    ) as server:
        server.register_instance(host)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}{path}"
        finally:
            server.shutdown()
            host.close()
