"""Windows' console, which has its own ways to end or halt a run. Elsewhere these do nothing."""

import ctypes
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

CTRL_C, CTRL_BREAK = 0, 1  # the other events are a closed console, a log-off and a shutdown
GRACE_SECONDS = 4.5  # Windows allows five
STANDARD_INPUT = -10
QUICK_EDIT, EXTENDED_FLAGS = 0x40, 0x80


def _kernel32() -> Any:
    return getattr(ctypes, "WinDLL")("kernel32")  # noqa: B009  # no other system has it


def _on_event(event: int) -> bool:
    if event == CTRL_C:  # Python's own handler comes next
        return False
    signal.raise_signal(signal.SIGTERM)
    if event != CTRL_BREAK:
        time.sleep(GRACE_SECONDS)  # the process ends as this returns
    return True


@cache  # which also keeps the handler alive
def end_as_on_sigterm() -> object:
    """For Ctrl-Break and a closing console. It is never undone, since that would wait for the handler."""
    if sys.platform != "win32":
        return None
    handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(_on_event)
    _kernel32().SetConsoleCtrlHandler(handler, True)
    return handler


def _input() -> ctypes.c_void_p:
    get = _kernel32().GetStdHandle
    get.restype = ctypes.c_void_p
    return ctypes.c_void_p(get(STANDARD_INPUT))


def input_mode() -> int | None:
    """None unless standard input is a Windows console."""
    mode = ctypes.c_ulong()
    found = sys.platform == "win32" and _kernel32().GetConsoleMode(_input(), ctypes.byref(mode))
    return mode.value if found else None


@contextmanager
def without_quick_edit() -> Iterator[None]:
    """With QuickEdit, one click in the console halts whatever prints there until a key is pressed."""
    if (mode := input_mode()) is None:
        yield
        return
    _kernel32().SetConsoleMode(_input(), mode & ~QUICK_EDIT | EXTENDED_FLAGS)
    try:
        yield
    finally:
        _kernel32().SetConsoleMode(_input(), mode)
