import numpy as np
import pytest

from photopic.gui.watch_window import WatchWindow
from photopic.measure.record.store import RecordWriter, new_record, open_record


@pytest.fixture
def watch(qtbot):
    def window(path):
        made = WatchWindow(path)
        qtbot.addWidget(made)
        return made

    return window


def test_a_finished_record_shows_its_ramps_fits_and_targets(watch, record):
    window = watch(record)
    drive, light = window.ramps.fits["green"].getData()
    assert (drive[-1], light[-1]) == pytest.approx((1, 140), rel=0.003)  # the virtual LCD's green
    assert np.abs(window.ramps.residuals["green"].getData()[1]).max() < 0.5
    targets = [target.values[:2] for target in open_record(record).targets]
    np.testing.assert_allclose(np.transpose(window.chromaticity.targets.getData()), targets)
    assert "Virtual" in window.status.text()
    assert window.bar.value() == window.bar.maximum()


def test_a_live_run_is_followed_with_its_time_left(watch, record, tmp_path):
    whole, live = open_record(record), new_record("virtual", 8, {})
    live.plan = whole.plan
    with RecordWriter(tmp_path / "live.h5", live) as writer:
        writer.begin()
        window = watch(writer.path)
        assert len(window.ramps.readings["red"].getData()[0]) == 0
        for reading in whole.readings[:150]:
            writer.add(reading)
        window.redraw()
        assert len(window.ramps.readings["red"].getData()[0]) > 10
        assert "min left" in window.status.text()
    window.redraw()
    assert "interrupted" in window.status.text()
