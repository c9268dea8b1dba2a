"""Whole runs on virtual displays, scored against their true light."""

import re
from pathlib import Path

import numpy as np
import pytest

import photopic as api
from photopic.drivers.virtual.display import load_display
from photopic.measure.record.store import open_record
from support.commands import photopic, refused, shown

DISPLAYS = ["crt", "lcd", "dlp", "oled"]


@pytest.mark.parametrize("display", DISPLAYS)
def test_the_true_light_behind_the_table_is_linear(demo_record, display):
    table, truth = api.load(demo_record(display)).gamma_table(256), load_display(display)
    for channel in np.eye(3):
        Y = truth.light(table * channel)[:, 1]
        departure = (Y - Y[0]) / (Y[-1] - Y[0]) - np.linspace(0, 1, 256)
        assert np.sqrt(np.mean(departure**2)) < 0.0006


def test_a_standard_run_takes_at_most_300_readings(demo_record):
    readings = open_record(demo_record()).readings
    assert len([reading for reading in readings if reading.step not in ("warmup", "search")]) <= 300


def test_the_table_is_verified_at_codes_that_the_fit_did_not_see(demo_record):
    record = open_record(demo_record("crt"))
    fitted, verified = ({reading.drive for reading in record.in_steps(step)} for step in ("ramp", "verify"))
    assert verified
    assert not verified & fitted
    assert 0 < record.linearity["green"].rms < 0.2


def test_a_display_whose_channels_do_not_add_up_is_reported(demo_record):
    assert [warning for warning in shown(demo_record("dlp"))["warnings"] if "--axis grey" in warning]


def test_a_virtual_record_says_so(demo_record):
    assert "VIRTUAL" in photopic("show", demo_record())


def test_the_demo_never_reuses_its_folder():
    for _ in range(2):
        photopic("demo", "--headless", "--preset", "quick")
    assert sorted(path.parent.name for path in Path().glob("*/demo.h5")) == [
        "photopic-demo",
        "photopic-demo-2",
    ]


def test_a_dry_run_counts_the_readings_of_the_real_one_and_writes_nothing():
    Path("plan.toml").write_text('preset = "quick"\nout = "run.h5"\n[virtual]\ndisplay = "crt"')
    count = re.match(r"(\d+) readings, about \d+ min", photopic("run", "plan.toml", "--dry-run"))[1]
    assert not Path("run.h5").exists()
    photopic("run", "plan.toml")
    assert shown("run.h5")["readings"] == int(count)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--out", "absent/run.h5"), "does not exist"),
        (("--out", "."), "is a folder"),
        (("--meter", "cs100"), "Did you mean 'cs100a'"),
        (("--method", "powel"), "Did you mean 'powell'"),
        (("--targets", "absent.csv"), "absent.csv cannot be read"),
        (("--settle", -1), "'screen.settle' is -1"),
        (("--warmup", "long"), "'warmup' is 'long'"),
    ],
)
def test_settings_are_checked_before_the_meter_is_opened(options, message):
    assert message in refused("run", "--meter", "cs100a", "--port", "absent", "--out", "run.h5", *options)
    assert not list(Path().iterdir())


def test_nothing_overwrites_a_record(record):
    before = record.read_bytes()
    for command in (
        ("run", "--meter", "cs100a"),
        ("export", record, "--format", "ptb"),
        ("import", "other.ti3"),
    ):
        assert "never overwritten" in refused(*command, "--out", record)
    assert record.read_bytes() == before


@pytest.mark.parametrize("rgb", [[0, 128, 255], [0.5, np.nan, 0.5], [0.5, 0.5]])
def test_codes_are_not_mistaken_for_drive_levels(demo_record, rgb):
    with pytest.raises(ValueError, match=r"0\.\.1|last axis"):
        api.load(demo_record()).luminance(rgb)
