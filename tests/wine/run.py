"""Run Windows Python under Wine, with an X screen of its own. The arguments are Python's."""

import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from filelock import FileLock

from support.desktop import desktop
from support.machine import DATA
from wine.host import serving
from wine.setup_python import FOLDER, PYTHON, ROOT, prepare

PREFIX = FOLDER / "prefix"
LARGEST_SCREEN = "1920x1080x24"
# No Mono or Gecko; the C runtime that comes with Python; and no debugger, in which a crash would wait.
LIBRARIES = "mscoree,mshtml=;ucrtbase=n,b;winedbg.exe=d;winemenubuilder.exe=d"
FONTS = "Z:/usr/share/fonts/truetype/dejavu"
ADDR_NO_RANDOMIZE = 0x40000
NEEDED = ("wine", "wineserver", "micromamba", "ld", "Xvfb", "openbox", "xrandr", "xdotool")


def wine(*words, env):
    """Through pipes, since Wine cannot hand every kind of Linux file on as a standard stream."""
    # Debian's `wine` is a script that asks for 32-bit Wine each time.
    command = [shutil.which("/usr/lib/wine/wine64") or "wine", *map(str, words)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    process = subprocess.Popen(command, env=env, cwd=ROOT, **pipes)
    process.stdin.close()

    def relay():
        while text := os.read(process.stdout.fileno(), 4096):
            print(text.decode("cp1252", errors="replace").replace("\r\n", "\n"), end="", flush=True)

    (relaying := threading.Thread(target=relay, daemon=True)).start()
    status = process.wait()
    relaying.join(1)  # something that it left behind may keep the pipe open
    return status


@contextmanager
def booted(env):
    """The server ends with the block, and with it all that was started in this prefix."""
    PREFIX.mkdir(exist_ok=True)
    quiet = {
        "env": env,
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
    }
    subprocess.run(["wineserver", "--persistent"], check=True, **quiet)
    try:
        subprocess.run(["wine", "wineboot"], check=True, **quiet)
        for port in (PREFIX / "dosdevices").glob("com*"):  # this computer's own, which no test is to reach
            port.unlink()
        yield
    finally:
        subprocess.run(["wineserver", "--kill"], **quiet)


def main(arguments):
    if missing := [program for program in NEEDED if not shutil.which(program)]:
        sys.exit(f"Install {', '.join(missing)}. docs/architecture.md says what the Windows tests need.")
    # Debian's Wine has no preloader, so a heap at a random address can lie where Windows needs a fixed one.
    ctypes.CDLL(None).personality(ADDR_NO_RANDOMIZE)
    wheel, python = prepare(), PYTHON / "python.exe"
    with (
        tempfile.TemporaryDirectory() as folder,
        desktop(folder, LARGEST_SCREEN, window_manager=True) as screen,
        serving(screen, PREFIX) as address,
    ):
        ours = ("PIP_", "PYTHON", "QT_", "LC_", "XDG_")
        env = {name: value for name, value in screen.env.items() if not name.startswith(ours)}
        env |= {"WINEPREFIX": str(PREFIX), "WINEDLLOVERRIDES": LIBRARIES, "QT_QPA_FONTDIR": FONTS}
        env["WINEDEBUG"] = "-all,+synchronous"  # or else Wine does not wait for X to draw
        env |= {"LANG": "C.UTF-8", "PHOTOPIC_DATA": f"Z:{DATA}", "PHOTOPIC_WINE_HOST": address}
        with booted(env):
            install = ["install", "-qq", "--isolated", "--no-index", "--no-deps", "--force-reinstall"]
            return wine(python, "-m", "pip", *install, f"Z:{wheel}", env=env) or wine(
                python, *arguments, env=env
            )


if __name__ == "__main__":
    with FileLock(FOLDER.with_suffix(".lock")):  # a second run waits, since they would share one prefix
        sys.exit(main(sys.argv[1:]))
