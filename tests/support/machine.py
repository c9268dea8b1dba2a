"""What a test needs of the machine."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("PHOTOPIC_DATA", ROOT.parent / "shared" / "data"))
WINDOWS = sys.platform == "win32"
COMMAND = str(Path(sysconfig.get_path("scripts"), "photopic.exe" if WINDOWS else "photopic"))
# What a command says where a test has opened no desktop.
NO_SCREEN = "no display" if sys.platform == "linux" else "no meter can see"
needs_x11 = pytest.mark.skipif(sys.platform != "linux", reason="there is no X server")


def lacking(reason):
    """On Linux CI installs all that the tests need, so there a skip would hide a fault."""
    (pytest.fail if os.environ.get("CI") == "true" and sys.platform == "linux" else pytest.skip)(reason)


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            lacking(f"{program} is not installed")


def real_data(name):
    """Other people's measurements. Their licences keep them out of the repository."""
    if not DATA.is_dir():
        pytest.skip("the public measurements are absent: set PHOTOPIC_DATA to their folder")
    return DATA / name


def python_program(name, script):
    """Makes a program of that name in the current folder."""
    if WINDOWS:
        Path(f"{name}.py").write_text(script)
        Path(f"{name}.bat").write_text(f'@"{sys.executable}" "%~dp0{name}.py" %*\n', encoding="oem")
    else:
        Path(name).write_text(f"#!{sys.executable}\n{script}")
        Path(name).chmod(0o755)
