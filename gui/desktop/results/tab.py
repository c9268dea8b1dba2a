"""What the tabs of the Results page have in common."""

from pathlib import Path

from PyQt5.QtWidgets import QWidget

from photopic.gui.desktop.console import Console
from photopic.gui.desktop.state import SharedState
from photopic.measure.record.model import Record
from photopic.measure.results.baseline import Baseline


class Tab(QWidget):
    """It is shown only while a record is open."""

    path: Path
    record: Record

    def __init__(self, shared: SharedState, idle: str = " ") -> None:
        super().__init__()
        self.shared, self.console = shared, Console(idle)

    @property
    def colourless(self) -> bool:
        """Whether the record is known to have no model of colour. An unfinished run may give one."""
        record = self.record
        return not Baseline(record, record.fit).has_colour if record.fit else record.origin == "by-eye"

    def opened(self, path: Path, record: Record) -> None:
        self.path, self.record = path, record
        self.console.reset()

    def changed(self, record: Record) -> None:
        """Called after `opened` too."""
        self.record = record
