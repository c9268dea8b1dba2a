"""Adding targets to a record, in each colour space and by a plug-in's method."""

from pathlib import Path

import colour
import numpy as np
import pytest

from photopic.drivers.virtual.display import load_display
from photopic.measure.record.store import RecordWriter, open_record
from support.commands import photopic, shown
from support.machine import ROOT
from support.manual import block_with

LCD = load_display("lcd")
WHITE, WANTED = LCD.light(np.ones(3)), LCD.light([0.71, 0.52, 0.43])
RELATIVE = (WANTED / WHITE[1], colour.XYZ_to_xy(WHITE))


def write_targets(header, *rows):
    np.savetxt("targets.csv", rows, delimiter=",", header=header, comments="")
    return "targets.csv"


def true_XYZ(search):
    return LCD.light(np.divide(search["code"], 255))


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("X,Y,Z", WANTED),
        ("L*,a*,b*", colour.XYZ_to_Lab(*RELATIVE)),
        ("L*,u*,v*", colour.XYZ_to_Luv(*RELATIVE)),
    ],
    ids=["XYZ", "CIELAB", "CIELUV"],
)
def test_a_target_is_added_to_a_record(record, header, values):
    before = shown(record)["searches"]
    photopic("search", record, "--targets", write_targets(header, values), "--warmup", "off")
    *earlier, found = shown(record)["searches"]
    assert earlier == before
    np.testing.assert_allclose(true_XYZ(found), WANTED, rtol=0.012)


def test_an_unreachable_green_ends_on_the_green_that_convert_gives(record):
    printed = photopic(
        "search", record, "--targets", write_targets("x,y,Y", [0.1, 0.8, 40]), "--warmup", "off"
    )
    red, green, blue = shown(record)["searches"][-1]["code"]
    assert "out-of-gamut" in printed
    assert green > 3 * max(red, blue)
    assert f"{red} {green} {blue}" in photopic("convert", record, "--xyY", 0.1, 0.8, 40)


def test_cone_contrasts_are_those_of_the_measured_spectra():
    targets = write_targets("L,M,S", [0, 0, 0], [0.08, 0, 0], [0, 0, 0.5])
    photopic(
        "demo", "--headless", "--meter", "pr655", "--preset", "quick", "--targets", targets, "--out", "."
    )
    record = open_record(Path("demo.h5"))
    spectra = {one.code(255): one.spectrum for one in record.in_steps("search")}
    fundamentals = colour.MSDS_CMFS["Stockman & Sharpe 2 Degree Cone Fundamentals"]
    grey, *others = (
        spectra[found.code].radiance @ fundamentals[spectra[found.code].wavelengths]
        for found in record.searches
    )
    np.testing.assert_allclose(np.array(others) / grey - 1, [[0.08, 0, 0], [0, 0, 0.5]], atol=0.015)
    reported = shown("demo.h5")["searched_contrasts"]
    assert [one["wanted"] for one in reported] == [[0, 0, 0], [0.08, 0, 0], [0, 0, 0.5]]
    for one in reported:
        stimulus, background = (
            [
                reading.spectrum
                for reading in record.in_steps(step)
                if reading.target == one["target"] and list(reading.code(255)) == one[key]
            ]
            for step, key in (("search", "code"), ("background", "background"))
        )
        radiance = np.array([np.mean([read.radiance for read in stimulus], axis=0), background[-1].radiance])
        lit, behind = radiance @ fundamentals[background[-1].wavelengths]
        np.testing.assert_allclose(one["measured"]["cones"], lit / behind - 1, atol=1e-4)


def test_another_meter_does_not_inherit_the_first_ones_settings(record):
    with RecordWriter(record) as writer:
        writer.record.plan["meter"].update(name="cs100a", ccmx="gone.ccmx")
        writer.checkpoint()
    targets = write_targets("X,Y,Z", WANTED)
    assert "another meter" in photopic(
        "search", record, "--targets", targets, "--meter", "pr655", "--warmup", "off"
    )
    assert open_record(record).plan == writer.record.plan


def test_an_imported_record_is_searched_from(record):
    photopic("export", record, "--format", "ti3", "--out", "readings.ti3")
    photopic("import", "readings.ti3", "--out", "imported.h5")
    with RecordWriter(Path("imported.h5")) as writer:  # no flag chooses the virtual rig
        writer.record.plan = {"virtual": {"display": "lcd"}}
        writer.checkpoint()
    photopic("search", "imported.h5", "--targets", write_targets("X,Y,Z", WANTED), "--warmup", "off")
    np.testing.assert_allclose(true_XYZ(shown("imported.h5")["searches"][0]), WANTED, rtol=0.012)


def install_method(monkeypatch, module, source):
    Path(f"{module}.py").write_text(source, encoding="utf-8")
    Path(f"{module}-1.dist-info").mkdir()
    Path(f"{module}-1.dist-info/METADATA").write_text(f"Name: {module}\nVersion: 1\n")
    Path(f"{module}-1.dist-info/entry_points.txt").write_text(
        f"[photopic.search_methods]\none-correction = {module}:one_correction\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    return "--targets", write_targets("X,Y,Z", WANTED), "--method", "one-correction", "--warmup", "off"


def test_the_manuals_plug_in_finds_a_colour(record, monkeypatch):
    source = block_with(ROOT / "docs" / "extending.md", "def one_correction")
    photopic("search", record, *install_method(monkeypatch, "my_methods", source))
    found = shown(record)["searches"][-1]
    assert (found["method"], found["outcome"]) == ("one-correction", "reached")
    np.testing.assert_allclose(true_XYZ(found), WANTED, rtol=0.012)


def test_a_plug_in_that_fails_leaves_a_resumable_record(record, monkeypatch):
    options = install_method(
        monkeypatch, "faulty", "def one_correction(search):\n    search.measure([1, 2, 3])"
    )
    assert "a code is three numbers, not None" in photopic("search", record, *options, status=3)
    photopic("search", record, *options[:2], "--method", "adaptive", "--warmup", "off")
    assert (shown(record)["status"], len(shown(record)["searches"])) == ("complete", 4 + 1)
