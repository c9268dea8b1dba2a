import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import photopic as library
from photopic.drivers.virtual.display import load_display
from photopic.measure.measurements import contrast
from photopic.measure.record.store import RecordWriter, open_record, save_new
from support import observer
from support.commands import photopic, refused
from support.machine import ROOT
from support.octave import octave

GRATING = ("--frequency", 4, "--size", 2, "--distance", 114)


def test_an_experiment_loads_neither_qt_nor_scipy_nor_colour(record):
    script = (
        "import sys, photopic; cal = photopic.load(sys.argv[1]); cal.noisy_bit([[50.0]], 1);"
        "cal.bit_stealing_table(); photopic.csf(4, 100, 10); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, record], text=True).split()
    assert not {"PyQt5", "scipy", "colour"} & set(loaded)


@pytest.mark.parametrize("name", ["crt", "lcd", "dlp", "oled"])
def test_noisy_bit_contrasts_are_true_after_a_standard_run(demo_record, name):
    calibration, contrasts = library.load(demo_record(name)), np.array([0.001, 0.003, 0.01])
    for share in (0.2, 0.7, 1.0):
        background = share * calibration.luminance([1, 1, 1])
        errors = observer.noisy_bit_errors(calibration, load_display(name), background, contrasts)
        assert np.abs(errors).max() < 0.03


@pytest.mark.parametrize("name", ["dlp", "oled"])
def test_bit_stealing_is_not_trusted_where_the_channels_do_not_add_up(demo_record, name):
    calibration = library.load(demo_record(name))
    with pytest.warns(UserWarning, match="may be far off"):
        calibration.bit_stealing_table()
    assert calibration.advise(100, 35, 1, 90).enough == {
        "plain codes": True,
        "10 bits": True,
        "bit-stealing": False,
        "noisy-bit": True,
    }
    assert library.load(demo_record("lcd")).advise(100, 35, 1, 90).enough["bit-stealing"]


def test_the_advisor_compares_the_displays_true_step_with_the_threshold(record):
    words = ("advise", record, "--luminance", 100, *GRATING, "--pixel-pitch", 0.3125)
    found = json.loads(photopic(*words, "--json"))
    greys = load_display("lcd").light(np.repeat(np.arange(256)[:, None], 3, axis=1) / 255)[:, 1]
    assert found["pixels_per_degree"] == pytest.approx(64, rel=0.01)  # Allard & Faubert's geometry
    assert found["threshold"] == pytest.approx(1 / library.csf(4, 100, 2))
    assert found["smallest"]["plain codes"] == pytest.approx(
        np.diff(greys)[(greys < 100).sum() - 1] / 200, rel=0.03
    )
    text = " ".join(photopic(*words).split())
    assert all(
        said in text for said in ("VIRTUAL", "plain codes NOT enough", "noisy-bit enough", "to be seen")
    )
    assert "--pixel-pitch" in refused(*words[:-2])
    assert "above 0" in refused(*words[:-1], 0)


def test_a_calibration_by_eye_is_not_taken_for_candelas():
    record = observer.calibrated(observer.Observer(observer.POWER_LAW, 0), 0)
    record.setup["screen"] = {"millimetres": [320, 240], "pixels": [1024, 768]}
    save_new(Path("eye.h5"), record)
    words = ("advise", "eye.h5", "--luminance", 0.5, *GRATING)
    assert "relative" in refused(*words)
    assert "share of white" in refused("advise", "eye.h5", "--luminance", 100, *GRATING, "--white", 200)
    found = json.loads(photopic(*words, "--white", 200, "--json"))
    assert found["threshold"] == pytest.approx(1 / library.csf(4, 100, 2))
    with pytest.raises(ValueError, match="needs cd/m²"):
        library.load("eye.h5").gamma_table(target="gsdf")


def test_verify_passes_a_true_calibration_and_fails_a_wrong_one(record):
    assert "0 of 26 levels" in photopic("verify", record, "--no-watch")
    first = open_record(record)
    levels = first.results.document["contrast"]["levels"]
    assert len(first.in_steps("contrast")) == pytest.approx(contrast.planned_readings(), rel=0.6)
    assert -np.log10([level["intended"] for level in levels]) == pytest.approx([*np.arange(26) / 10] * 2)
    assert max(level["uncertainty"] for level in levels) < 0.06

    assert "no meter" in refused("verify", record, "--meter", "cs1000")
    assert open_record(record).results.document["contrast"] == first.results.document["contrast"]

    with RecordWriter(record) as writer:  # as if the display had since been swapped
        writer.record.plan["virtual"]["display"] = "crt"
        writer.checkpoint()
    assert "Contrasts by noisy-bit and bit-stealing measured more than" in photopic(
        "verify", record, "--no-watch", status=1
    )
    second = open_record(record)
    assert second.results.document["earlier_contrast"] == [first.results.document["contrast"]]
    assert min(second.places("contrast")) >= len(first.readings)


def test_the_psychtoolbox_example_puts_the_contrast_on_screen(record, open_desktop, tmp_path):
    photopic("export", record, "--format", "bit-stealing", "--out", "levels.mat")
    script = f"""addpath('{ROOT / "examples"}'); Screen('Preference', 'SkipSyncTests', 2);
        Screen('Preference', 'VisualDebugLevel', 0);
        shown = psychtoolbox_grating('levels.mat', 0.003, 2); result = shown(:, :, 2);"""
    codes = octave(script, tmp_path, open_desktop("640x560x24").env)
    light = load_display("lcd").light(np.repeat(codes[..., None], 3, axis=-1) / 255)[..., 1]
    amplitude = 2 * (light * np.sin(2 * np.pi * np.arange(512) / 32)).mean()
    assert np.log10(amplitude / light.mean() / 0.003) == pytest.approx(0, abs=0.03)
