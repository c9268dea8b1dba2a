"""Slow work, kept off the thread that paints."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TypeVar

from PyQt5.QtCore import QObject, pyqtSignal, pyqtSlot

from photopic.service.caller import in_words

T = TypeVar("T")


class Background(QObject):
    """Does one piece of work at a time, in order, and hands each outcome to the window's thread."""

    _ended = pyqtSignal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1)
        self._ended.connect(self._deliver)

    def run(
        self, work: Callable[[], T], then: Callable[[T], object], failed: Callable[[str], object]
    ) -> None:
        def attempt() -> None:
            try:
                outcome = partial(then, work())
            except Exception as error:
                outcome = partial(failed, in_words(error))
            with suppress(RuntimeError):  # the window has gone meanwhile
                self._ended.emit(outcome)

        self._thread.submit(attempt)

    @pyqtSlot(object)
    def _deliver(self, outcome: Callable[[], object]) -> None:
        outcome()
