"""A laptop's screen of 1366 x 768, less a title bar and a task bar."""

from pathlib import Path

import matplotlib
import pytest
from PyQt5.QtCore import QRect, QSize
from PyQt5.QtGui import QFont, QFontDatabase, QScreen
from PyQt5.QtWidgets import QAbstractButton, QLayout, QScrollArea

from photopic.gui.desktop.results.importing import ImportDialog
from photopic.gui.theme import apply_theme
from photopic.gui.watch_window import WatchWindow
from photopic.measure.record.model import Event
from photopic.solvers.finding import Finding
from support.app import click

DESKTOP = QRect(0, 0, 1366, 720)
TITLE_BAR = 30
LONG = "x" * 400 + " and so on" * 300
LONG_NAME = "W" * 90 + ".h5"


@pytest.fixture(params=[9, 12], ids=["100 %", "125 % and more"])
def points(request, qapp, monkeypatch):
    monkeypatch.setattr(QScreen, "availableGeometry", lambda _: DESKTOP)
    look, font = qapp.palette(), qapp.font()
    # A wide font that every machine has. Off screen, Windows' Qt may find none of its own.
    for file in Path(matplotlib.get_data_path(), "fonts", "ttf").glob("DejaVuSans*.ttf"):
        assert QFontDatabase.addApplicationFont(str(file)) >= 0
    qapp.setFont(QFont("DejaVu Sans", request.param))
    apply_theme(qapp)
    yield request.param
    qapp.setStyleSheet("")
    qapp.setPalette(look)
    qapp.setFont(font)
    QFontDatabase.removeAllApplicationFonts()


@pytest.fixture
def wordy_record(stopped_record):
    warnings = [Event.of(Finding(f"kind-{n}", f"{n} {LONG}", LONG), 0.0) for n in range(30)]
    return stopped_record(LONG_NAME, [*warnings, Event(0.0, "stop", LONG)])


@pytest.fixture
def least_size(qtbot):
    """Checks that a window lies on the desktop, and gives the least that a window manager would allow it."""

    def measure(window):
        qtbot.wait(20)
        assert DESKTOP.adjusted(0, TITLE_BAR, 0, 0).contains(window.geometry())
        return QLayout.closestAcceptableSize(window, QSize(1, 1))

    return measure


def scrolled(window):
    """By how many pixels, across and down."""
    areas = [one for one in window.findChildren(QScrollArea) if one.isVisible()]
    return (
        max(one.horizontalScrollBar().maximum() for one in areas),
        max(one.verticalScrollBar().maximum() for one in areas),
    )


def views(app):
    for page in range(app.pages.count()):
        app.pages.setCurrentIndex(page)
        for tab in range(app.results.tabs.count()) if app.pages.currentWidget() is app.results else [0]:
            app.results.tabs.setCurrentIndex(tab)
            yield page, tab


def test_the_app_fits_and_keeps_its_least_size_whatever_it_shows(
    points, open_app, record, wordy_record, least_size, until
):
    app = open_app()
    least = least_size(app)
    for path in (record, wordy_record):
        app.run.follow(path)
        app.results.open(path)
        until(lambda: app.run.view.feed.latest and app.results.verdict.text())
        if path == wordy_record:
            app.setup.record.setText(LONG)
            for console in (app.setup.estimate, app.run.console, app.results.console):
                console.complain(LONG)
        for view in views(app):
            assert least_size(app) == least, view
            across, down = scrolled(app)
            assert across == 0, view
            assert down == 0 or points > 9, view
            assert app.centralWidget().verticalScrollBar().maximum() == 0, view  # so Start and Resume show


def test_a_meters_request_is_scrolled_into_sight(points, open_app, until):
    app = open_app()
    app.resize(900, 400)
    app.setup.rig.console.say(request="Cover the meter.")
    until(lambda: not app.setup.rig.console.request.visibleRegion().isEmpty())
    assert scrolled(app)[1] > 0


def test_dialogs_and_the_watch_window_do_too(points, open_app, wordy_record, least_size, qtbot, until):
    app = open_app()
    click(app.setup.edit)
    editor, importing = app.setup.editor, ImportDialog(app, Path(LONG_NAME).absolute())
    importing.open()
    watch = WatchWindow(wordy_record)
    qtbot.addWidget(watch, before_close_func=lambda _: watch.follow(None))
    until(watch.isVisible)
    for window, say in (
        (editor, editor.trouble.setText),
        (importing, importing.console.complain),
        (watch, watch.verdict.say),
    ):
        least = least_size(window)
        say(LONG)
        assert least_size(window) == least
        assert scrolled(window)[0] == 0
        buttons = [one for one in window.findChildren(QAbstractButton) if one.isVisible()]
        assert all(not one.visibleRegion().isEmpty() for one in buttons)
