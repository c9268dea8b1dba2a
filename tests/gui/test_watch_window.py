from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from photopic.drivers.meter import Quality
from photopic.gui.watch_window import WatchWindow
from photopic.measure.measurements.ramps import RAMP
from photopic.measure.record.model import Event, Mark, Reading
from photopic.measure.record.store import RecordWriter, new_record, open_record
from photopic.measure.results.series import MOST_POINTS
from support.commands import finished, refused, started, wait_until


@pytest.fixture
def watch(qtbot):
    def window(path):
        made = WatchWindow(Path(path))
        qtbot.addWidget(made, before_close_func=lambda _: made.follow(None))
        qtbot.waitUntil(made.isVisible, timeout=60_000)
        return made

    return window


@pytest.fixture
def whole(demo_record):
    return open_record(demo_record())


@pytest.fixture
def writer(whole, tmp_path):
    live = new_record("virtual", 8, {})
    live.plan = whole.plan
    with RecordWriter(tmp_path / "live.h5", live) as made:
        made.begin()
        yield made


@pytest.fixture
def caught_up(qtbot):
    """Waits until a window shows all that has been written."""

    def wait(window, writer):
        writer.add(Event(0.0, "note", mark := f"note {len(writer.record.events)}"))
        qtbot.waitUntil(lambda: mark in window.log.toPlainText(), timeout=30_000)

    return wait


def test_a_finished_record_shows_its_ramps_fits_targets_and_searches(watch, record, whole):
    window = watch(record)
    drive, light = window.ramps.fits["green"].getData()
    assert (drive[-1], light[-1]) == pytest.approx((1, 140), rel=0.003)  # the virtual LCD's green
    assert np.abs(window.residuals.readings["green"].getData()[1]).max() < 0.5
    targets = [target.values[:2] for target in whole.targets]
    np.testing.assert_allclose(np.transpose(window.chromaticity.targets.getData()), targets)
    searched = whole.in_steps("search")
    misses = [np.divide(one.xyY, whole.targets[one.target].values) - 1 for one in searched]
    np.testing.assert_allclose(
        10 ** window.searches.errors.getData()[1], 100 * np.linalg.norm(misses, axis=1)
    )
    assert (window.state.text(), window.bar.value()) == ("Complete", window.bar.maximum())
    assert window.bar.text() == f"{len(whole.readings)} readings"  # as in the summary
    assert "standard errors" in window.residuals.getPlotItem().titleLabel.text
    assert "Virtual" in window.status.text()


def test_a_live_run_is_followed_with_its_time_left(watch, whole, writer, caught_up):
    window = watch(writer.path)
    assert len(window.ramps.readings["red"].getData()[0]) == 0
    for reading in whole.readings[:180]:  # past a checkpoint
        writer.add(reading)
    caught_up(window, writer)
    assert len(window.residuals.readings["red"].getData()[0]) > 10
    assert window.residuals.getPlotItem().titleLabel.text == "Residuals"  # a rough curve has no band
    assert " of " in window.bar.text()
    assert window.state.text() == "Live"
    assert "min left" in window.status.text()


def test_a_reading_that_is_set_aside_later_leaves_its_ramp(watch, writer, caught_up):
    window = watch(writer.path)
    for drive, Y in ((0.2, 3.0), (0.4, 99.0)):
        writer.add(Reading((drive, 0.0, 0.0), (0.64, 0.33, Y), Quality.OK, RAMP, time=0.0))
    for reason, kept, aside in (("a door", [3], [99]), ("", [3, 99], [])):
        caught_up(window, writer)
        writer.add(Mark(1, reason))
        caught_up(window, writer)
        assert list(window.ramps.readings["red"].getData()[1]) == kept
        assert list(window.ramps.aside.getData()[1]) == aside
        assert len(window.chromaticity.readings.getData()[0]) == len(kept)


def test_white_and_mid_grey_are_drawn_against_time(watch, writer):
    for minute, step, white, grey in (
        (0, "warmup", 100, 20),
        (5, "warmup", 98, 15),
        (9, "reference", 97, 14),
    ):
        for level, Y in ((1.0, white), (127 / 255, grey)):
            writer.add(Reading((level,) * 3, (0.31, 0.33, Y), Quality.OK, step, time=1e9 + 60 * minute))
    drift = watch(writer.path).drift
    np.testing.assert_allclose(drift.readings["white"].getData(), [[0, 5, 9], [0, -2, -3]])
    np.testing.assert_allclose(drift.readings["mid-grey"].getData(), [[0, 5, 9], [0, -25, -30]])
    assert drift.warm.value() == 5


def test_a_waiting_run_is_told_from_a_live_one(watch, writer, caught_up):
    window = watch(writer.path)
    for kind, state in (("pause", "Paused"), ("continue", "Live"), ("suspend", "Suspended")):
        writer.add(Event(0.0, kind, "<b>The meter is gone.</b>"))
        caught_up(window, writer)
        assert window.state.text() == state
    assert "<b>The meter is gone.</b>" in window.status.text()
    assert window.log.toPlainText().count("<b>The meter is gone.</b>") == 3


def test_a_killed_run_is_not_taken_for_a_live_one(watch, qtbot):
    Path("plan.toml").write_text('out = "night.h5"\npreset = "overnight"\n[virtual]\ndisplay = "lcd"')
    with started("run", "plan.toml") as run:
        wait_until(Path("night.h5.journal").exists)
        Path("night.h5.order").write_text("pause")
        window = watch("night.h5")
        qtbot.waitUntil(lambda: window.state.text() == "Paused", timeout=30_000)
        run.kill()
    qtbot.waitUntil(lambda: window.state.text() == "Interrupted", timeout=30_000)
    assert "No run is using" in window.status.text()


def test_a_record_that_goes_away_for_a_while_is_found_again(watch, record, qtbot):
    window = watch(record)
    away = record.rename("away.h5")
    qtbot.waitUntil(lambda: window.state.text() == "Out of reach", timeout=30_000)
    away.rename(record)
    qtbot.waitUntil(lambda: window.state.text() == "Complete", timeout=30_000)


def test_a_long_record_is_thinned_but_keeps_its_worst_reading(watch, whole, writer):
    green = [one for one in whole.in_steps("ramp") if one.drive[1] and not one.drive[0]]
    writer.record.readings += green * 100
    stray = writer.record.readings[1001]
    writer.record.readings[1001] = replace(stray, xyY=(*stray.xyY[:2], stray.xyY[2] + 14))
    writer.checkpoint()
    residuals = watch(writer.path).residuals.readings["green"].getData()[1]
    assert len(residuals) < 1.1 * MOST_POINTS
    assert residuals.max() == pytest.approx(10, abs=0.5)  # of 140 cd/m²


def test_the_command_puts_a_bad_record_into_words(record, open_desktop):
    assert "cannot be read" in refused("watch", "none.h5")
    record.write_bytes(record.read_bytes()[:5000])
    with started("watch", record, env=open_desktop().env) as watcher:
        assert "damaged" in finished(watcher, status=2)
