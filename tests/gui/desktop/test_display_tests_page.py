import numpy as np

from photopic.measure.record.store import open_record
from support.app import choose, click


def test_flicker_waits_behind_its_warning(open_app, open_desktop, until, said):
    app = open_app()
    screen = open_desktop(window_manager=True)
    app.pages.setCurrentWidget(page := app.display_tests)
    assert not page.measure.isEnabled()  # no record is open
    click(page.buttons["flicker"])
    until(lambda: "Showing flicker" in page.pattern_console.text.toPlainText())
    assert np.median(screen.pixels(), axis=(0, 1)).tolist() == [30, 30, 30]  # the warning's still grey
    click(page.buttons["gratings"])
    assert "in use" in page.pattern_console.trouble.text()
    screen.xdotool("key", "Escape")
    said(page.pattern_console)
    assert not page.pattern_console.trouble.text()


def test_uniformity_is_measured_and_mapped(open_app, record, until):
    app = open_app(record)
    app.pages.setCurrentWidget(page := app.display_tests)
    until(page.measure.isEnabled)
    choose(page.grid, "5x3")
    click(page.measure)
    until(page.map.rowCount)
    choose(page.level, "mid-grey")
    stored = open_record(record).results.document["uniformity"]["levels"]["mid-grey"]["luminance"]
    mapped = [
        [float(page.map.item(row, column).text().split()[0]) for column in range(5)] for row in range(3)
    ]
    np.testing.assert_allclose(mapped, np.reshape(stored, (3, 5)), atol=0.051)
    assert "-0.0" not in str(mapped)
    assert "Virtual" in page.legend.text()


def test_the_unattended_tests_run_and_their_results_are_shown(open_app, record, until):
    app = open_app(record)
    app.pages.setCurrentWidget(app.display_tests)
    tests = app.display_tests.unattended
    until(lambda: "area: fine" in tests.console.text.toPlainText())
    for name in ("area", "surround", "hold"):
        tests.chosen[name].setChecked(False)
    tests.delay.setValue(25)
    click(tests.start)
    assert app.pages.currentWidget() is app.run
    until(lambda: not app.run.console.busy)
    app.pages.setCurrentWidget(app.display_tests)
    until(lambda: "pixels: fine" in tests.console.text.toPlainText())
    assert any(event.message.startswith("Starting in 25 s") for event in open_record(record).events)
    assert [line.partition(":")[0] for line in tests.console.text.toPlainText().splitlines()] == [
        "area",
        "depth",
        "pixels",
    ]
