"""Runs on virtual displays that have faults, scored against their true light."""

from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import photopic as api
from photopic.measure.findings import assess, one_for_each_cause
from photopic.measure.record.hdf5 import read_record, write_record
from photopic.measure.scheduler import RunStopped
from photopic.solvers.finding import Finding
from photopic.solvers.search.result import Target
from support.commands import answered, photopic, refused, shown
from support.faulty import covered, faulty_run, ramp_error

PATH = Path("run.h5")
FEW = {"warmup": "off", "mixed": {"colours": 3}, "screen": {"settle": 1}}
QUICK = {"preset": "quick", "screen": {"settle": 1}}


def warned(record):
    return [one.kind for one in assess(record).warnings]


@pytest.mark.parametrize(
    ("fault", "kind", "words", "error"),
    [
        ("limited-range", "limited-range", "HDMI black level", 0.05),
        ("bits=6", "bit-depth", "Only 6 bits", 0.05),
        ("contrast=0.8", "uneven-steps", "--preset overnight", 0.25),
        ("clipped=0.9", "clipped", "above drive 0.90", 0.05),
    ],
)
def test_a_fault_of_the_signal_path_gives_one_finding_and_true_numbers(fault, kind, words, error):
    record, truth = faulty_run(PATH, "crt", [fault], 1, **FEW)
    assert warned(record) == [kind]
    assert words in str(assess(record).warnings[0])
    assert ramp_error(record.fit, truth) < error
    assert covered(record.fit, truth) > 0.8
    steps = api.load(PATH).advise(40, 2, 2, 60).smallest
    assert ("10 bits" in steps) == (kind in ("limited-range", "clipped"))
    if kind == "bit-depth":
        Y = np.unique(truth.light(np.outer(np.arange(256) / 255, np.ones(3)))[:, 1])
        assert steps["plain codes"] == pytest.approx(np.diff(Y)[np.searchsorted(Y, 40) - 1] / 80, rel=0.1)


@pytest.mark.parametrize(
    ("fault", "cure"),
    [("carry-over=0.1", "read 2 times"), ("carry-over=1", "read 2 times"), ("lag=1", "shown for 12 s")],
)
def test_memory_is_cured_where_it_can_be_and_later_commands_keep_the_cure(fault, cure):
    record, truth = faulty_run(PATH, "crt", [fault], 1, **QUICK)
    assert warned(record) == ["memory"]
    assert cure in assess(record).warnings[0].message
    assert ramp_error(record.fit, truth) < 0.1
    assert answered("check", PATH)["verdict"] == "fit"


@pytest.mark.parametrize(("fault", "kind"), [("lag=30", "memory"), ("swapped=bgr", "swapped-channels")])
def test_what_cannot_be_cured_stops_the_run_early_with_its_finding(fault, kind):
    Path("plan.toml").write_text(f'[virtual]\ndisplay = "lcd"\nfaults = ["{fault}"]')
    photopic("run", "plan.toml", "--out", PATH, "--preset", "quick", status=3)
    summary = shown(PATH)
    assert summary["readings"] <= 60
    assert [one["kind"] for one in summary["findings"]] == [kind]
    record = read_record(PATH)
    record.plan["virtual"]["faults"] = []
    write_record(PATH, record)
    photopic("resume", PATH)
    assert shown(PATH)["verdict"] == "fit"


def test_swapped_channels_can_be_accepted():
    faulty_run(PATH, "crt", ["swapped=grb"], 1, **QUICK)
    assert "the red channel gives green light" in photopic("resume", PATH, "--accept-change")
    assert shown(PATH)["verdict"] == "care"


@pytest.mark.parametrize("fault", ["flicker=0.03", "filter=2"])
def test_a_noisy_rig_is_read_more_and_its_readings_are_kept(fault):
    record, truth = faulty_run(PATH, "crt", [fault], 1, **FEW)
    assert warned(record) == ["noisy"]
    assert 2 * 178 <= len(record.in_steps("ramp")) <= 4 * 178  # one pass has 178
    assert len(record.set_aside) <= 0.01 * len(record.readings)
    assert covered(record.fit, truth) > 0.75
    assert any("pass 2" in event.message for event in record.events)


@pytest.mark.parametrize(("dark", "kind", "lit"), [("r", "dark-channel", [1, 2]), ("rb", "monochrome", [1])])
def test_the_channels_that_give_light_are_calibrated_and_exported(dark, kind, lit):
    record, truth = faulty_run(PATH, "crt", [f"dark={dark}"], 1, **QUICK)
    assert warned(record) == [kind]
    table = api.load(PATH).gamma_table(256)
    for channel in lit:
        Y = truth.light(table * np.eye(3)[channel])[:, 1]
        assert np.abs((Y - Y[0]) / np.ptp(Y) - np.linspace(0, 1, 256)).max() < 0.005
    for name in ("ptb", "ptb-text", "psychopy", "argyll-cal", "cube-1d", "bit-stealing", "mcalibrator2"):
        photopic("export", PATH, "--format", name, "--out", f"{name}.json")
    assert "not three colours" in refused("export", PATH, "--format", "ptb-cal", "--out", "cal.mat")
    assert answered("check", PATH)["verdict"] == "fit"
    photopic("compare", PATH, PATH)
    assert "nan" not in photopic("report", PATH) + photopic("show", PATH)


def test_targets_with_a_dark_channel_stop_the_run_at_once():
    record, _ = faulty_run(PATH, "crt", ["dark=b"], 1, [Target("grey", (0.3, 0.3, 20))], **QUICK)
    assert (warned(record), len(record.readings)) == (["dark-channel"], 14)
    assert "goes on without the targets" in photopic("resume", PATH, status=3)
    assert "Red and green are calibrated" in photopic("resume", PATH, "--accept-change")
    assert shown(PATH)["status"] == "complete"


def test_memory_that_single_noisy_readings_hide_is_found_in_the_opening():
    with mock.patch("photopic.measure.job.ReferenceCheck.begin", side_effect=RunStopped("Far enough.")):
        record, _ = faulty_run(PATH, "lcd", ["backlight=0.3", "flicker=0.03"], 2, **QUICK)
    assert "read 4 times" in next(one.message for one in assess(record).findings if one.kind == "memory")


def test_memory_that_the_opening_missed_shows_in_the_ramps():
    with mock.patch("photopic.measure.measurements.aim._with_memory", lambda _, __, found: (found, False)):
        record, _ = faulty_run(PATH, "crt", ["carry-over=0.003"], 1, **FEW)
    assert "showed only in the ramps" in str(
        next(one for one in assess(record).warnings if one.kind == "memory")
    )


def test_a_failed_calibration_says_so_wherever_it_is_used():
    faulty_run(PATH, "crt", ["flicker=0.2"], 1, **{**QUICK, "warmup": "off", "mixed": {"colours": 3}})
    grating = ("--luminance", 30, "--frequency", 2, "--size", 2, "--distance", 60, "--pixel-pitch", 0.3)
    for words in [("convert", "--code", 9, 9, 9), ("advise", *grating), ("show",)]:
        assert photopic(words[0], PATH, *words[1:]).startswith("Do not rely")
    photopic("export", PATH, "--format", "readings", "--out", "readings.csv")
    assert "Do not rely" in Path("readings.csv").read_text(encoding="utf-8")
    with pytest.warns(UserWarning, match="Do not rely"):
        api.load(PATH)


CHANGES = {
    "new-table": "table-changed",
    "tint": "tint-changed",
    "lamp": "room-light",
    "knock": "gain-changed",
}


@pytest.mark.parametrize("meter", ["cs100a", "ls100"])
@pytest.mark.parametrize("fault", CHANGES)
def test_a_change_in_mid_run_is_named_by_its_cause(fault, meter):
    record, _ = faulty_run(
        PATH,
        "lcd",
        [f"{fault}=1.5"],
        1,
        meter={"name": meter},
        suspend_minutes=1,
        **{**QUICK, "warmup": "off"},
    )
    assert record.status == "interrupted"
    assert [one for one in warned(record) if one in CHANGES.values()] == [CHANGES[fault]]


@pytest.mark.parametrize("fault", ["new-table", "tint", "knock"])
def test_a_change_that_comes_in_the_warm_up_and_passes_later_costs_no_night(fault):
    record, truth = faulty_run(PATH, "crt", [f"{fault}=2"], 1, **{**QUICK, "warmup": 5})
    assert [(one.kind, one.severity) for one in assess(record).findings] == [(CHANGES[fault], "note")]
    assert record.fit.white == pytest.approx(truth.light(np.ones(3))[1], rel=0.005)


def test_a_change_that_passed_is_a_note():
    record, truth = faulty_run(PATH, "crt", ["tint=1.5"], 1, **QUICK)
    assert [(one.kind, one.severity) for one in assess(record).findings] == [("tint-changed", "note")]
    assert ramp_error(record.fit, truth) < 0.1


@pytest.mark.parametrize(
    ("fault", "advice"),
    [("bit=6", "Did you mean"), ("bits=many", "from 3 to 16"), ("swapped=rr", "swapped=bgr")],
)
def test_a_fault_that_is_misspelt_is_explained(fault, advice):
    assert advice in refused("demo", "--headless", "--fault", fault)


@pytest.mark.parametrize(("noise", "kinds"), [("care", ["noisy", "bit-depth"]), ("failed", ["noisy"])])
def test_noise_that_fails_a_calibration_is_not_also_given_other_causes(noise, kinds):
    found = [Finding("noisy", "", "", noise), Finding("bit-depth", "", "")]
    assert [one.kind for one in one_for_each_cause(found)] == kinds
