"""The verdict on a record, in a line."""

from functools import partial

from PyQt5.QtCore import pyqtSignal

from photopic.gui import theme
from photopic.gui.background import Background
from photopic.gui.sizing import Paragraph
from photopic.measure.findings import Assessment, assess
from photopic.measure.record.model import Record

COLOURS = {"fit": theme.GREEN, "care": theme.ORANGE, "failed": theme.VERMILION, None: theme.FAINT}


def verdict_line(assessment: Assessment) -> str:
    kinds = ", ".join(dict.fromkeys(one.kind for one in assessment.warnings))
    return assessment.headline + f" Findings: {kinds}." * bool(kinds and assessment.verdict)


class Verdict(Paragraph):
    judged = pyqtSignal(Assessment)

    def __init__(self) -> None:
        super().__init__(most_lines=2)
        self.setAccessibleName("Verdict")
        self._background = Background(self)
        self.forget()

    def forget(self) -> None:
        self._asked: object = None
        self.say("")

    def judge(self, record: Record) -> None:
        """A live run changes with every reading, so it waits for a new warning or twice the readings."""

        def show(found: Assessment | str) -> None:
            if asked is self._asked:
                self._show(found)

        grown = record.created, len(record.warnings), len(record.readings).bit_length()
        asked = grown if record.status == "running" else object()
        if asked != self._asked:
            self._asked = asked
            self._background.run(partial(assess, record), show, show)

    def _show(self, found: Assessment | str) -> None:
        colour = theme.ORANGE if isinstance(found, str) else COLOURS[found.verdict]
        self.setStyleSheet(f"Paragraph {{ color: {colour}; font-weight: bold }}")
        self.say(found if isinstance(found, str) else verdict_line(found))
        if not isinstance(found, str):
            self.judged.emit(found)
