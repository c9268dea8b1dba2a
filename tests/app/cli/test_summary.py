"""The summary's first lines, its gamma, and what it leaves out."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit

from photopic.drivers.virtual.display import load_display
from photopic.measure.measurements import drift
from photopic.measure.record.hdf5 import read_record, write_record
from photopic.measure.record.model import Event
from photopic.measure.record.store import save_new
from photopic.measure.results.analysis import fit_so_far
from support import observer
from support.careless import Careless
from support.commands import photopic, shown
from support.machine import ROOT, real_data
from support.report import Page

DRIVE = np.linspace(0, 1, 256)


def gamma_in(text):
    """Grey's exponent, and the worst misfit in %."""
    misfit = re.search(r"power law, which .*?([\d.]+)\s% of the range", text)
    return float(re.search(r"Gamma ([\d.]+) for grey", text)[1]), misfit and float(misfit[1])


def fitted(drive, Y):
    light = (Y - Y[0]) / (Y[-1] - Y[0])
    (gamma,), _ = curve_fit(np.power, drive[1:], light[1:], [2.0])
    return gamma, 100 * np.abs(drive**gamma - light).max()


def imported(Y):
    np.savetxt(
        "ramp.csv", np.column_stack([255 * DRIVE, Y])[::5], delimiter=",", header="level,Y", comments=""
    )
    return photopic("import", "ramp.csv", "--out", "ramp.h5")


def test_a_power_law_gives_its_own_exponent():
    text = imported(0.3 + 100 * DRIVE**2.37)
    assert gamma_in(text) == (2.37, pytest.approx(0, abs=0.05))
    assert text.startswith("Use this calibration with care")
    assert "fits to within" in text
    assert "Meter: unknown" not in text


def test_a_display_that_is_no_power_law_gets_a_gamma_and_is_told_how_far_off_it_is(demo_record):
    truth = load_display("lcd")
    each = [fitted(DRIVE, truth.light(np.outer(DRIVE, axis))[:, 1]) for axis in (np.ones(3), *np.eye(3))]
    text = photopic("show", demo_record())
    assert text.startswith("This calibration is fit for use.")
    assert shown(demo_record())["fits"]["grey"]["method"] == "spline"
    said = re.search(r"Gamma (\S+) for grey \(red (\S+), green (\S+), blue (\S+)\)", text).groups()
    assert list(map(float, said)) == pytest.approx([gamma for gamma, _ in each], abs=0.011)
    assert gamma_in(text)[1] == pytest.approx(max(worst for _, worst in each), abs=0.2)
    assert "cannot take the table's place" in text
    assert gamma_in(Page(demo_record()).text) == gamma_in(text)


def test_the_gamma_of_a_real_ramp_is_that_of_its_readings():
    file = real_data("ramps/hrl_lut.csv")
    _, drive, Y = np.loadtxt(file, skiprows=1).T
    even = np.interp(DRIVE, drive, Y)
    (gamma, worst), said = fitted(DRIVE, even), gamma_in(photopic("import", file, "--out", "a.h5"))
    assert said == (pytest.approx(gamma, abs=0.02), pytest.approx(worst, abs=0.4))  # white is smoothed too


def test_by_eye_there_is_one_gamma_and_no_count_of_readings():
    record = shutil.copy(ROOT / "tests/records/v1-by-eye.h5", "eye.h5")
    text = photopic("show", record)
    assert gamma_in(text) == (round(shown(record)["by_eye"]["responses"]["grey"]["gamma"], 2), None)
    assert not re.search("0 readings|not noted", text)


def test_a_failed_calibration_opens_with_that_and_its_gamma_is_not_to_be_quoted():
    careless = Careless(observer.POWER_LAW, 0, dial="enter only", advice="k")
    save_new(Path("eye.h5"), observer.calibrated(careless, 0))
    text = photopic("show", "eye.h5")
    assert text.startswith("Do not rely")
    assert re.search(r"^Gamma .*, not to be quoted\.$", text, re.M)


def test_an_unfinished_run_opens_with_that_and_calls_its_gamma_provisional():
    for file in (ROOT / "tests/records").glob("v1-killed.*"):
        shutil.copy(file, file.name)
    text = photopic("show", "v1-killed.h5")
    assert text.startswith("There is no finished calibration")
    assert re.search(r"^Gamma .*, so far\.$", text, re.M)


@pytest.mark.parametrize(
    ("minutes", "white", "said"),
    [(0.3, 0.0, []), (0.3, 0.5, ["Over 18 s of measuring"]), (7.0, 0.0, ["No drift was found over 7 min"])],
)
def test_drift_is_mentioned_only_if_there_is_something_to_say(minutes, white, said, record):
    changed = read_record(Path(record))
    found = replace(changed.results.get(drift.RESULT), minutes=minutes, white=white, span=white, shape=0.0)
    changed.results.set(drift.RESULT, found)
    write_record(Path(record), changed)
    assert re.findall(r"No drift.*min|Over .* of measuring", photopic("show", record)) == said


def test_what_a_run_said_while_it_waited_is_not_repeated_afterwards():
    Path("plan.toml").write_text('[virtual]\ndisplay = "crt"')
    text = photopic("run", "plan.toml", "--preset", "quick", "--delay", 45, "--out", "run.h5", "--no-watch")
    assert text.count("Starting in 45 s") == 1
    assert "Starting in" not in Page("run.h5").text
    listed = re.findall(r"^  (\S+): ", text.partition("Files written")[2], re.M)
    assert sorted(listed) == sorted(file.name for file in Path().glob("run*"))


def test_the_source_of_an_import_has_none_of_the_notes_of_later_measuring():
    text = imported(0.3 + 100 * DRIVE**2.2)
    assert "The fit gives black 0.3 (the file has 0.3) and white 100.3 (the file has 100.3)." in text
    record = read_record(Path("ramp.h5"))
    record.events.append(Event(1e9, "note", "Starting in 45 s."))
    write_record(Path("ramp.h5"), record)
    assert photopic("show", "ramp.h5") == text


@pytest.mark.parametrize(("gaps", "said"), [(1, "Left out: 1 reading,"), (2, "Left out: 2 readings,")])
def test_a_noun_agrees_with_its_count(gaps, said):
    Y = 0.3 + 100 * DRIVE**2.2
    Y[[50, 100][:gaps]] = np.nan
    assert said in imported(Y)


def test_half_a_run_is_not_told_to_measure_more_levels(record):
    whole = read_record(Path(record))
    ramps = whole.in_steps("ramp", "reference")
    levels = sorted({one.drive[0] for one in ramps if one.drive[1] == 0})[::-9]
    kept = [one for one in ramps if one.drive[1:] != (0, 0) or one.drive[0] in (0, *levels)]
    half = replace(whole, readings=kept, marks=[], searches=[], fit=None, status="interrupted")
    write_record(Path(record), half)
    assert "few-levels" in [one.kind for one in fit_so_far(half).findings]
    kinds = [one["kind"] for one in shown(record)["findings"]]
    assert "unfinished" in kinds
    assert "few-levels" not in kinds
