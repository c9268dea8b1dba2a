"""The status page beside a live record, and the verdict in notifications."""

import errno
import json
import subprocess
import sys
import threading
from itertools import count
from pathlib import Path

import pytest

import photopic as api
from photopic.measure.record.control import give_order
from photopic.measure.record.store import new_record
from photopic.service.runs import status
from photopic.service.runs.status import StatusWriter, ending_of, is_due
from support.commands import photopic, refused, shown, wait_until
from support.status import StatusPage

RUN, PAGE = Path("run.h5"), Path("run-status.html")
RECORDER = "import json, sys; json.dump(sys.argv[1:], open('told.json', 'w'))"


def plan(*faults, **settings):
    virtual = {"display": "crt", "faults": list(faults)}
    return {"preset": "quick", "out": str(RUN), "seed": 1, "virtual": virtual, **settings}


def notifying(*faults):
    return plan(*faults, notify={"command": [sys.executable, "-c", RECORDER]})


def told():
    return json.loads(Path("told.json").read_text())


def page_that_says(state):
    return wait_until(lambda: (page := StatusPage()).state == state and page)


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr(status, "LOOK_SECONDS", 0.01)
    monkeypatch.setattr(status, "NEWS_SECONDS", 0.01)


def test_the_page_follows_a_run_through_a_stop_and_a_resume_to_its_verdict(hurried):
    def on_event(event):
        """The run is held up in here, as by a slow meter."""
        if event.message.startswith("Starting in"):
            wait_until(lambda: "Starting in 600 s. Leave the room dark. About" in StatusPage().text)
            assert "waiting to start" in photopic("show", RUN)
        elif event.kind == "reading" and "waiting" in event.message:
            pytest.fail("The wait is over.")
        elif event.kind == "reading" and next(readings) == 60:
            assert "VIRTUAL" in page_that_says("Running").text
            give_order(RUN, "pause")
        elif event.kind == "pause":
            assert "Ramps" in page_that_says("Paused").plots
            give_order(RUN, "stop")

    readings = count(1)
    with pytest.raises(api.Interrupted):
        api.run(notifying(), delay=600, on_event=on_event)
    page = StatusPage()
    assert (page.state, page.refreshes, page.each("script")) == ("Stopped", True, [])
    assert "The 60 readings so far are kept. Go on with: photopic resume" in page.text
    assert not Path("told.json").exists()

    Path("notify.toml").write_text(f"[notify]\ncommand = {json.dumps([sys.executable, '-c', RECORDER])}")
    api.resume(RUN, notify="notify.toml", delay=600, on_event=on_event)
    page = StatusPage()
    assert (page.state, page.refreshes, page.each("script")) == ("Done: fit for use", False, [])
    assert page.plots == ["Ramps and fits", "Warm-up and drift"]
    assert told()[:2] == ["done", "Photopic: run.h5 done: fit for use"]
    assert told()[2].splitlines() == [
        "This calibration is fit for use.",
        f"{shown(RUN)['readings']} readings, and 0 warnings.",
        "VIRTUAL display and emulated meter: not a real measurement.",
    ]


def test_a_warning_reaches_the_page_and_the_notification():
    api.run(notifying("limited-range"))
    page, (finding, *_) = StatusPage(), shown(RUN)["findings"]
    assert (page.state, told()[1]) == ("Done: use with care", "Photopic: run.h5 done: use with care")
    assert "Care (limited-range)." in page.text
    assert finding["advice"] in page.text
    assert finding["message"] in told()[2]


def test_a_refused_run_has_failed():
    with pytest.raises(api.Interrupted):
        api.run(notifying("swapped=bgr"))
    page = StatusPage()
    assert (page.state, page.refreshes) == ("Failed", True)
    assert "Do not rely on this calibration." in page.text
    assert "Failed (swapped-channels)." in page.text
    assert told()[:2] == ["failed", "Photopic: run.h5 failed: calibration failed"]
    assert told()[2].startswith("Do not rely on this calibration.\n")


def test_a_fault_of_our_own_is_named_and_not_quoted(monkeypatch):
    monkeypatch.setattr("photopic.service.runs.running.run_job", lambda *_, **__: {}["s3cr3t"])
    with pytest.raises(KeyError):
        api.run(plan())
    assert "Failed The run ended unexpectedly, with KeyError." in StatusPage().text
    assert "s3cr3t" not in StatusPage().source


def test_display_tests_get_their_plots_and_resume_mends_a_page_that_said_failed(record):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("photopic.service.runs.finishing.write_atomically", full_disk)
        assert "`resume` writes the files" in refused("test", record, "--only", "pixels")
    assert StatusPage().state == "Failed"
    photopic("resume", record)
    assert StatusPage().state == "Done: fit for use"
    assert StatusPage().plots[-1] == "Is a fine pattern the mean of its pixels?"


def test_a_scripts_record_has_a_page_with_no_verdict(hurried):
    with api.open_rig(plan(), out=RUN) as rig:
        rig.measure((1, 1, 1))
        assert "A script is taking its own readings." in page_that_says("Running").text
    page = StatusPage()
    assert (page.state, page.plots, "verdict" in page.text.lower()) == ("Done", ["Readings"], False)


def test_a_heartbeat_comes_each_minute_and_news_at_once():
    hour = 3600
    assert [is_due(hour, since, news=False) for since in (3, 59, 60)] == [False, False, True]
    assert [is_due(hour, since, news=True) for since in (1, 3)] == [False, True]


def scripted():
    return new_record("measured", 8, {"script": {}})


def test_the_heartbeat_needs_nothing_of_the_run(hurried, monkeypatch):
    monkeypatch.setattr(status, "HEARTBEAT_SECONDS", 0.01)
    writer = StatusWriter(RUN, scripted())
    first = page_that_says("Starting").each("time")
    wait_until(lambda: StatusPage().each("time") != first)
    writer.end(ending_of(KeyboardInterrupt()))
    assert (StatusPage().state, writer.trouble()) == ("Stopped", None)


def full_disk(path, _):
    raise OSError(errno.ENOSPC, "No space left on device", str(path))


@pytest.mark.parametrize(
    ("obstruct", "words"),
    [
        (lambda _: PAGE.mkdir(), "Something else has that name"),
        (lambda patch: patch.setattr(status, "write_atomically", full_disk), "No space left"),
        (lambda patch: patch.setattr(status.StatusPages, "page", None), "TypeError"),
        (lambda patch: patch.setattr(status, "StatusPages", None), "TypeError"),
    ],
)
def test_a_page_that_cannot_be_written_is_told_once(obstruct, words, monkeypatch):
    obstruct(monkeypatch)
    (writer := StatusWriter(RUN, scripted())).end(ending_of(None))
    assert words in writer.trouble()
    assert writer.trouble() is None


def test_a_users_own_page_is_left_and_the_run_is_none_the_worse():
    PAGE.write_text(own := "<!DOCTYPE html><title>Photopic status page, by me</title>")
    assert api.run(plan()).verdict == "fit"
    assert PAGE.read_text() == own
    assert Path("run.log").read_text().count("Something else has that name") == 1


def test_a_run_ends_although_its_page_hangs(hurried, monkeypatch):
    let_go = threading.Event()
    monkeypatch.setattr(status, "write_atomically", lambda *_: let_go.wait())
    monkeypatch.setattr(status, "PATIENCE_SECONDS", 0.01)
    try:
        assert api.run(plan()).verdict == "fit"
    finally:
        let_go.set()
    assert "Its folder does not answer" in Path("run.log").read_text()


def test_the_pages_thread_imports_nothing(record):
    """Two threads that import the same package can leave the run with half of it."""
    script = (
        "import sys, threading, pathlib\n"
        "from photopic.measure.record.store import open_record\n"
        "from photopic.service.runs.status import StatusWriter, ending_of\n"
        "aside = lambda: threading.current_thread() is not threading.main_thread()\n"
        "sys.addaudithook(lambda kind, of: kind == 'import' and aside() and print(of[0]))\n"
        "writer = StatusWriter(path := pathlib.Path('run.h5'), open_record(path))\n"
        "writer.end(ending_of(None))\n"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout == b""
    assert len(StatusPage().plots) == 3
