"""What each release stored opens whole. The files in records/ are never changed."""

import shutil
from pathlib import Path

import h5py
import numpy as np

import photopic as api
from photopic.drivers.virtual.display import load_display
from photopic.measure.plan import make_plan
from photopic.measure.record.hdf5 import VERSION
from photopic.measure.record.store import open_record
from support.commands import photopic, shown
from support.machine import ROOT

RECORDS = ROOT / "tests" / "records"


def test_every_format_version_has_its_record():
    for version in range(1, VERSION + 1):
        with h5py.File(RECORDS / f"v{version}.h5") as file:
            assert file.attrs["format_version"] == version


def test_a_crashed_record_of_version_1_opens_and_resumes():
    shutil.copytree(RECORDS, ".", dirs_exist_ok=True)
    record, calibration = open_record(Path("v1.h5")), api.load("v1.h5")
    with h5py.File("v1.h5") as file:
        np.testing.assert_array_equal([one.xyY for one in record.readings[:-1]], file["readings/xyY"])
        np.testing.assert_array_equal(record.readings[0].spectrum.radiance, file["spectra/radiance"][0])
        np.testing.assert_allclose(calibration.gamma_table(256), file["fit/gamma_table"], atol=1e-9)
    assert (record.readings[-1].reply, record.set_aside) == (b"\x00\xff", {113: "a door"})  # the journal's
    assert [(one.name, one.code) for one in record.searches] == [
        ("grün", (105, 162, 98)),
        ("L", (189, 163, 156)),
    ]
    np.testing.assert_allclose(
        calibration.predict([0.8, 0.4, 0.3]), [31.23518, 23.717163, 9.17607], rtol=1e-6
    )
    np.testing.assert_allclose(
        calibration.solve(load_display("crt").light([0.8, 0.4, 0.3])), [0.8, 0.4, 0.3], atol=0.005
    )
    photopic("resume", "v1.h5")
    assert shown("v1.h5")["status"] == "complete"


def test_a_record_by_eye_of_version_1_opens():
    path = RECORDS / "v1-by-eye.h5"
    with h5py.File(path) as file:
        np.testing.assert_allclose(api.load(path).gamma_table(256), file["fit/gamma_table"], atol=1e-9)
    assert len(open_record(path).answers) == 69
    assert "by eye" in photopic("show", path)


def test_a_plan_of_version_1_opens():
    plan = make_plan(RECORDS / "v1.toml")
    assert (plan.notes, plan.start, plan.screen.rest, plan.search.budget) == ("Büro 2", "22:30", 0.5, 6)
