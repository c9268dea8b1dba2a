"""The real spotread, in a /dev of its own that holds no serial port but the test's."""

import os
import select
import shlex
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from support.machine import COMMAND, need

APART = ["unshare", "--map-root-user", "--mount"]


@contextmanager
def serial_device(emulator=None):
    """Yields a pseudo-terminal's name, and all that is written to it."""
    if sys.platform != "linux":
        pytest.skip("only Linux can give the real spotread a /dev of its own")
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    heard, done = bytearray(), threading.Event()

    def serve():
        while (ready := select.select([ours], [], [], 0.02)[0]) or not done.is_set():
            if ready:
                heard.extend(data := os.read(ours, 1024))
                os.write(ours, emulator.receive(data)[0] if emulator else b"")

    server = threading.Thread(target=serve)
    server.start()
    try:
        yield os.ttyname(theirs), heard
    finally:
        done.set()
        server.join()
        os.close(ours)
        os.close(theirs)


def photopic_among(ports, *arguments):
    """What the command prints. `ports` maps names in /dev to pseudo-terminals."""
    need("spotread", "unshare")
    if subprocess.run([*APART, "true"], capture_output=True).returncode:
        pytest.skip("this system allows no user namespaces")
    # With no folder for a USB bus, spotread would read every device.
    for folder in ("dev/bus/usb/001", "dev/pts"):
        Path(folder).mkdir(parents=True, exist_ok=True)
    for name in ("null", "urandom"):
        Path("dev", name).touch()
    for name, terminal in ports.items():
        Path("dev", name).unlink(missing_ok=True)
        Path("dev", name).symlink_to(terminal)
    mounts = [f"mount --bind /dev/{name} dev/{name}" for name in ("null", "urandom", "pts")]
    script = " && ".join([*mounts, "mount --rbind dev /dev", f"exec {shlex.join([COMMAND, *arguments])}"])
    done = subprocess.run(
        [*APART, "sh", "-c", script],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=150,
    )
    assert "Traceback" not in done.stdout
    return done.stdout
