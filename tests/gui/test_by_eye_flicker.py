"""Nobody sees flicker unwarned or for longer than they wish; and the matches are plotted."""

import base64
import re
from pathlib import Path

import numpy as np
import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtTest import QTest

import photopic as library
from photopic.gui.by_eye.window import TaskWindow
from photopic.gui.desktop.results.plots import ResultPlots
from photopic.gui.live.follower import Follower
from photopic.measure.by_eye.result import matched_ramps
from photopic.measure.by_eye.session import Session, calibration_options
from photopic.measure.record.store import save_new
from support import observer
from support.commands import photopic, shown
from support.observer import POWER_LAW, Notebook, Observer
from support.report import Page

SEEDED = {**calibration_options(), "seed": 1}
RECORD = Path("eye.h5")


def sitting_until(task, pages_more=0):
    eye, notebook = Observer(POWER_LAW, 1, lapses=0, advice="k"), Notebook()
    session = Session(notebook, SEEDED)
    while session.task.page.task != task:
        observer.go_on(eye, session, pages=1)
    observer.go_on(eye, session, pages=pages_more)
    return eye, notebook, session


@pytest.mark.parametrize(
    "trials", [0, 1, 40], ids=["at the warning", "at the first bars", "at the second pair"]
)
def test_the_flicker_can_be_skipped_for_good_and_grey_is_still_calibrated(trials):
    eye, notebook, session = sitting_until("motion introduction", trials)
    assert ("Red and blue" in session.task.page.title) == (trials == 40)
    session.task.press("S")
    eye.tasks.clear()
    observer.sit(eye, notebook, SEEDED)  # as after Esc and `resume`
    assert eye.tasks == ["result"]
    save_new(RECORD, notebook.record)
    found = shown(RECORD)
    assert (found["verdict"], list(found["fits"]), found["by_eye"]["ratios"]) == ("care", ["grey"], {})
    assert "flickers was skipped" in found["warnings"][0]
    assert "flickers was skipped" in Page(RECORD).text
    light = POWER_LAW.light(library.load(RECORD).gamma_table(256))[:, 1]
    assert (light - light[0]) / np.ptp(light) == pytest.approx(np.linspace(0, 1, 256), abs=0.02)
    photopic("export", RECORD, "--format", "bit-stealing", "--out", "steps.csv", status=2)


def test_the_window_warns_whoever_resumes_or_undoes_into_the_flicker(qtbot):
    def coloured_after(*keys):
        for key in keys:
            QTest.keyClick(window, key)
        if len(window._frames) > 1:
            window._next_frame()  # past the blank before a trial
        image = window.grab().toImage()
        return any(image.pixelColor(x, 240).saturation() > 200 for x in range(220, 420, 10))

    _, notebook, session = sitting_until("motion", 3)
    qtbot.addWidget(window := TaskWindow())
    window.resize(640, 480)
    window.show()
    window.start(session)
    answers = len(notebook.record.answers)
    assert not coloured_after()
    assert not coloured_after(Qt.Key.Key_Left)
    assert coloured_after(Qt.Key.Key_Return)
    assert len(notebook.record.answers) == answers
    assert coloured_after(Qt.Key.Key_Left, Qt.Key.Key_Backspace)
    assert not coloured_after("s")
    assert not coloured_after(Qt.Key.Key_Backspace)
    assert not coloured_after(Qt.Key.Key_Backspace)
    assert not coloured_after("s")
    assert session.task.page.task == "result"


def test_a_round_of_matches_that_was_repeated_is_neither_drawn_nor_counted():
    record = observer.calibrated(Observer(POWER_LAW, 0, advice="k"), 0)  # it lapses in the first round
    made = [one["code"] for one in record.results.document["by_eye"]["responses"]["grey"]["matches"]]
    assert len(made) == 14
    assert 255 * matched_ramps(record)["grey"].drive == pytest.approx(made[7:])
    assert record.fit.ramps["grey"].reason == "from 7 matches by eye"


def test_the_plots_show_each_match_where_the_display_has_its_light(qtbot):
    record = observer.calibrated(Observer(POWER_LAW, 1, lapses=0, advice="k"), 1, per_channel=True)
    save_new(RECORD, record)
    qtbot.addWidget(plots := ResultPlots())
    plots.draw(Follower(RECORD).look())
    white = np.ptp(POWER_LAW.light(np.outer([0, 254 / 255], np.ones(3)))[:, 1])
    for name, axis in {"grey": [1, 1, 1], "green": [0, 1, 0]}.items():
        drive, light = plots.ramps.readings[name].getData()
        matches = record.results.document["by_eye"]["responses"][name]["matches"]
        assert 255 * drive == pytest.approx([one["code"] for one in matches])
        true = POWER_LAW.light(np.outer(drive, axis))[:, 1] - POWER_LAW.light(np.zeros(3))[1]
        assert light == pytest.approx(true / white, abs=0.025)
        assert 0 < np.abs(plots.residuals.readings[name].getData()[1]).max() < 2
    assert not any(len(ring.data) for ring in plots.rings)

    Page(RECORD)
    svg = base64.b64decode(re.search('base64,([^"]+)', Path("report.html").read_text(encoding="utf-8"))[1])
    assert svg.count(b"<use ") >= 2 * 4 * 7
    assert "match − fit".encode() in svg
