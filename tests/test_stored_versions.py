"""What each release stored opens whole. The files in records/ are never changed."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import photopic as api
from photopic.drivers.screens.stimulus import Image
from photopic.drivers.virtual.display import load_display
from photopic.measure.plan import make_plan
from photopic.measure.record.hdf5 import VERSION, write_record
from photopic.measure.record.store import open_record
from photopic.service.rig.virtual import virtual_display
from photopic.solvers.cones.sensitivities import ConeObserver
from photopic.solvers.finding import Finding
from support.commands import photopic, shown
from support.machine import ROOT
from support.night import departures
from support.report import Page

RECORDS = ROOT / "tests" / "records"


def test_every_format_version_has_its_record():
    for version in range(1, VERSION + 1):
        with h5py.File(RECORDS / f"v{version}.h5") as file:
            assert file.attrs["format_version"] == version


def test_a_crashed_record_of_version_1_opens_and_resumes():
    shutil.copytree(RECORDS, ".", dirs_exist_ok=True)
    record, calibration = open_record(Path("v1.h5")), api.load("v1.h5")
    with h5py.File("v1.h5") as file:
        np.testing.assert_array_equal([one.xyY for one in record.readings[:-1]], file["readings/xyY"])
        np.testing.assert_array_equal(record.readings[0].spectrum.radiance, file["spectra/radiance"][0])
        np.testing.assert_allclose(calibration.gamma_table(256), file["fit/gamma_table"], atol=1e-9)
    assert (record.readings[-1].reply, record.set_aside) == (b"\x00\xff", {113: "a door"})  # the journal's
    assert [(one.name, one.code) for one in record.searches] == [
        ("grün", (105, 162, 98)),
        ("L", (189, 163, 156)),
    ]
    np.testing.assert_allclose(
        calibration.predict([0.8, 0.4, 0.3]), [31.23518, 23.717163, 9.17607], rtol=1e-6
    )
    np.testing.assert_allclose(
        calibration.solve(load_display("crt").light([0.8, 0.4, 0.3])), [0.8, 0.4, 0.3], atol=0.005
    )
    photopic("resume", "v1.h5")
    assert shown("v1.h5")["status"] == "complete"


def test_a_run_killed_amid_its_ramps_in_version_1_resumes_from_its_journal():
    shutil.copytree(RECORDS, ".", dirs_exist_ok=True)
    lines = Path("v1-killed.h5.journal").read_bytes().splitlines()
    journal = [fields for name, _, fields in (json.loads(line[9:]) for line in lines) if name == "readings"]
    before = open_record(Path("v1-killed.h5")).readings
    assert [list(one.xyY) for one in before[-len(journal) :]] == [fields["xyY"] for fields in journal]
    calibration, record = api.resume("v1-killed.h5"), open_record(Path("v1-killed.h5"))
    assert [one.reply for one in record.readings[: len(before)]] == [one.reply for one in before]
    assert (
        sum(one.step == "ramp" for one in record.readings) == 52
    )  # the `quick` preset's, none of them twice
    assert {one.stimulus and json.loads(one.stimulus)["area"] for one in record.readings} == {"", 0.25}
    assert departures(calibration, load_display("crt")).max() < 0.25
    assert [found.kind for found in calibration.findings] == ["warm-up"]


@pytest.mark.parametrize("rewritten", [False, True])
def test_a_record_of_version_1_says_all_that_its_own_release_said(rewritten):
    """v1-tested.json is that release's `show --json`."""
    shutil.copytree(RECORDS, ".", dirs_exist_ok=True)
    if rewritten:
        write_record(Path("v1-tested.h5"), open_record(Path("v1-tested.h5")))
    then, now = json.loads(Path("v1-tested.json").read_text()), shown("v1-tested.h5")
    assert all(new.startswith(old) for old, new in zip(then.pop("warnings"), now["warnings"], strict=True))
    assert {key: now[key] for key in then} == then
    assert (now["verdict"], {found["kind"] for found in now["findings"]}) == (
        "care",
        {"warm-up", "few-levels"},
    )
    assert {"Uniformity", "Contrast, checked with the meter"} <= set(Page("v1-tested.h5").sections)


def test_a_record_of_version_1_gains_standard_errors_and_keeps_its_numbers():
    calibration, drive = api.load(RECORDS / "v1.h5"), np.outer(np.linspace(0, 1, 50), [0, 1, 0])
    before, error = calibration.luminance(drive), calibration.uncertainty(drive)
    assert np.mean(np.abs(before - load_display("crt").light(drive)[:, 1]) < 2 * error) > 0.85
    assert error.max() < 0.005 * before.max()
    np.testing.assert_array_equal(calibration.luminance(drive), before)
    with pytest.raises(ValueError, match="by eye"):
        api.load(RECORDS / "v1-by-eye.h5").uncertainty(drive)


def test_a_crashed_record_of_version_2_keeps_what_was_shown():
    """It is a script's. Its second image, and the reading of that, are in the journal alone."""
    shutil.copytree(RECORDS, ".", dirs_exist_ok=True)
    record = open_record(Path("v2.h5"))
    layouts = [json.loads(one.stimulus) for one in record.readings]
    assert [layout["kind"] for layout in layouts] == ["patch", "image", "image"]
    assert [image.name for image in record.images] == [layout["image"] for layout in layouts[1:]]
    assert Image(record.images[1], top=255).codes(3, 2).ravel().tolist() == list(range(18))
    assert record.warnings == [Finding("sleep", "It slept.", "Wake it.", "note")]
    assert "a script's own readings" in photopic("resume", "v2.h5", status=2)
    assert (open_record(Path("v2.h5")).images, list(Path().glob("v2.h5.*"))) == (record.images, [])


def contents(path):
    """Every dataset and attribute of a file, read without Photopic."""

    def add(name, node):
        found.update({f"{name}@{key}": value for key, value in node.attrs.items()})
        found.update({name: node[()]} if isinstance(node, h5py.Dataset) else {})

    found = {}
    with h5py.File(path) as file:
        add("", file)
        file.visititems(add)
    return found


@pytest.mark.parametrize("name", ["v2-tested.h5", "v2-by-eye.h5"])
def test_a_record_of_version_2_loses_nothing_when_it_is_written_again(name):
    write_record(Path("again.h5"), open_record(RECORDS / name))
    then, now = contents(RECORDS / name), contents("again.h5")
    del then["@format_version"]
    np.testing.assert_allclose(now["fit/gamma_table"], then.pop("fit/gamma_table"), atol=1e-9)
    np.testing.assert_equal({key: now[key] for key in then}, then)


def test_a_record_of_version_2_with_every_addition_opens_and_resumes():
    """A painter drew it, on a virtual CRT of 6 bits with a limiter, lag and a passing lamp.

    It was stopped amid a second hold, which a spectroradiometer read. Its table of interactions was then
    thinned to 9 nodes a side, to keep it small.
    """
    path = Path(shutil.copy(RECORDS / "v2-tested.h5", "."))
    record, summary = open_record(path), shown(path)
    assert (record.setup["screen"]["painter"], len(record.setup["later_meters"])) == ("paint", 1)
    assert sum(bool(one.spectrum) for one in record.readings) == 13
    assert {json.loads(one.stimulus)["kind"] for one in record.readings} == {"patch", "lines", "checks"}
    assert {name: (round(one["figure"]), one["outcome"]) for name, one in summary["tests"].items()} == {
        "area": (9, "poor"),
        "surround": (10, "poor"),
        "depth": (6, "poor"),
        "pixels": (0, "fine"),
        "hold": (0, "fine"),
    }
    kinds = {one["kind"] for one in summary["findings"]}
    assert kinds >= {"contrast", "other-meter", "memory", "area", "surround", "bit-depth", "room-light"}
    assert [one["observer"] for one in summary["searched_contrasts"]] == [{"field_degrees": 10, "age": 40}]
    page = Page(path)
    assert {"Uniformity", "Contrast, checked with the meter", "Display tests"} <= set(page.sections)
    assert all(words in page.text for words in ("Büro 2", "Brightness 60", "borrowed from spectra.h5"))
    photopic("resume", path, status=None)
    record = open_record(path)
    assert (record.status, record.plan["meter"]["ccmx"]) == ("complete", "crt.ccmx")


def test_a_record_by_eye_of_version_2_opens():
    text = photopic("show", RECORDS / "v2-by-eye.h5")
    assert ("by eye" in text, "Reflected: 14 ± 21 %" in text) == (True, True)


def test_a_plan_of_version_2_opens():
    plan = make_plan(RECORDS / "v2.toml")
    assert (plan.screen.bits, plan.screen.spot, plan.search.observer) == (14, 0.01, ConeObserver(10, 40))
    assert (len(plan.tests.only), plan.tests.hold_minutes, plan.tests.hold_white) == (5, 2.5, True)
    assert "limiter=0.1" in virtual_display(plan.virtual)[0].description


def test_a_record_by_eye_of_version_1_opens():
    path = RECORDS / "v1-by-eye.h5"
    with h5py.File(path) as file:
        np.testing.assert_allclose(api.load(path).gamma_table(256), file["fit/gamma_table"], atol=1e-9)
    assert len(open_record(path).answers) == 69
    assert "by eye" in photopic("show", path)


def test_a_plan_of_version_1_opens():
    plan = make_plan(RECORDS / "v1.toml")
    assert (plan.notes, plan.start, plan.screen.rest, plan.search.budget) == ("Büro 2", "22:30", 0.5, 6)
