"""What a night's faults and drift leave in the exports and the report."""

import csv
from pathlib import Path

import numpy as np
import pytest

from photopic.drivers.virtual.display import load_display
from photopic.formats.importing import recognise
from photopic.measure.record.hdf5 import read_record
from support.report import Page

TRUTH = load_display("crt")


def lamplit(rows):
    """For rows of r, g, b and Y: those that are brighter than the display can make them."""
    rows = np.array(rows, dtype=float)
    return rows[:, 3] > 1.02 * TRUTH.light(rows[:, :3])[:, 1] + 1


@pytest.mark.parametrize("name", ["ti3", "readings"])
def test_readings_come_back_with_neither_the_lamp_nor_the_drift(troubled, export, name):
    export(troubled, name, "out.ti3")
    found = recognise(Path("out.ti3").read_bytes())
    readings = found.readings
    assert len(readings) > 50
    assert not lamplit([(*one.drive, one.xyY[2]) for one in readings]).any()
    gain = np.array([one.xyY[2] / TRUTH.light(one.drive)[1] for one in readings if one.xyY[2] > 10])
    assert np.median(gain[:15]) == pytest.approx(np.median(gain[-15:]), rel=0.004)
    assert "VIRTUAL" in str(found.warnings[0])


def test_the_csv_keeps_spoilt_readings_and_calls_none_of_them_good(troubled, export):
    export(troubled, "readings", "readings.csv")
    with Path("readings.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["step"] in ("ramp", "mixed")]
    spoilt = np.array(rows)[lamplit([[row[name] for name in "rgbY"] for row in rows])]
    assert len(spoilt) > 5
    assert {(row["quality"], row["Y_in_fit"], bool(row["set_aside"])) for row in spoilt} == {
        ("set-aside", "", True)
    }


def test_the_report_tells_of_the_faults_and_the_drift(troubled):
    page, record = Page(troubled), read_record(troubled)
    faults, methods = page.sections["Faults met"], page.sections["For a Methods section"]
    assert "set aside" in faults
    assert "fault" in faults
    assert "Started" not in faults
    assert f"{len(record.set_aside)} were set aside" in methods
    assert "corrected for that drift" in methods
    *_, minutes, change, _ = page.numbers("Warm-up and drift")
    assert change == pytest.approx(30 * minutes / 60, abs=0.4)
    assert "White drifted" in page.sections[page.verdict]
