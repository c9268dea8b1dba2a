import os
import shutil
import sys
from contextlib import ExitStack

import pytest
from hypothesis import settings

from support.commands import photopic
from support.desktop import desktop
from support.machine import WINDOWS

settings.register_profile("seeded", derandomize=True, max_examples=100, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _apart_from_the_user(tmp_path_factory):
    """No test opens a window on the user's desktop, or touches their settings."""
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "FORCE_COLOR"):
        os.environ.pop(name, None)
    if sys.platform != "linux":  # where a desktop is there unasked
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if WINDOWS:  # off screen, Qt finds no fonts by itself
        os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars("%WINDIR%/Fonts"))
    for name in ("XDG_STATE_HOME", "XDG_CONFIG_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        os.environ[name] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def open_desktop(tmp_path_factory, monkeypatch):
    """Starts an X server, on which this process's windows then open."""
    with ExitStack() as stack:

        def start(*screens, **options):
            made = stack.enter_context(desktop(tmp_path_factory.mktemp("desktop"), *screens, **options))
            monkeypatch.setenv(*(("QT_QPA_PLATFORM", "windows") if WINDOWS else ("DISPLAY", made.name)))
            return made

        yield start


@pytest.fixture(scope="session")
def demo_record(tmp_path_factory):
    """The record of a standard run on a virtual display. Tests share it, so they must not change it."""
    made = {}

    def record(display="lcd"):
        if display not in made:
            folder = tmp_path_factory.mktemp(display)
            photopic("demo", "--headless", "--display", display, "--seed", 1, "--out", folder)
            made[display] = folder / "demo.h5"
        return made[display]

    return record


@pytest.fixture
def record(demo_record, tmp_path):
    """A test's own copy of the virtual LCD's record."""
    return shutil.copy(demo_record(), tmp_path / "run.h5")
