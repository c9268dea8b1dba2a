"""A CS-100A on a pseudo-terminal that looks at an Xvfb screen, or at a picture that numpy saved.

It shares no code with Photopic. Run as a program, it prints its port.
Its display is sRGB's primaries with a power law on each channel.
"""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np

GAMMAS = np.array([2.0, 2.2, 2.5])
PRIMARIES = 1.2 * np.array([[41.24, 21.26, 1.93], [35.76, 71.52, 11.92], [18.05, 7.22, 95.05]])
BLACK = np.array([0.19, 0.2, 0.22])


def light(drive):
    return np.asarray(drive) ** GAMMAS @ PRIMARIES + BLACK


def reply(XYZ):
    x, y = (f"{value:.4f}"[1:] for value in XYZ[:2] / XYZ.sum())
    Y = f"{XYZ[1]:.3f}"[:5]
    return f"{'OK00' if XYZ[1] >= 12 else 'OK13'},{Y:>7}, {x}, {y}"


def serve(frame_buffer):
    import tty

    from frame_buffer import read_pixels

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    print(os.ttyname(theirs), flush=True)
    with os.fdopen(ours, "rb", buffering=0) as commands:
        for command in commands:
            answer = "OK00" if command.startswith(b"MDS,") else "ER00"
            if command == b"MES\r\n":
                saved = frame_buffer.endswith(".npy")
                spot, top = (np.load(frame_buffer), 1) if saved else read_pixels(frame_buffer, spot=24)
                answer = reply(light(spot / top).mean(axis=(0, 1)))
            os.write(ours, answer.encode() + b"\r\n")


@contextmanager
def bench_meter(frame_buffer):
    """Yields the port."""
    if sys.platform == "win32":
        from support.wine import host

        port = host("A virtual COM port").open_bench_meter(str(Path(frame_buffer).absolute()))
        try:
            yield port
        finally:
            host("A virtual COM port").close(port)
        return
    command = [sys.executable, Path(__file__), frame_buffer]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


if __name__ == "__main__":
    serve(sys.argv[1])
