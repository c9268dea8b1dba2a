"""`photopic check` and `photopic compare`, on virtual displays that are changed behind the record's back."""

import csv
import json
import shutil
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from photopic.drivers.screens.virtual import Conditions, Disturbance
from photopic.drivers.virtual.display import load_display
from photopic.measure.record.store import RecordWriter, open_record, save_new
from photopic.service.flags import Flags, plan_again
from photopic.service.rig import opening, virtual
from support import observer
from support.bench_meter import bench_meter, light
from support.commands import answered, finished, photopic, refused, started

LCD = load_display("lcd")


@pytest.fixture
def change(monkeypatch):
    """Changes the virtual rig for the commands that follow."""

    def to(*disturbances, display=None, **conditions):
        met = Conditions(disturbances=[Disturbance(*one) for one in disturbances], **conditions)
        monkeypatch.setattr(opening, "virtual_rig", partial(virtual.virtual_rig, conditions=met))
        if display:
            monkeypatch.setattr(virtual, "find_display", lambda _: display)

    return to


def checked(*arguments, status=0):
    found = answered("check", *arguments, status=status)
    found["figures"] = {f"{one['of']} {one['kind']}": one for one in found["figures"]}
    return found


def failed(found):
    return {name: one["change"] for name, one in found["figures"].items() if not one["passed"]}


def history(name="run-checks.csv"):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8").splitlines()))


def replan(path, **settings):
    with RecordWriter(Path(path)) as writer:
        writer.record.plan.update(settings)
        writer.checkpoint()


def imported(name, rows, header="R,G,B,x,y,Y", light=light):
    """A record of the bench meter's display, from a table."""
    XYZ = light(np.array(rows) / 255)
    table = np.column_stack([rows, XYZ[:, :2] / XYZ.sum(axis=1, keepdims=True), XYZ[:, 1]])
    columns = ["RGBxyY".index(column) for column in header.split(",")]
    np.savetxt("table.csv", table[:, columns], "%.6g", ",", header=header, comments="")
    photopic("import", "table.csv", "--out", name)
    return name


def ramps(*axes):
    return [level * np.array(axis) for axis in axes for level in range(0, 256, 15)]


@pytest.mark.parametrize("display", ["crt", "lcd", "dlp", "oled"])
def test_an_unchanged_display_passes_also_with_a_noisier_meter(demo_record, display):
    shutil.copy(demo_record(display), "run.h5")
    for seed, noise in enumerate([1, 1, 5, 5]):
        replan("run.h5", seed=seed, virtual={"display": display, "noise": noise})
        assert noise > 1 or len(checked("run.h5")["readings"]) == 21
        assert noise == 1 or "PASS" in photopic("check", "run.h5")
    assert [row["outcome"] for row in history()] == ["pass"] * 4


def test_a_dimmed_display_fails_on_white_alone_and_the_record_stays_as_it_was(record, change):
    before = record.read_bytes()
    change(("gain", 0, np.inf, 0.95))
    found = checked(record, status=1)
    assert failed(found) == {"white white": pytest.approx(-5, abs=0.3)}
    assert [one["code"] for one in found["readings"]].count([255] * 3) >= 3
    assert "FAIL: white -" in photopic("check", record, status=1)
    assert "PASS" in photopic("check", record, "--white-tolerance", 6)
    rows = history()
    assert [(row["outcome"], row["white_tolerance"]) for row in rows] == [("fail", "2")] * 2 + [("pass", "6")]
    assert float(rows[0]["white"]) == pytest.approx(-5, abs=0.3)
    assert record.read_bytes() == before
    assert sorted(path.name for path in Path().iterdir()) == ["run-checks.csv", "run.h5"]


def test_a_changed_gamma_fails_by_what_the_formula_says(record, change):
    steeper = replace(LCD, gamma=(2.45, 2.6, 2.3))
    change(display=steeper)
    old, new = (one.light(np.linspace(0, 1, 256)[:, None] * [0, 1, 0])[:, 1] for one in (LCD, steeper))
    found = failed(checked(record, status=1))
    assert set(found) == {"green linearity", "grey linearity"}
    assert found["green linearity"] == pytest.approx(100 * (new - old).min() / 140, abs=0.4)


def test_a_shifted_white_point_fails_also_with_a_photometer(record, change):
    gains = np.array([[1, 1, 1], [1, 1, 1], [1, 1, 1.1]])
    bluer = {name: (gains * getattr(LCD, name)).tolist() for name in ("primaries", "dim_primaries")}
    change(display=replace(LCD, **bluer))
    assert {"white chromaticity", "blue balance"} <= set(failed(checked(record, status=1)))
    found = checked(record, "--meter", "ls100", status=1)
    assert failed(found) == {"blue balance": pytest.approx(9, abs=1)}
    assert "Chromaticity is not judged" in found["notes"][0]
    assert "another meter" in found["warnings"][0]


def test_a_light_left_on_fails_and_a_door_that_opens_does_not(record, change):
    change(("light", 0, np.inf, 0.5))
    assert failed(checked(record, status=1))["black black"] == pytest.approx(100 * 0.5 / 198.85, abs=0.01)
    change(("light", 0, 8, 20))
    assert len(checked(record)["readings"]) > 21


def test_a_cold_display_passes_once_it_is_warmed_up(record, change):
    change(cold_gain=0.06, warming=300)
    checked(record, status=1)
    assert "PASS" in photopic("check", record, "--warmup", "auto", "--settle", "auto")


def test_every_end_is_notified_and_a_covered_meter_is_no_verdict(record, change):
    script = "import sys; print(*sys.argv[1:3], file=open('told', 'a'))"
    Path("notify.toml").write_text(f"[notify]\ncommand = {json.dumps([sys.executable, '-c', script])}")
    words = ("check", record, "--notify", "notify.toml")
    photopic(*words)
    photopic(*words, "--linearity-tolerance", 0.001, status=1)
    change(("gain", 0, np.inf, 0.0))
    assert "does not see the patches" in photopic(*words, status=3)
    assert [row["outcome"] for row in history()] == ["pass", "fail", "stopped"]
    assert Path("told").read_text().splitlines() == [
        "done Photopic: check of run.h5 passed",
        "failed Photopic: check of run.h5 failed",
        "failed Photopic: check of run.h5 could not be made",
    ]


def test_bad_input_takes_no_reading_and_changes_no_file(record):
    assert "above 0" in refused("check", record, "--black-tolerance", "nan")
    assert "cannot be read" in refused("check", "absent.h5")
    with RecordWriter(record):
        assert "Another run" in refused("check", record)
    assert not Path("run-checks.csv").exists()
    Path("run-checks.csv").write_text("my,own\n")
    assert "Move or rename" in refused("check", record)
    assert Path("run-checks.csv").read_text() == "my,own\n"


def test_the_history_survives_an_editor_and_holds_no_formula(record):
    with RecordWriter(record) as writer:
        writer.record.created = "=1+1"
        writer.checkpoint()
    photopic("check", record)
    Path("run-checks.csv").write_bytes(b"\xef\xbb\xbf" + Path("run-checks.csv").read_bytes().rstrip())
    photopic("check", record)
    assert [row["record_created"] for row in history()] == ["'=1+1"] * 2


def test_imports_and_a_calibration_by_eye_are_checked_on_a_real_screen(open_desktop):
    imported("rgb.h5", ramps(*np.eye(3)))
    imported("grey.h5", ramps([1, 1, 1]), "R,G,B,Y")
    for name, gamma in (("eye.h5", (2.0, 2.2, 2.5)), ("wrong.h5", (2.6,) * 3)):
        seen = observer.Observer(observer.display_named("power", gamma=gamma), 0, lapses=0)
        save_new(Path(name), observer.calibrated(seen, 0, per_channel=True))
    assert "No meter is named" in refused("check", "rgb.h5")
    assert "someone at a terminal" in refused("check", "rgb.h5", "--meter", "typed")
    with bench_meter(open_desktop().frame_buffer()) as port:
        rig = ("--meter", "cs100a", "--port", port, "--settle", 0)
        with started("check", "rgb.h5", *rig) as process:
            assert "sum of the channels" in finished(process)
        assert len(checked("grey.h5", *rig)["readings"]) == 20
        assert {one["kind"] for one in checked("eye.h5", *rig)["figures"].values()} == {"linearity"}
        assert failed(checked("wrong.h5", *rig, status=1))["red linearity"] > 8
    refused("check", "rgb.h5", *rig)  # the meter has gone
    assert [row["outcome"] for row in history("rgb-checks.csv")] == ["pass", "stopped"]


def compared(*records):
    return answered("compare", *records)["comparisons"]


def test_compare_gives_the_changes_that_were_made():
    rows = ramps(*np.eye(3), [1, 1, 1])
    imported("old.h5", rows)
    imported("dim.h5", rows, light=lambda drive: 0.9 * light(drive))
    imported("steep.h5", rows, light=lambda drive: light(drive**1.1))
    imported("grey.h5", ramps([1, 1, 1]), "R,G,B,Y")
    dim, steep, grey = compared("old.h5", "dim.h5", "steep.h5", "grey.h5")
    assert dim["luminance"]["white"]["percent"] == pytest.approx(-10, abs=0.05)
    assert dim["curves"]["red"]["rms"] < 0.02
    assert dim["chromaticity"]["white"]["new"] == pytest.approx([0.3127, 0.329], abs=0.0005)
    # x ** 1.1 - x is lowest at x = 1.1 ** -10.
    assert steep["curves"]["blue"]["worst"] == pytest.approx(100 * (1.1**-11 - 1.1**-10), abs=0.05)
    assert [one["outcome"] for one in (dim, steep, grey)] == ["changed", "changed", "same"]
    assert "Not compared: colour" in grey["verdict"]
    assert "dim.h5: Changed: white is 10.0 % dimmer" in photopic("compare", "old.h5", "dim.h5")


def test_compare_knows_one_display_from_another_whatever_the_origin(demo_record):
    photopic("demo", "--headless", "--preset", "quick", "--seed", 2, "--out", ".")
    save_new(Path("eye.h5"), observer.calibrated(observer.Observer(observer.POWER_LAW, 0), 0))
    records = (demo_record("lcd"), "demo.h5", demo_record("oled"), "eye.h5")
    again, oled, eye = compared(*records)
    assert [one["outcome"] for one in (again, oled, eye)] == ["same", "changed", "changed"]
    first = open_record(demo_record("lcd")).searches[0]
    truth = load_display("oled").light(np.divide(first.code, 255))
    assert oled["codes"][0]["now"][2] == pytest.approx(truth[1], rel=0.01)
    assert not eye["luminance"]
    assert "not a real measurement" in photopic("compare", *records)
    assert "cannot be read" in refused("compare", "demo.h5", "absent.h5")


def test_another_meter_inherits_nothing_from_the_one_in_the_record(demo_record):
    record = open_record(demo_record())
    record.plan["meter"] = {"name": "ls100", "port": "COM7", "unit": "fL"}
    assert plan_again(record, Flags()).meter.unit == "fL"
    other = plan_again(record, Flags(meter="cs100a")).meter
    assert (other.name, other.port, other.unit) == ("cs100a", None, "cd/m2")
