import json
import math
from dataclasses import astuple
from pathlib import Path

import h5py
import numpy as np
import pytest

from photopic.drivers.meter import Quality
from photopic.measure.measurements.ramps import RAMP
from photopic.measure.record.model import Event, Reading, Step
from photopic.measure.record.store import RecordWriter, new_record, open_record, save_new
from photopic.solvers.errors import InputError
from photopic.solvers.spectra import Spectrum

PATH = Path("run.h5")
READINGS = [
    Reading((1.0, 0.0, 0.2), (0.3, 0.4, 12.5), Quality.OK, RAMP, 1e9, b"OK00,\\x\r\n", -1, (0.31, 0.4, 12.0)),
    Reading(
        (1.0, 1.0, 1.0), (0.3, 0.3, 90.0), Quality.OK, RAMP, spectrum=Spectrum(380.0, 4.0, (0.001, 0.002))
    ),
    Reading(
        (0.0, 0.0, 0.0), (math.nan, math.nan, 0.01), Quality.DIM, Step("search"), 1e9 + 2, b"\x00\xff\x00", 3
    ),
]


def assert_same(readings, expected):
    np.testing.assert_equal(list(map(astuple, readings)), list(map(astuple, expected)))


def test_readings_and_text_come_back_unchanged():
    record = new_record("measured", 10, {"note": "Büro ☃"})
    record.readings, record.events = READINGS, [Event(5.0, "note", "½ cd/m²")]
    save_new(PATH, record)
    found = open_record(PATH)
    assert_same(found.readings, READINGS)
    assert (found.events, found.setup, found.bits) == (record.events, record.setup, 10)


def test_a_reading_is_on_disk_once_it_is_added():
    with RecordWriter(PATH, new_record("measured", 8, {})) as writer:
        writer.begin()
        for reading in READINGS:
            writer.add(reading)
        live = open_record(PATH)
    assert live.status == "running"
    assert_same(live.readings, READINGS)
    assert [path.name for path in Path().iterdir()] == ["run.h5"]


def test_two_runs_cannot_share_a_record():
    with RecordWriter(PATH, new_record("measured", 8, {})) as writer:
        writer.begin()
        with pytest.raises(InputError, match="Another run"):
            RecordWriter(PATH)


def test_plain_h5py_reads_the_documented_layout(record):
    with h5py.File(record) as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("photopic record", 2)
        assert file["readings/code"][:7].tolist() == [
            *([Y] * 3 for Y in (255, 127, 0, 127)),
            *(255 * np.eye(3)).tolist(),
        ]
        assert file["readings/xyY"][0, 2] == pytest.approx(198.35, rel=0.005)  # the virtual LCD's white
        assert "cd/m^2" in file["readings/xyY"].attrs["units"]
        assert file["readings/reply"][0].startswith(b"OK00,")
        assert file["fit/gamma_table"].shape == (256, 3)
        assert json.loads(file["plan"][()])["seed"] == 1
        assert "CS-100A" in json.loads(file["setup"][()])["meter"]["model"]


def test_a_newer_format_is_refused(record):
    with h5py.File(record, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="newer Photopic"):
        open_record(record)


@pytest.mark.parametrize(("kept", "message"), [(0, "not a Photopic record"), (0.5, "damaged")])
def test_a_cut_file_is_named(record, kept, message):
    content = record.read_bytes()
    record.write_bytes(content[: int(kept * len(content))])
    with pytest.raises(InputError, match=message):
        open_record(record)
