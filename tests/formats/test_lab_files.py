"""Files that Octave and PsychoPy write here, and kinds of file for which the public data have no sample."""

import io
import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import loadmat, savemat

from photopic.formats.importing import recognise
from photopic.formats.readers.imported import Hints
from photopic.solvers.errors import InputError
from support.commands import photopic, refused, shown
from support.machine import real_data
from support.octave import octave


def read(file, **hints):
    return recognise(Path(file).read_bytes(), Hints(**hints))


def values(found):
    return np.array([[*reading.drive, *reading.xyY] for reading in found.readings])


def test_every_vintage_in_octave_text_gives_the_luminance_that_psychtoolbox_computes(tmp_path):
    """The file has DAC levels in its first calibration, and six columns in the next three."""
    original = real_data("ramps/ptb_PTB3TestCal.mat")
    script = f"""old = load('{original}'); load T_xyz1931; result = [];
        for i = [1 4 6]
          SaveCalFile(old.cals{{i}}, 'text', [pwd '/']);
          cal = SetSensorColorSpace(old.cals{{i}}, 683 * T_xyz1931, S_xyz1931);
          result = [result; PrimaryToSensor(cal, [zeros(3, 1) eye(3)])(2, :)];
        end"""
    expected = octave(script, tmp_path)
    assert Path("text.mat").read_bytes().startswith(b"# Created by Octave")
    for place, (number, Y) in enumerate(zip("146", expected, strict=True), 1):
        found = values(read("text.mat", pick=str(place)))
        np.testing.assert_allclose(found, values(read(original, pick=number)), rtol=1e-9)
        ends = [found[np.all(found[:, :3] == drive, axis=1), 5].item() for drive in (0, *np.eye(3))]
        np.testing.assert_allclose(ends, Y, rtol=0.015)  # its primaries are a fit to these readings


def save_as_version_73(name, variables):
    """MATLAB's layout: a header of 512 bytes, reversed axes, and references for the items of a cell."""

    def put(group, key, value):
        if isinstance(value, dict):
            node, kind = group.create_group(key), "struct"
            for field, item in value.items():
                put(node, field, item)
        elif isinstance(value, list):
            items = [put(group.file.require_group("#refs#"), f"{key}{i}", v) for i, v in enumerate(value)]
            node, kind = group.create_dataset(key, data=[[item.ref] for item in items]), "cell"
        elif isinstance(value, str):
            node, kind = group.create_dataset(key, data=np.uint16([[ord(c)] for c in value])), "char"
        else:
            node, kind = group.create_dataset(key, data=np.atleast_2d(np.float64(value)).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(name, "w", userblock_size=512) as file:
        for key, value in variables.items():
            put(file, key, value)
    with Path(name).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def test_version_73_and_files_with_less_in_them():
    original = real_data("ramps/ptb_PTB3TestCal.mat")
    cals = loadmat(original, simplify_cells=True, mat_dtype=True)["cals"][3:]
    save_as_version_73("new.mat", {"cals": cals})
    raw = values(read(original))
    np.testing.assert_array_equal(values(read("new.mat")), raw)
    assert read("new.mat").date == "13-Nov-2006 1:55:05 PM"

    cal = cals[0]  # of six columns
    del cal["rawdata"]["mon"]
    savemat("weights.mat", {"cal": cal})
    np.testing.assert_allclose(values(read("weights.mat"))[:, 5], raw[:, 5], atol=0.3)
    del cals[-1]["rawdata"]
    savemat("fitted.mat", {"cal": cals[-1]})
    assert "fitted curves" in str(read("fitted.mat").warnings[0])
    assert values(read("fitted.mat"))[:, 5].max() == pytest.approx(raw[:, 5].max(), rel=0.01)


def test_our_cal_file_of_xyz_comes_back(ideal, export):
    export(ideal.record, "ptb-cal", "booth.mat")
    found = values(read("booth.mat"))
    np.testing.assert_allclose(found[:, 5], ideal.light(found[:, :3])[:, 1], atol=0.05)


def test_a_monitor_file_that_psychopy_wrote(psychopy):
    psychopy(
        "m = monitors.Monitor('booth'); m.newCalib('a'); levels = np.arange(0, 256, 51);"
        "m.setLevelsPre(levels); m.setLumsPre(1 + np.outer([100, 20, 70, 10], (levels / 255) ** 2));"
        "m.newCalib('b'); m.setLevelsPre(levels); m.setLumsPre(np.outer([1, 0, 0, 0], 2 + levels / 5));"
        "m.newCalib('c', gamma=2.2); m.save()"
    )
    first = values(read("booth.json", pick="a"))
    np.testing.assert_allclose(first[:, 5], 1 + first[:, :3] ** 2 @ [20, 70, 10])
    assert values(read("booth.json"))[:, [0, 1, 5]].tolist()[-1] == [1, 1, 53]  # the last that has readings
    with pytest.raises(InputError, match=r"no readings.*--pick"):
        read("booth.json", pick="c")


@pytest.mark.parametrize(
    "content", ["{", '{"a": 1}', json.dumps({"a": {"lumsPre": [1, 2], "levelsPre": "x"}})]
)
def test_other_json_is_refused(content):
    Path("a.json").write_text(content)
    assert "cannot be imported" in refused("import", "a.json", "--out", "run.h5")


def test_hcfrs_csv_file_with_two_sets():
    rows = (
        "IRE;0;50;100\nX;0,1;19;95\nY;0,1;{};100\nZ;0,1;22;108\nR;1;1;1\nG;1;1;1\nB;1;1;1\nColorTemp;;1;1\n"
    )
    Path("a.csv").write_text("Measure;0;1;2\n" + rows.format(20) + rows.format("21,5"))
    with pytest.raises(InputError, match="--pick"):
        read("a.csv")
    assert values(read("a.csv", pick="2"))[:, [0, 5]].tolist() == [[0, 0.1], [0.5, 21.5], [1, 100]]


def test_a_ti3_file_with_no_luminance_is_relative(ideal, export):
    export(ideal.record, "ti3", "a.ti3")
    Path("b.ti3").write_text(Path("a.ti3").read_text().replace("LUMINANCE_XYZ_CDM2", "#"))
    assert "shares of white" in photopic("import", "b.ti3", "--out", "run.h5")
    assert shown("run.h5")["white"] == pytest.approx(1, abs=0.001)
    assert "does not apply" in refused("import", "a.ti3", "--out", "other.h5", "--unit", "fL")


@pytest.mark.parametrize(
    ("name", "out"), [("ptb", "a.mat"), ("ptb-text", "a"), ("argyll-cal", "a"), ("cube-1d", "a")]
)
def test_a_finished_table_is_not_taken_for_readings(ideal, export, name, out):
    export(ideal.record, name, out)
    assert "finished look-up table" in refused("import", out, "--out", "run.h5")


def test_a_mat_file_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("photopic.formats.readers.matlab.variables.LARGEST_UNPACKED", 2**20)
    savemat(content := io.BytesIO(), {"a": np.zeros(2**18)}, do_compression=True)
    with pytest.raises(InputError, match="limit"):
        recognise(content.getvalue())
