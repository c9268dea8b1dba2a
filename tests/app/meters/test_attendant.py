"""The person at the terminal."""

import os
import sys
import threading
from types import SimpleNamespace

import pytest

from photopic.cli.rig.attendant import Attendant

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


def screen(confirmed):
    made = SimpleNamespace(
        show_aiming_pattern=print, confirmed=threading.Event(), check=lambda: None, escaped=lambda: False
    )
    if confirmed:
        made.confirmed.set()
    return made


def test_aiming_confirmed_in_the_window_leaves_the_terminals_next_line_alone(monkeypatch, capsys):
    keyboard, terminal = os.openpty()
    with os.fdopen(keyboard, "wb", buffering=0) as keys, os.fdopen(terminal) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        attendant = Attendant()
        attendant.screen = screen(confirmed=True)
        attendant.aim("fL")
        keys.write(b"\nnext\n")
        attendant.screen = screen(confirmed=False)
        attendant.aim(None)
        keys.write(b"last\n")  # so that a failure does not hang
        assert stdin.readline() == "next\n"
    assert "switched to fL" in capsys.readouterr().out
