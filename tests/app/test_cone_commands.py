"""Cone contrasts in `convert`, `search` and the report, and borrowing spectra."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from photopic import Interrupted, load, run
from photopic.measure.record.store import open_record
from support.commands import answered, photopic, refused, shown
from support.machine import real_data
from support.report import Page
from support.spectral import NM, SpectralDisplay, import_spectra, primaries_table, ramps

LCD = SpectralDisplay("lcd")


def true_contrast(code, background):
    return LCD.contrast(np.divide(code, 255), np.divide(background, 255))


@pytest.fixture
def lent(record):
    photopic("borrow", record, primaries_table(LCD))
    return record


def test_borrowed_spectra_mend_a_colorimeters_cones(record):
    def error():
        return np.abs(
            LCD.contrast(load(record).observer().from_contrast(asked), np.full(3, 0.5)) - asked
        ).max()

    asked = [0.05, -0.05, 0]
    with pytest.warns(UserWarning, match="With no spectra"):
        before = error()
    photopic("borrow", record, primaries_table(LCD))
    with warnings.catch_warnings(action="error"):
        assert error() < min(0.002, before / 2)
    photopic("export", record, "--format", "ptb-cal", "--out", "booth.mat")
    red = loadmat("booth.mat", simplify_cells=True)["cals"]["P_device"][:, 0]
    np.testing.assert_allclose(
        red / 4, LCD.radiance([1, 0, 0]) - LCD.radiance([0, 0, 0]), rtol=0.005, atol=1e-7
    )
    assert "With no spectra" in photopic("borrow", record, "--undo")


def test_a_photometers_record_gets_cones_from_borrowed_spectra():
    crt, flags = SpectralDisplay("crt"), {"meter": "ls100", "preset": "quick", "seed": 1}
    with pytest.raises(ValueError, match="photopic borrow"):
        run({"virtual": {"display": "crt"}}, out="run.h5", **flags).observer()
    photopic("borrow", "run.h5", primaries_table(crt))
    with pytest.warns(UserWarning, match="photometer cannot check"):
        eye = load("run.h5").observer([0.7] * 3)
    asked = [[0.05, -0.05, 0], [0, 0, 0.5]]
    np.testing.assert_allclose(crt.contrast(eye.from_contrast(asked), [0.7] * 3), asked, atol=0.005)
    assert "given up" in photopic("borrow", "run.h5", "--undo")


def write_across():
    """Blue first, with a white, no header for the wavelengths, and those from long to short."""
    table = np.vstack([NM, LCD.radiance([[0, 0, 1], [1, 1, 1], [0, 1, 0], [1, 0, 0]])])[:, ::-1]
    np.savetxt("across.txt", table, delimiter="\t")
    return "across.txt"


def write_record():
    return import_spectra(Path("lender.h5"), ramps(5), LCD.radiance(ramps(5) / 255))


def write_export(name, file):
    photopic("export", write_record(), "--format", name, "--out", file)
    return file


@pytest.mark.parametrize(
    "write",
    [
        write_across,
        write_record,
        lambda: write_record().with_suffix(".csv"),
        lambda: write_export("psychopy", "booth.json"),
        lambda: write_export("ptb-cal", "booth.mat"),
    ],
    ids=["across", "record", "readings", "psychopy", "psychtoolbox"],
)
def test_spectra_are_borrowed_from(record, write):
    assert "Warning" not in photopic("borrow", record, write())
    drive = np.array([[0.9, 0.5, 0.4], [0.5, 0.5, 0.9]])
    found = load(record).observer([0.7] * 3).contrast(drive)
    np.testing.assert_allclose(found, LCD.contrast(drive, [0.7] * 3), atol=0.01)


def test_what_cannot_be_borrowed_leaves_the_record_as_it_was(record, demo_record):
    before = record.read_bytes()
    assert "none of its spectra is like" in refused(
        "borrow", record, real_data("dense/ips_dell_up2516d_spectral.ti3")
    )
    assert "no spectra of red" in refused("borrow", record, demo_record())
    lines = Path(primaries_table(LCD)).read_text().splitlines()
    Path("short.csv").write_text("\n".join(lines[:50]))
    assert "400 to 700 nm" in refused("borrow", record, "short.csv")
    Path("gap.csv").write_text("\n".join([*lines[:9], "412,,0.1,0.1", *lines[10:]]))
    assert "line 10: 'red' is missing" in refused("borrow", record, "gap.csv")
    assert "nothing to undo" in refused("borrow", record, "--undo")
    assert record.read_bytes() == before
    assert "of its own" in refused("borrow", write_record(), "primaries.csv")


def test_another_displays_spectra_are_borrowed_with_a_warning(record):
    photopic("borrow", record, real_data("ramps/ptb_PTB3TestCal.mat"))
    with pytest.warns(UserWarning, match="display is not the same"):
        load(record).observer()


def test_convert_gives_the_contrast_of_the_rounded_code(lent):
    found = answered("convert", lent, "--cones", 0.05, 0, 0, "--background", 0.33, 0.35, 60, "--measure")
    contrast = found["contrast"]
    truth = true_contrast(found["code"], contrast["background"])
    np.testing.assert_allclose(truth, [0.05, 0, 0], atol=0.008)
    np.testing.assert_allclose(contrast["predicted"]["cones"], truth, atol=0.001)
    np.testing.assert_allclose(contrast["measured"]["cones"], truth, atol=0.008)
    assert contrast["measured"]["cones"] != contrast["predicted"]["cones"]
    assert load(lent).luminance(np.divide(contrast["background"], 255)) == pytest.approx(60, rel=0.01)
    assert "reaches 0." in refused("convert", lent, "--dkl", 0, 0.5, 0)
    assert "nearest colour" in photopic("convert", lent, "--dkl", 0, 0, 0, "--background", 0.3, 0.3, 900)


def test_convert_leaves_cones_out_of_a_colorimeters_xyY(record):
    assert "contrast" not in answered("convert", record, "--xyY", 0.3, 0.3, 50)
    contrast = answered("convert", record, "--code", 200, 100, 100, "--age", 50)["contrast"]
    assert (contrast["predicted"]["melanopsin"], contrast["alpha_opic"]) == (None, None)


def test_a_searched_contrast_is_reported_as_measured(record):
    Path("dkl.csv").write_text("name,Lum,L-M,S\nlime,0,0,-0.4\n")
    assert "With no spectra" in photopic(
        "run", "--meter", "cs100a", "--out", "new.h5", "--targets", "dkl.csv", "--dry-run"
    )
    photopic("search", record, "--targets", "dkl.csv", "--age", 40, "--warmup", "off")
    assert "approximate-cones" in [one["kind"] for one in shown(record)["findings"]]
    photopic("borrow", record, primaries_table(LCD))
    summary = shown(record)
    assert "approximate-cones" not in [one["kind"] for one in summary["findings"]]
    (found,) = summary["searched_contrasts"]
    assert (found["wanted"], found["observer"]["age"]) == ([0, 0, -0.4], 40)
    assert len(open_record(record).in_steps("background")) == 2
    truth = true_contrast(found["code"], found["background"])
    np.testing.assert_allclose(found["measured"]["cones"], truth, atol=0.008)
    assert found["measured"]["melanopsin"] < -0.1
    measured = f"{100 * found['measured']['dkl'][2]:+.2f}"
    page = Page(record)
    for text in (photopic("show", record), page.text):
        assert (
            "Lum, L-M, S in % on the background {} {} {} (CIE 2006, 2°, 40 years)".format(
                *found["background"]
            )
            in text
        )
        assert "+0.00 +0.00 -40.00" in text
        assert measured in text
    assert "primaries.csv" in page.sections["Cones, rods and melanopsin"]
    photopic("export", record, "--format", "searches", "--out", "found.csv")
    *_, row = csv.DictReader(Path("found.csv").read_text(encoding="utf-8").splitlines())
    assert float(row["measured_3"]) == pytest.approx(found["measured"]["dkl"][2], abs=1e-6)


@pytest.mark.parametrize(("meter", "unsure"), [("spotread", True), ("cs100a", False)])
def test_an_i1pro_is_not_said_to_give_no_spectra(meter, unsure):
    Path("cones.csv").write_text("L,M,S\n0.05,0,0\n")
    said = photopic("run", "--meter", meter, "--out", "new.h5", "--targets", "cones.csv", "--dry-run")
    assert ("only if the meter is a colorimeter" in said) == unsure


def test_a_search_that_was_stopped_goes_on_with_the_same_background():
    since = []

    def stop(event):
        if since or "Contrasts are on" in event.message:
            since.append(event.kind)
        if since.count("reading") == 4 and event.kind == "reading":
            raise KeyboardInterrupt

    Path("cones.csv").write_text("L,M,S\n0.05,0,0\n0,0.05,0\n")
    flags = {"meter": "pr655", "preset": "quick", "targets": "cones.csv", "background": (0.33, 0.34, 30)}
    with pytest.raises(Interrupted):
        run({"virtual": {"display": "crt"}}, on_event=stop, out="run.h5", field_degrees=10, seed=1, **flags)
    photopic("resume", "run.h5")
    first, second = shown("run.h5")["searched_contrasts"]
    assert (first["background"], second["observer"]["field_degrees"]) == (second["background"], 10)
    for one in (first, second):
        np.testing.assert_allclose(one["measured"]["cones"], one["wanted"], atol=0.015)
