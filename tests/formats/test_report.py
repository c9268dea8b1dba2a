import base64
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from photopic.drivers.virtual.display import load_display
from photopic.measure.record.hdf5 import read_record, write_record
from photopic.measure.record.model import Event
from support.commands import photopic, refused
from support.observer import Observer, calibrated, display_named
from support.report import Page

HOSTILE = '<script>alert("1")</script><img src=x> {{ 7*7 }} & $a_$'


def test_a_runs_report_has_the_true_figures_and_users_text_stays_text(record):
    found = read_record(record)
    found.searches[0] = replace(found.searches[0], name=HOSTILE)
    found.events.append(Event(found.readings[9].time, "warning", "lost " + HOSTILE))
    found.plan["notes"] = found.setup["screen"]["name"] = HOSTILE
    write_record(record, found)
    page, truth = Page(record), load_display("lcd")

    black, white = truth.light([[0, 0, 0], [1, 1, 1]])[:, 1]
    assert page.numbers("Black, white and contrast")[:3] == pytest.approx(
        [black, white, white / black], rel=0.05
    )
    red = truth.light([1, 0, 0])
    assert page.numbers("Gamut")[:2] == pytest.approx(red[:2] / red.sum(), abs=0.003)
    for search in found.searches:
        assert "{} {} {}".format(*search.code) in page.sections["Targets"]
    assert "virtual display and an emulated meter" in page.sections["For a Methods section"]

    for title in (page.verdict, "Targets", "Faults met", "Set-up", "For a Methods section"):
        assert HOSTILE in page.sections[title]
    assert "script" not in page.tags
    assert len(page.links) == 5
    for link in page.links:  # each is a whole picture inside the page
        assert ElementTree.fromstring(
            base64.b64decode(link.removeprefix("data:image/svg+xml;base64,"))
        ).tag.endswith("svg")


def test_the_verdict_opens_with_what_is_wrong_with_a_projector(demo_record):
    page = Page(demo_record("dlp"))
    assert "with care" in page.verdict
    assert "--axis grey" in page.sections[page.verdict]
    assert "miss adding up" in page.sections[page.verdict]


def test_a_record_by_eye_claims_no_absolute_luminance():
    write_record(Path("eye.h5"), replace(calibrated(Observer(display_named("crt"), 1), 1), relative=True))
    page = Page("eye.h5")
    assert "by eye" in page.verdict
    assert "with no photometer" in page.sections["For a Methods section"]
    assert not re.search(r"[\d(] ?cd/m²", page.text)


def test_a_record_of_luminance_alone_claims_no_colour_and_no_check():
    Path("ramp.csv").write_text("".join(f"{v},{1 + 99 * (v / 255) ** 2}\n" for v in range(0, 256, 17)))
    photopic("import", "ramp.csv", "--out", "run.h5")
    page = Page("run.h5")
    assert "not verified" in page.verdict
    assert "Not known" in page.sections["Gamut"]
    assert "White was 100 cd/m² and black 1 cd/m² (100:1)" in page.sections["For a Methods section"]
    assert "would be lost" in refused("report", "run.h5", "--out", "ramp.csv")


def test_a_run_that_has_only_begun(record):
    found = read_record(record)
    write_record(
        record, replace(found, status="interrupted", fit=None, readings=found.readings[:3], linearity={})
    )
    assert "no finished calibration" in Page(record).verdict
