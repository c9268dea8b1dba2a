"""What the status page says of a record."""

import os
import re
import subprocess
import time
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from photopic.formats.status import drawing
from photopic.formats.status.drawing import Plot, Trace, draw
from photopic.formats.status.page import Ending, StatusPages
from photopic.measure.progress import Length
from photopic.measure.record.model import Event
from photopic.measure.record.store import new_record, open_record
from photopic.solvers.finding import Finding
from support.machine import need
from support.status import StatusPage

EVENING = datetime(2031, 3, 7, 20, 0).timestamp()  # a Friday


@pytest.fixture
def whole(demo_record):
    return open_record(demo_record())


@pytest.fixture
def record(whole):
    """Of a real rig's run that has no reading yet."""
    return replace(new_record("measured", 8, {}), plan=whole.plan)


def written(pages, record, now=EVENING, ending=None):
    Path("run-status.html").write_text(pages.page(record, now, ending), encoding="utf-8")
    return StatusPage()


def test_a_wait_for_the_start_is_told_with_the_end_that_is_planned(record):
    pages = StatusPages("run.h5", record, EVENING, Length(5 * 3600, 7 * 3600))
    record.events += [Event(EVENING, "start", "Started."), Event(EVENING, "note", "Waiting until 23:00.")]
    page = written(pages, record, EVENING + 3600)
    assert (page.state, page.refreshes, page.plots) == ("Starting", True, [])
    assert "Starting Fri 20:00: Waiting until 23:00. About 4 h 00 min left, plus warm-up" in page.text
    assert "Expected end: Sat 01:00 or later" in page.text
    assert "Written Fri 07 Mar 2031, 21:00 UTC" in page.text
    assert "If that time is over 5 min ago, it is out of date" in page.text


def test_the_time_left_follows_the_pace_and_goes_while_the_run_waits(record, whole):
    pages = StatusPages("run.h5", record, EVENING, Length(9e4, 9e4))
    taken = whole.readings[: whole.places("ramp")[60]]
    record.readings += [replace(one, time=EVENING + 6 * (i - len(taken))) for i, one in enumerate(taken)]
    page = written(pages, record)
    done, total = map(int, re.search(r"(\d+) of (\d+) readings", page.text).groups())
    minutes = int(re.search(r"About (\d+) min left", page.text)[1])
    assert (page.state, page.plots) == ("Running", ["Ramps", "Warm-up and drift"])
    assert minutes == pytest.approx((total - done) / 10, abs=0.5)
    assert f"Expected end: Fri 20:{(total - done) // 10:02}" in page.text
    assert "No reading" not in page.text
    assert "No reading has come for 45 min." in written(pages, record, EVENING + 45 * 60).text
    lamp = Finding("room-light", "A light is on.", "Keep the room dark.")
    record.events += [Event.of(lamp, EVENING), Event(EVENING, "suspend", "Black is too bright.")]
    page = written(pages, record)
    assert "Suspended Black is too bright." in page.text
    assert "Care (room-light). A light is on. Keep the room dark." in page.text
    assert " left" not in page.text


def test_users_text_stays_text_and_no_address_is_passed_on(record):
    nasty = '</title></script><img src="x"> & {{ 7 * 7 }}'
    pages = StatusPages(nasty, record, EVENING)
    record.events.append(Event(EVENING, "suspend", f"{nasty} at http://127.0.0.1:8123/s3cr3t/next"))
    for ending in (None, Ending("failed", record.events[0].message)):
        page = written(pages, record, ending=ending)
        assert (page.text.count(nasty), page.each("img")) == (3, [])
        assert "s3cr3t" not in page.source


def test_the_page_is_self_contained_and_stays_small_through_a_long_night(whole):
    hours = [replace(one, time=EVENING + i) for i, one in enumerate(whole.readings * 100)]
    whole = replace(whole, readings=hours, events=whole.events * 1000, status="running")
    page = written(StatusPages("run.h5", whole, EVENING), whole)
    assert len(page.plots) == 3
    assert len(page.source) < 40_000
    assert not [one for _, one in page.tags if {"src", "href"} & set(one)]
    assert "://" not in page.source


def test_a_fault_in_the_plots_leaves_the_words(whole, monkeypatch):
    monkeypatch.setattr(drawing, "ticks", None)
    page = written(StatusPages("run.h5", whole, EVENING), whole, ending=Ending("done"))
    assert (page.state, page.plots) == ("Done: fit for use", [])
    assert "could not be drawn" in page.text


def test_a_point_lies_where_its_axes_say():
    drawn = draw(Plot("", "", "", [Trace("", "red", [0.4, 1, 0.5], [-50, 150, np.nan])], x_reach=(0,)))
    x, y = ({label: place for place, label in ticks} for ticks in (drawn.x_ticks, drawn.y_ticks))
    assert drawn.traces[0][1] == f"{x['0.4']},{y['−50']} {x['1']},{y['150']}"
    assert (x["0"] < x["1"], y["150"] < y["0"]) == (True, True)


@pytest.mark.parametrize("value", [0.0, -3.0, 1e-9, 1e9])
def test_a_lone_point_has_axes(value):
    drawn = draw(Plot("", "", "", [Trace("", "red", [value], [value])]))
    assert len({label for _, label in drawn.y_ticks}) == len(drawn.y_ticks) > 1


@pytest.mark.parametrize(
    ("age", "zone", "alert"),
    [(100, "Pacific/Kiritimati", None), (7230, "America/Los_Angeles", "Stale: no news for 2 h 0 min")],
)
def test_a_browser_in_any_zone_sees_for_itself_that_a_page_is_stale(record, tmp_path, age, zone, alert):
    need("chromium")
    written(StatusPages("run.h5", record, 0), record, time.time() - age)
    quiet = ["--no-sandbox", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
    address = Path("run-status.html").absolute().as_uri()
    command = ["chromium", "--headless", *quiet, f"--user-data-dir={tmp_path}/own", "--dump-dom", address]
    seen = subprocess.run(
        command, env=os.environ | {"TZ": zone}, capture_output=True, timeout=120, check=True
    )
    Path("seen.html").write_bytes(seen.stdout)
    page = StatusPage("seen.html")
    (box,) = (one for one in page.each("div") if one.get("role") == "alert")
    assert ("hidden" not in box, page.state) == ((True, "Stale") if alert else (False, "Starting"))
    assert (alert or "min ago. A live run") in page.text
