"""Exports, read by the programs that they are for, and judged by the virtual display's true light."""

import csv
import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from photopic.drivers.virtual.display import load_display
from photopic.formats.exporting import FORMATS
from photopic.formats.importing import recognise
from photopic.measure.record.hdf5 import read_record, write_record
from photopic.solvers.colorimetry import colour_science
from support.commands import photopic, refused
from support.machine import need, real_data
from support.psychtoolbox_cones import as_it_describes, newest_cal

TRUTH = load_display("lcd")


def assert_linear(table, display=TRUTH, tolerance=0.004):
    for channel in np.eye(3):
        Y = display.light(table * channel)[:, 1]
        np.testing.assert_allclose((Y - Y[0]) / (Y[-1] - Y[0]), np.linspace(0, 1, len(Y)), atol=tolerance)


def argyll(command, text=""):
    need(command.split()[0])
    done = subprocess.run(command, shell=True, input=text, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def looked_up(options, rgb):
    text = argyll(f"xicclu -v0 {options}", "".join("{} {} {}\n".format(*row) for row in rgb))
    return np.array(text.split(), dtype=float).reshape(-1, 3)


def test_colprof_builds_the_displays_profile_and_its_readings_come_back_out(ideal, export):
    argyll(export(ideal.record, "ti3", "my booth.ti3").replace("-qm", "-ql"))
    rgb = [[1, 1, 1], [0.5, 0.5, 0.5], [0.8, 0.4, 0.3], [0.3, 0.6, 0.9]]
    XYZ = looked_up("-ff -ia -px 'my booth.icc'", rgb)
    np.testing.assert_allclose(XYZ, ideal.light(rgb) / ideal.light([1, 1, 1])[1], atol=0.005)
    inside = recognise(Path("my booth.icc").read_bytes())
    assert "ICC profile" in inside.kind
    assert not inside.warnings
    true = ideal.light([reading.drive for reading in inside.readings])[:, 1]
    np.testing.assert_allclose([reading.xyY[2] for reading in inside.readings], true, atol=1e-4)


def test_xicclu_applies_the_cal_file(record, export):
    export(record, "argyll-cal", "booth.cal")
    assert_linear(looked_up("-ff booth.cal", np.linspace([0, 0, 0], [1, 1, 1], 18)))


def test_a_monitor_file_gains_a_calibration_and_loses_none(record, ideal, export, psychopy):
    psychopy(
        "m = monitors.Monitor('booth'); m.setWidth(52.5); m.setNotes('é');"
        "m.setLumsPost(np.array([[1.5, np.nan]])); m.setSizePix([800, 600]); m.save()"
    )
    before = json.loads(Path("booth.json").read_text())
    assert "psychopy-ramp" in photopic("export", record, "--out", "booth.json")  # no exponent fits this one
    lines = export(ideal.record, "psychopy", "booth.json")
    after = json.loads(Path("booth.json").read_text())
    assert len(after) == len(before) + 2
    assert json.dumps({name: after[name] for name in before}) == json.dumps(before)
    script = lines.replace(", visual", "").rpartition("win =")[0]
    script += "x = np.linspace([0, 0, 0], [1, 1, 1], 32); np.savetxt('table', monitor.linearizeLums(x))\n"
    script += "assert np.allclose(x ** (1 / monitor.getGamma()), np.loadtxt('table'), atol=1e-5)\n"
    printed = psychopy(script + "print(monitor.getWidth(), monitor.getSizePix(), monitor.getNotes())")
    assert_linear(np.loadtxt("table"), ideal, tolerance=0.001)
    assert "52.5 [800, 600]" in printed
    assert "ideal.h5" in printed


def test_psychopys_dkl_and_lms_are_right_in_its_own_convention(export, psychopy, tmp_path):
    original = real_data("ramps/ptb_PTB3TestCal.mat")
    export(as_it_describes(original, tmp_path / "run.h5", gamma=2.2), "psychopy", "booth.json")
    psychopy(
        "from psychopy.tools.colorspacetools import dkl2rgb, lms2rgb\n"
        "m = monitors.Monitor('booth'); tools = monitors.calibTools\n"
        "np.savetxt('dkl', [*m.getDKL_RGB(), *m.getDKL_RGB(True), dkl2rgb([30, 45, 0.5], m.getDKL_RGB())])\n"
        "np.savetxt('rgb', lms2rgb(0.1 * np.eye(3), m.getLMS_RGB()))\n"
        "np.savetxt('cones', [np.interp(m.getSpectra()[0], tools.wavelength_5nm, one)"
        " for one in tools.cones_SmithPokorny])"
    )
    ours, its_own, colour = np.split(np.loadtxt("dkl"), [3, 6])
    quoted = [[1, 1, -0.302688], [1, -0.266641, 0.280618], [1, 0.004846, -1]]
    np.testing.assert_allclose(its_own, quoted, atol=1e-3)
    np.testing.assert_allclose(ours, quoted, atol=2e-3)
    np.testing.assert_allclose(colour[0], [0.463507, 0.254279, -0.054702], atol=1e-3)
    cal, signed = newest_cal(original), np.vstack([np.zeros(3), np.loadtxt("rgb")])
    grey, *lit = ((signed + 1) / 2 @ cal["P_device"].T + cal["P_ambient"]) @ np.loadtxt("cones").T
    np.testing.assert_allclose(lit / grey - 1, 0.1 * np.eye(3), atol=5e-4)


def test_psychopys_ramp_is_three_rows_in_memory_order(record, export):
    window = type("Window", (), {})()
    exec(export(record, "psychopy-ramp", "ramp.txt", "--size", 1024), {"win": window})
    assert window.gammaRamp.shape == (3, 1024)
    assert window.gammaRamp.flags.c_contiguous
    assert_linear(window.gammaRamp.T)


def test_colour_science_applies_the_cubes(record, ideal, export):
    colour_science()
    scope = {"rgb": np.linspace([0, 0, 0], [1, 1, 1], 50)}
    exec(export(record, "cube-1d", "gamma.cube"), scope)
    assert_linear(scope["drive"])
    scope = {"rgb": np.random.default_rng(1).uniform(0.3, 0.9, (50, 3))}
    exec(export(ideal.record, "cube", "booth.cube", "--size", 17, "--target", "power:2"), scope)
    black, *primaries = np.loadtxt(re.findall(r"XYZ of .*: (.*)", Path("booth.cube").read_text()))
    np.testing.assert_allclose(ideal.light(scope["drive"]), black + scope["rgb"] ** 2 @ primaries, rtol=0.003)


def test_mcalibrator2s_files(record, export):
    export(record, "mcalibrator2", "luts")
    assert Path("luts/red.lut").read_text().startswith("   1 0.00000000\n   2 0.")
    assert_linear(
        np.column_stack([np.loadtxt(f"luts/{name}.lut")[:, 1] for name in ("red", "green", "blue")])
    )
    assert_linear(np.loadtxt("luts/rgb_gamma.lut"))
    grey = TRUTH.light(np.loadtxt("luts/gray.lut")[:, [1, 1, 1]])[:, 1]
    np.testing.assert_allclose(grey, np.linspace(grey[0], grey[-1], 256), atol=0.004 * grey[-1])
    np.testing.assert_allclose(np.loadtxt("luts/phosphors.txt")[2], TRUTH.light(np.eye(3))[:, 1], rtol=0.01)


def test_bit_stealing_tables(record, export):
    export(record, "bit-stealing", "table.csv")
    export(record, "bit-stealing", "table.mat")
    table = np.loadtxt("table.csv", delimiter=",", skiprows=1, usecols=range(4))
    np.testing.assert_allclose(table[:, 0], TRUTH.light(table[:, 1:] / 255)[:, 1], atol=0.02 * table[-1, 0])
    np.testing.assert_array_equal(loadmat("table.mat")["bitStealingCodes"], table[:, 1:])


def test_csv_files_hold_every_row_and_no_formula(record, export):
    found = read_record(record)
    found.searches[0] = replace(found.searches[0], name='=HYPERLINK("x"),\n1')
    write_record(record, found)
    export(record, "searches", "searches.csv")
    export(record, "readings", "readings.csv")
    with Path("searches.csv").open(newline="") as first, Path("readings.csv").open(newline="") as second:
        searches, readings = list(csv.DictReader(first)), list(csv.DictReader(second))
    assert searches[0]["name"] == "'" + found.searches[0].name
    assert [tuple(int(row[c]) for c in "RGB") for row in searches] == [one.code for one in found.searches]
    assert [float(row["Y"]) for row in readings] == pytest.approx([one.xyY[2] for one in found.readings])


@pytest.mark.parametrize("name", FORMATS)
def test_every_export_names_its_source_and_can_be_made_again(record, export, name):
    out = Path("out" + FORMATS[name].ending)
    for _ in range(2):
        export(record, name, out, *(["--size", 4] if "size" in FORMATS[name].options else []))
    content = (out / "photopic.txt" if out.is_dir() else out).read_bytes().lower()
    found = read_record(record)
    for fact in (
        "run.h5",
        found.created,
        found.setup["meter"]["model"],
        found.fit.ramps["red"].method,
        "virtual",
    ):
        assert fact.lower().encode() in content


def test_no_export_replaces_measurements(record):
    Path("lab").mkdir()
    files = {
        "lab/red.lut": "1 0",
        "ramp.txt": "0 1\n85 9\n170 40\n255 99\n",
        "Y.txt": "1\n9\n40\n99\n",
        "a.json": "[]",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    savemat("mine.mat", {"levels": [0, 85, 170, 255], "lum": [1, 9, 40, 99]})
    for out in ("ramp.txt", "Y.txt", "mine.mat"):
        assert "would be lost" in refused("export", record, "--out", out)
    assert "left as it is" in refused("export", record, "--out", "a.json")
    assert "never overwritten" in refused("export", record, "--format", "ptb", "--out", record)
    assert "new folder" in refused("export", record, "--format", "mcalibrator2", "--out", "lab")
    assert {name: Path(name).read_text() for name in files} == files


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--format ptb-cal --out a.mat --target srgb", "--target does not apply"),
        ("--format ptb-cal --out a.dat", "ends in .mat"),
        ("--format ptb3d --out a.mat", "Did you mean 'ptb-3d'"),
        ("--out a.cube --size 256", "2 to 129 nodes"),
        ("--out a.mat --axis grey --white D65", "such as 0.3127,0.329"),
        ("--out a.csv", "Give --format"),
    ],
)
def test_an_option_that_does_not_suit_is_named(record, options, message):
    assert message in refused("export", record, *options.split())


def test_a_grey_luminance_record_gives_every_gamma_table_and_no_colour():
    Path("ramp.csv").write_text("".join(f"{v},{1 + 99 * (v / 255) ** 2}\n" for v in range(0, 256, 51)))
    photopic("import", "ramp.csv", "--out", "run.h5")
    for name, found in FORMATS.items():
        works = "axis" in found.options or name == "readings"
        photopic("export", "run.h5", "--format", name, "--out", name + found.ending, status=0 if works else 2)
    assert np.loadtxt("ptb-text", comments="%")[64] == pytest.approx([0.501] * 3, abs=0.005)


def test_per_channel_tables_warn_where_grey_is_not_linear(demo_record):
    asked = ("export", demo_record("dlp"), "--out", "gamma.txt")
    assert photopic(*asked).count("per-channel tables leave grey") == 1
    assert "per-channel tables leave grey" in Path("gamma.txt").read_text()
    assert "per-channel tables leave grey" not in photopic(*asked, "--axis", "grey")


def test_grey_can_keep_a_chromaticity_under_another_target(record, export):
    export(record, "ptb-text", "gamma.txt", "--axis", "grey", "--white", "0.32,0.34", "--target", "power:2")
    XYZ = TRUTH.light(np.loadtxt("gamma.txt", comments="%"))
    np.testing.assert_allclose((XYZ / XYZ.sum(axis=1)[:, None])[80:, :2], [[0.32, 0.34]] * 176, atol=0.003)
    Y = XYZ[:, 1] - XYZ[0, 1]
    np.testing.assert_allclose(Y / Y[-1], np.linspace(0, 1, 256) ** 2, atol=0.006)


def test_a_3d_table_follows_a_display_whose_channels_do_not_add_up(record, export):
    export(record, "ptb-3d", "clut.mat", "--size", 8)
    file, centres = loadmat("clut.mat"), (np.arange(1, 7) + 0.5) / 8
    inputs = np.stack(np.meshgrid(centres, centres, centres, indexing="ij"), axis=-1)
    shown = TRUTH.light(np.moveaxis(file["clut"], 0, -1)[1:7, 1:7, 1:7])
    np.testing.assert_allclose(shown, inputs @ file["rgbToXYZ"].T + file["blackXYZ"].T, rtol=0.02)
