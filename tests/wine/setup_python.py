"""Windows CPython from conda-forge, with Windows wheels and this checkout's own wheel in it."""

import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
FOLDER = ROOT / ".venv" / "windows"
PYTHON, VERSION = FOLDER / "python", "3.11"
PACKAGES = PYTHON / "Lib" / "site-packages"
SETTINGS = [ROOT / "pyproject.toml", ROOT / "constraints.txt", HERE.parent / "peers.txt", Path(__file__)]
UV = [sys.executable, "-m", "uv", "--quiet"]
# Wine 8 lacks this library, which wheels that were built with Rust load.
RANDOM = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


def _install(*wanted, version=VERSION):
    target = [
        "--python-platform",
        "x86_64-pc-windows-msvc",
        "--python-version",
        version,
        "--target",
        PACKAGES,
    ]
    subprocess.run([*UV, "pip", "install", "--python", sys.executable, *target, *wanted], check=True)


def _make_python(scratch):
    shutil.rmtree(FOLDER, ignore_errors=True)
    source = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge", f"python={VERSION}"]
    subprocess.run(["micromamba", "create", "--quiet", "--yes", "--prefix", PYTHON, *source], check=True)
    shutil.rmtree(PYTHON / "lib", ignore_errors=True)  # laid out for Linux, and Wine would take it for Lib
    (scratch / "random.def").write_text(RANDOM)
    library = ["-o", PYTHON / "bcryptprimitives.dll", scratch / "random.def"]
    subprocess.run(["ld", "-m", "i386pep", "--shared", "-e", "0", *library], check=True)
    # Qt's own wheel for Windows stops at an older version.
    (scratch / "pins.txt").write_text(re.sub(r"PyQt5-Qt5==.*\n", "", (ROOT / "constraints.txt").read_text()))
    _install("pip", "-r", ROOT / "pyproject.toml", "--extra", "dev", "-c", scratch / "pins.txt")
    _install("--no-deps", "-r", HERE.parent / "peers.txt", version="3.12")  # all are pure Python


def prepare():
    """Returns a wheel of the checkout. Windows' own pip is to install it, which makes photopic.exe."""
    stamp, wanted = FOLDER / "made", hashlib.sha256(b"".join(map(Path.read_bytes, SETTINGS))).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Installing Windows Python into {FOLDER} ...", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            _make_python(Path(scratch))
        stamp.write_text(wanted)
    shutil.copy(HERE / "sitecustomize.py", PACKAGES)
    # By way of an sdist, so that nothing left in build/ gets into it.
    subprocess.run(
        [*UV, "build", "--clear", "--no-build-isolation", "--out-dir", FOLDER / "dist", ROOT], check=True
    )
    return next((FOLDER / "dist").glob("*.whl"))
