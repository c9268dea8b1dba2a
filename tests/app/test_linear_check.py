"""`photopic check --linear`, on virtual displays with tables in front of them."""

import csv
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import photopic as api
from photopic.drivers.virtual.display import load_display
from photopic.service.rig import virtual
from support.bench_meter import bench_meter, table_of_readings
from support.commands import answered, photopic
from support.machine import need, needs_x11, real_data

INPUTS = np.linspace(0, 1, 256)


@dataclass
class Behind:
    """A display behind video ramps of 8 bits."""

    display: object
    tables: list
    description = "behind tables"

    def light(self, drive):
        for table in self.tables:
            drive = np.round(255 * table[np.round(255 * np.asarray(drive)).astype(int), np.arange(3)]) / 255
        return self.display.light(drive)


def kinds(record, display, *tables):
    """Each finding's, with its severity."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(virtual, "find_display", lambda _: Behind(display, tables))
        found = answered("check", record, "--linear", status=None)
    assert found["passed"] == (found["verdict"] != "failed")
    return {one["kind"]: one["severity"] for one in found["findings"]}


def power(gamma):
    return np.column_stack([INPUTS ** (1 / gamma)] * 3)


@pytest.mark.parametrize("name", ["crt", "lcd", "dlp", "oled"])
def test_the_right_tables_pass_and_each_cause_is_named(demo_record, name):
    record, display = shutil.copy(demo_record(name), "run.h5"), load_display(name)
    table, grey = (api.load(record).gamma_table(256, axis) for axis in ("channels", "grey"))
    uneven_grey = {"nonlinear": "care"} if name in ("dlp", "oled") else {}
    assert kinds(record, display, table) == uneven_grey
    assert set(kinds(record, display, grey).values()) <= {"note"}
    for tables, kind in (
        ([], "no-table"),
        ([table, table], "corrected-twice"),
        ([grey, grey], "corrected-twice"),
        ([table**1.1], "wrong-table"),
        ([power(1.4)], "wrong-table"),
        ([np.column_stack([table[:, :2], INPUTS])], "wrong-table"),
    ):
        assert kinds(record, display, *tables) == {kind: "failed"}
    rows = list(csv.DictReader(Path("run-checks.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["outcome"] for row in rows] == ["pass"] * 2 + ["fail"] * 6
    assert "no-table" in rows[2]["reason"]


def test_a_real_display_whose_channels_do_not_add():
    file = real_data("dense/tablet_surface_pro_2017_nonadditive.ti3")
    photopic("demo", "--headless", "--display", file, "--preset", "quick", "--seed", 1, "--out", ".")
    display, table = virtual.find_display(str(file)), api.load("demo.h5").gamma_table(256, "grey")
    assert "failed" not in kinds("demo.h5", display, table).values()
    assert kinds("demo.h5", display) == {"no-table": "failed"}
    assert kinds("demo.h5", display, table, power(2.2)) == {"corrected-twice": "failed"}


@needs_x11
def test_the_own_window_keeps_the_ramp_that_dispwin_loaded(open_desktop):
    need("dispwin")
    desktop = open_desktop()
    photopic("import", table_of_readings("readings.csv"), "--out", "run.h5")
    photopic("export", "run.h5", "--out", "run.cal")
    subprocess.run(["dispwin", "run.cal"], check=True, capture_output=True)
    with bench_meter(desktop.frame_buffer(), desktop.name) as port:
        flags = ["--meter", "cs100a", "--port", port, "--settle", 0.02]
        assert "PASS: even steps" in photopic("check", "run.h5", "--linear", *flags)
        assert "PASS: every figure" in photopic("check", "run.h5", *flags)
