"""A CS-100A on a pseudo-terminal that looks at an Xvfb screen, or at a picture that numpy saved.

It shares no code with Photopic. Run as a program, it prints its port.
Its display is sRGB's primaries with a power law on each channel. Before that may lie the video ramp,
or a Bits# in its Mono++ mode. Given a folder, it keeps there the whole screen as it was at each reading,
and sees a room light while that holds a file named lamp.
"""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

GAMMAS = np.array([2.0, 2.2, 2.5])
PRIMARIES = 1.2 * np.array([[41.24, 21.26, 1.93], [35.76, 71.52, 11.92], [18.05, 7.22, 95.05]])
BLACK = np.array([0.19, 0.2, 0.22])


def light(drive):
    return np.asarray(drive) ** GAMMAS @ PRIMARIES + BLACK


def table_of_readings(path):
    """Of the ramps and a few mixtures, for `photopic import`."""
    ramps = np.arange(0, 256, 15)[:, None, None] * np.vstack([np.eye(3), np.ones(3)])
    codes = np.vstack([ramps.reshape(-1, 3), np.random.default_rng(0).integers(0, 256, (30, 3))])
    np.savetxt(path, np.hstack([codes, light(codes / 255)]), "%.6g", ",", header="R,G,B,X,Y,Z", comments="")
    return path


def misread(record):
    """The readings, set aside or not, whose luminance is not that of their own drive."""
    expected = light([one.drive for one in record.readings])[:, 1]
    pairs = zip(record.readings, expected, strict=True)
    return [one for one, Y in pairs if abs(one.luminance - Y) > 0.001 * Y + 0.001]


def reply(XYZ):
    x, y = (f"{value:.4f}"[1:] for value in XYZ[:2] / XYZ.sum())
    Y = f"{XYZ[1]:.3f}"[:5]
    return f"{'OK00' if XYZ[1] >= 12 else 'OK13'},{Y:>7}, {x}, {y}"


def drive_at_the_spot(seen, path):
    """`seen` is a file, or the name of an X display that has none."""
    from frame_buffer import grab, read_pixels, video_ramp

    if seen.endswith(".npy"):
        return np.load(seen)
    codes, top = grab(seen, spot=24) if seen.startswith(":") else read_pixels(seen, spot=24)
    if path == "mono++":  # red is the high byte and green the low one, of which the device keeps 14 bits
        return ((256 * codes[..., :1] + codes[..., 1:2]) >> 2).repeat(3, axis=-1) / 16383
    if path.startswith(":"):  # the ramp of that display, with 8 bits behind it
        return np.round(255 * video_ramp(path, randr=seen != path)[codes, np.arange(3)]) / 255
    return codes / top


def witness(seen, folder):
    """Returns the lamp's light."""
    from frame_buffer import read_pixels

    np.save(folder / f"{time.time_ns()}.npy", read_pixels(seen)[0].astype(np.uint8))
    return 5.0 * (folder / "lamp").exists()


def serve(seen, path, folder=""):
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    print(os.ttyname(theirs), flush=True)
    with os.fdopen(ours, "rb", buffering=0) as commands:
        for command in commands:
            answer = "OK00" if command.startswith(b"MDS,") else "ER00"
            if command == b"MES\r\n":
                lamp = witness(seen, Path(folder)) if folder else 0
                answer = reply(light(drive_at_the_spot(seen, path)).mean(axis=(0, 1)) + lamp)
            os.write(ours, answer.encode() + b"\r\n")


@contextmanager
def bench_meter(frame_buffer, path="", folder=""):
    """Yields the port."""
    if sys.platform == "win32":
        from support.wine import host

        port = host("A virtual COM port").open_bench_meter(str(Path(frame_buffer).absolute()))
        try:
            yield port
        finally:
            host("A virtual COM port").close(port)
        return
    command = [sys.executable, Path(__file__), frame_buffer, path, folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


if __name__ == "__main__":
    serve(*sys.argv[1:])
