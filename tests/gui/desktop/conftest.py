from pathlib import Path

import pytest

from photopic.gui.desktop.tasks import RunTask
from photopic.gui.desktop.window import AppWindow
from photopic.measure.plan import merge
from photopic.measure.record.store import new_record, open_record, save_new


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=120_000)


@pytest.fixture
def said(until):
    """Waits for a console's task to end, and gives all that the console then shows."""

    def wait(console):
        until(lambda: console.task and not console.busy)
        return "\n".join([console.note.text(), console.trouble.text(), console.text.toPlainText()])

    return wait


@pytest.fixture
def answer_dialog(monkeypatch):
    """The next file dialogs are answered with this name."""

    def answer(name):
        for kind in ("getOpenFileName", "getSaveFileName"):
            chosen = str(Path(name).absolute())
            monkeypatch.setattr(f"PyQt5.QtWidgets.QFileDialog.{kind}", lambda *_, chosen=chosen: (chosen, ""))

    return answer


@pytest.fixture
def open_app(qtbot, monkeypatch, tmp_path):
    """Windows that one test opens share their remembered choices."""
    monkeypatch.setattr("photopic.gui.desktop.state.user_config_path", lambda *_, **__: tmp_path / "config")
    windows = []

    def opened(record=None, *, estimates=False):
        monkeypatch.setattr("photopic.gui.desktop.setup.page.TYPING_MILLISECONDS", 20 if estimates else 10**7)
        windows.append(window := AppWindow(record and Path(record).absolute()))
        window.appear()
        return window

    yield opened
    for window in windows:
        window.close()
        for task in window.findChildren(RunTask):
            task.process.kill()
            task.process.wait()
        window.deleteLater()


@pytest.fixture
def stopped_record(demo_record, tmp_path):
    """Makes that of a real meter's run that was cut short. Its plan can be changed, section by section."""

    def make(name="stopped.h5", events=(), **sections):
        whole = open_record(demo_record())
        record = new_record("measured", 8, whole.setup)
        record.plan = merge(whole.plan, {"meter": {"name": "cs100a"}, **sections}) | {"virtual": {}}
        record.readings, record.events, record.status = whole.readings[:20], list(events), "interrupted"
        save_new(tmp_path / name, record)
        return tmp_path / name

    return make
