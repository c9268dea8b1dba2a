"""The person at the terminal."""

import os
import sys
import threading
from types import SimpleNamespace

import pytest

from photopic.cli.terminal import terminal
from photopic.service.rig.operator import Operator

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


def screen(confirmed):
    made = SimpleNamespace(
        show_aiming_pattern=lambda *_: None,
        progress_key="Space",
        esc_stops=True,
        confirmed=threading.Event(),
        check=lambda: None,
        escaped=lambda: False,
    )
    if confirmed:
        made.confirmed.set()
    return made


def test_aiming_confirmed_in_the_window_leaves_the_terminals_next_line_alone(monkeypatch, capsys):
    keyboard, line = os.openpty()
    with os.fdopen(keyboard, "wb", buffering=0) as keys, os.fdopen(line) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        with terminal() as caller:
            operator = Operator(caller)
            operator.window = screen(confirmed=True)
            operator.aim("fL")
            keys.write(b"\nnext\n")
            operator.window = screen(confirmed=False)
            operator.aim()
        keys.write(b"last\n")  # so that a failure does not hang
        assert stdin.readline() == "next\n"
    assert "switched to fL" in capsys.readouterr().out
