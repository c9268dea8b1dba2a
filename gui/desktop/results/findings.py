"""What a user must know before trusting a record: each finding, with what to do about it."""

from photopic.formats.text.lines import Caution, Heading, Text
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import column
from photopic.measure.findings import Assessment

SEVERITIES = {"failed": "fails the calibration", "care": "calls for care", "note": "a note"}


def _lines(assessment: Assessment) -> Text:
    for count, one in enumerate(assessment.findings):
        yield from [""] * bool(count)
        yield Heading(f"{one.kind}: {SEVERITIES[one.severity]}")
        yield (str if one.severity == "note" else Caution)(f"  {one.message}")
        yield from [f"  {one.advice}"] * bool(one.advice)


class FindingsTab(Tab):
    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.setLayout(column(self.console))

    def list(self, assessment: Assessment) -> None:
        nothing = "Nothing was found wrong." if assessment.finished else "Nothing was found wrong so far."
        self.console.write(_lines(assessment) if assessment.findings else [nothing])
