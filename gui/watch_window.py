"""The window of `photopic watch`. It follows a record's journal, and knows nothing else of the run."""

import signal
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QApplication, QLabel, QProgressBar, QVBoxLayout, QWidget
from threadpoolctl import threadpool_limits

from photopic.gui.plots import BACKGROUND, TEXT, ChromaticityPlot, RampPlots, RampView
from photopic.gui.screens import put_on
from photopic.measure.analysis import FITTED_STEPS
from photopic.measure.plan import check_plan
from photopic.measure.progress import ProgressCounter
from photopic.measure.record.model import Record, as_samples
from photopic.measure.record.store import RecordReader
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import Curve, Ramp
from photopic.solvers.gamma.spline import smooth
from photopic.solvers.samples import AXES, Samples

REDRAW_MILLISECONDS = 300
STYLE = f"""
QWidget {{ background: {BACKGROUND}; color: {TEXT}; }}
QProgressBar {{ border: 1px solid #3a3f44; text-align: center; }}
QProgressBar::chunk {{ background: #23506e; }}
"""


def provisional_curve(ramp: Ramp) -> Curve | None:
    """A quick fit to look at while readings come in. The run makes the real one."""
    levels, light = ramp.levels, ramp.medians()
    if len(levels) < 8 or levels[-1] < 1 or light[-1] <= 0:
        return None
    shown = np.unique(np.linspace(0, len(levels) - 1, 40).astype(int))
    return Curve.through(smooth(Ramp(levels[shown], light[shown]), most_corners=0).monotone())


def ramp_views(record: Record, samples: Samples) -> dict[str, RampView]:
    blacks = [reading.xyY[2] for reading in record.readings[:5] if not any(reading.drive)]
    black = float(record.fit.black[1] if record.fit else np.nansum(blacks[:1]))
    views = {}
    for name in AXES:
        ramp = samples.ramp(name, black)
        fitted = record.fit and record.fit.ramps.get(name)
        views[name] = RampView(ramp, fitted.curve if fitted else provisional_curve(ramp))
    return views


class WatchWindow(QWidget):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._reader = RecordReader(path)
        record = self._reader.record
        self._counter = ProgressCounter(check_plan(record.plan)) if record.plan else None
        self._samples, self._seen = as_samples([]), 0
        self._drawn: object = None
        self.setWindowTitle(f"Photopic: {path.name}")
        self.setStyleSheet(STYLE)
        pg.setConfigOptions(background=BACKGROUND, foreground=TEXT, antialias=True)
        graphics = pg.GraphicsLayoutWidget()
        self.ramps, self.chromaticity = RampPlots(graphics.ci), ChromaticityPlot(graphics.ci)
        graphics.ci.layout.setRowStretchFactor(0, 3)
        graphics.ci.layout.setRowStretchFactor(1, 2)
        self.status, self.bar = QLabel(), QProgressBar()
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setWordWrap(True)
        self.bar.setFormat("%v of %m readings")
        layout = QVBoxLayout(self)
        for widget in (graphics, self.status, self.bar):
            layout.addWidget(widget, stretch=int(widget is graphics))
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.redraw)
        self._timer.start(REDRAW_MILLISECONDS)
        self.redraw()

    def redraw(self) -> None:
        with suppress(InputError, OSError):  # a shared folder may be away for a moment
            self._reader.refresh()
        record = self._reader.record
        state = (
            len(record.readings),
            len(record.searches),
            len(record.events),
            record.status,
            record.fit is None,
        )
        if state == self._drawn:
            return
        self._drawn = state
        new = as_samples(reading for reading in record.readings[self._seen :] if reading.step in FITTED_STEPS)
        self._samples, self._seen = self._samples.joined(new), len(record.readings)
        self.ramps.show(ramp_views(record, self._samples))
        self.chromaticity.show(record, self._samples)
        self._show_progress(record)

    def _show_progress(self, record: Record) -> None:
        done = total = len(record.readings)
        words = [record.status]
        if self._counter:
            progress = self._counter.update(record)
            done, total, words = progress.done, progress.total, [progress.activity, progress.time_left]
        if record.status == "interrupted":
            words += [event.message for event in record.events[-1:]]
        self.bar.setRange(0, max(total, 1))
        self.bar.setValue(done)
        origin = "Virtual display" if record.origin == "virtual" else ""
        self.status.setText("  ·  ".join(filter(None, [origin, *words])))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threadpool_limits(1)
    application = QApplication(["photopic"])
    screen = application.screens()[int(sys.argv[2])]
    window = WatchWindow(Path(sys.argv[1]))
    window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)  # Esc must still reach the patch window
    put_on(window, screen)
    room = screen.availableGeometry()
    window.resize(min(1200, room.width() * 9 // 10), min(760, room.height() * 9 // 10))
    window.move(room.center() - window.rect().center())
    window.show()
    application.exec()


if __name__ == "__main__":
    main()
