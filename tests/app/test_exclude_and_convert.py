import shutil
from pathlib import Path

import numpy as np
import pytest

import photopic as library
from photopic.drivers.virtual.display import load_display
from photopic.measure.record.store import RecordWriter, open_record, save_new
from support import observer
from support.bench_meter import bench_meter, light
from support.commands import answered, photopic, refused, shown


def xyY_of(XYZ):
    return [*(XYZ[:2] / XYZ.sum()).tolist(), float(XYZ[1])]


@pytest.fixture
def grey():
    """Nine levels of a square law, of which row 4 reads 27 and should read 25."""
    rows = [f"{level / 8},{100 * (level / 8) ** 2 + 2 * (level == 4)}" for level in range(9)]
    Path("grey.csv").write_text("\n".join(["level,Y", *rows]))
    photopic("import", "grey.csv", "--out", "grey.h5")
    return Path("grey.h5")


def middle(path):
    return float(library.load(path).luminance([0.5] * 3))


def test_a_bad_reading_leaves_the_fit_and_stays_in_the_record(grey):
    spoilt = middle(grey)
    assert spoilt > 25.5
    text = photopic("exclude", grey, 4, "--reason", "=door [red]opened")
    assert "rest on the old fit" in text
    assert "=door [red]opened" in text
    assert middle(grey) == pytest.approx(25, abs=0.1)
    record = open_record(grey)
    assert (record.readings[4].xyY[2], record.set_aside) == (27, {4: "=door [red]opened"})
    assert "Already set aside" in photopic("exclude", grey, 4)
    photopic("exclude", grey, 4, "--undo")
    assert (middle(grey), open_record(grey).set_aside, shown(grey)["status"]) == (spoilt, {}, "complete")


def test_a_refused_exclusion_changes_nothing(grey):
    before = grey.read_bytes()
    assert "no reading 9" in refused("exclude", grey, 4, 9)
    assert "No fit would be left" in refused("exclude", grey, 0)
    assert "nothing was changed" in refused("exclude", grey, *range(9))
    assert "--reason" in refused("exclude", grey, 4, "--undo", "--reason", "why")
    with RecordWriter(grey):
        assert "Another run" in refused("exclude", grey, 4)
    assert grey.read_bytes() == before


def test_only_what_rests_on_a_reading_is_derived_again(record):
    before, table = open_record(record), library.load(record).gamma_table()
    verified = next(place for place in before.places("verify") if min(before.readings[place].drive) > 0)
    assert "fit is unchanged" in photopic("exclude", record, verified)
    assert shown(record)["linearity"]["grey"]["levels"] == before.linearity["grey"].levels - 1
    np.testing.assert_array_equal(library.load(record).gamma_table(), table)
    photopic("exclude", record, *before.places("ramp")[:20])
    assert 0 < np.abs(library.load(record).gamma_table() - table).max() < 0.01
    assert open_record(record).searches == before.searches


def test_an_unfinished_run_gets_no_fit_so_that_resuming_retakes_the_reading(record):
    with RecordWriter(record) as writer:
        writer.record.fit, writer.record.status = None, "interrupted"
        writer.checkpoint()
    assert "photopic resume" in photopic("exclude", record, writer.record.places("ramp")[0])
    assert open_record(record).fit is None


@pytest.mark.parametrize("display", ["lcd", "dlp"])
def test_conversions_agree_with_the_virtual_truth(demo_record, display):
    code, record = [200, 120, 70], shutil.copy(demo_record(display), "run.h5")
    truth, before = xyY_of(load_display(display).light(np.divide(code, 255))), Path(record).read_bytes()
    assert answered("convert", record, "--code", *code)["predicted"] == pytest.approx(truth, rel=0.01)
    found = answered("convert", record, "--xyY", *truth, "--measure")
    assert (found["code"], found["in_gamut"]) == (pytest.approx(code, abs=1), True)
    assert found["measured"] == pytest.approx(truth, rel=0.015)
    assert found["error"] == pytest.approx(np.linalg.norm(100 * (np.divide(found["measured"], truth) - 1)))
    assert Path(record).read_bytes() == before


def test_a_colour_out_of_gamut_is_said_to_be(record):
    found = answered("convert", record, "--xyY", 0.307, 0.323, 400)
    assert not found["in_gamut"]
    assert found["predicted"][2] == pytest.approx(198, abs=3)
    assert "OUT OF GAMUT" in photopic("convert", record, "--xyY", 0.1, 0.8, 50)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Give one of"),
        ("--code 1 2 3 --xyY 0.3 0.3 10", "Give one of"),
        ("--code 0 0 256", "0 to 255"),
        ("--code 0 -1 0", "0 to 255"),
        ("--xyY 0.7 0.7 10", "No light"),
        ("--xyY 0.3 0.3 nan", "No light"),
        ("--xyY 0.3 1e-300 10", "No light"),
        ("--code 1 2 3 --port COM3", "Add --measure"),
    ],
)
def test_a_bad_colour_is_refused(record, words, message):
    assert message in refused("convert", record, *words.split())


def test_records_without_colour_give_luminance_and_are_measured_in_their_own_units(grey, open_desktop):
    assert answered("convert", grey, "--code", 255, 255, 255)["predicted"] == [
        None,
        None,
        pytest.approx(100, abs=0.5),
    ]
    assert "grey alone" in refused("convert", grey, "--xyY", 0.3, 0.3, 10)
    save_new(Path("eye.h5"), observer.calibrated(observer.Observer(observer.POWER_LAW, 0), 0))
    assert "no readings" in refused("exclude", "eye.h5", 0)
    black, middle, white = light(np.array([[0], [128], [255]]) / 255)
    with bench_meter(open_desktop().frame_buffer()) as port:
        words = ("--code", 128, 128, 128, "--measure", "--meter", "cs100a", "--port", port)
        absolute, relative = (answered("convert", path, *words) for path in (grey, "eye.h5"))
    assert absolute["measured"] == pytest.approx(xyY_of(middle), rel=0.002)
    assert any("White reads +20" in warning for warning in absolute["warnings"])
    assert relative["measured"][2] == pytest.approx((middle - black)[1] / (white - black)[1], rel=0.002)
