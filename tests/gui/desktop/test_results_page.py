import re
from pathlib import Path

import numpy as np
import pytest
from PyQt5.QtCore import QPointF, Qt
from scipy.io import loadmat

import photopic
from photopic.gui.desktop.results.exporting import TITLES
from photopic.measure.record.store import open_record, save_new
from photopic.service.records.transfer import export as write_export
from photopic.solvers.errors import InputError
from support.app import choose, click, type_into
from support.faulty import faulty_run
from support.observer import Observer, calibrated, display_named
from support.spectral import SpectralDisplay, primaries_table


@pytest.fixture
def results(open_app, record, until):
    page = open_app(record).results
    until(page.tabs.isVisible)
    return page


def tab(results, name):
    results.tabs.setCurrentWidget(found := getattr(results, name))
    return found


def test_fits_are_compared_in_figures_and_in_the_plots(results, until):
    def worst():
        return np.abs(results.plots.residuals.readings["green"].getData()[1]).max()

    fits = tab(results, "fits")
    until(lambda: fits.table.item(3, 1))
    gog, spline = (float(fits.table.item(row, 1).text()) for row in (1, 3))
    assert gog > 1 > 0.2 > spline  # no gamma follows the virtual LCD's S-curve
    fits.table.selectRow(1)
    assert worst() > 2
    tab(results, "export")
    assert worst() < 0.5


def test_a_clicked_reading_is_inspected_excluded_and_brought_back(results, record, qtbot, until, said):
    plot, green = results.plots.ramps, results.feed.latest.ramps["green"]
    nearest = np.abs(green.ramp.drive - 0.8).argmin()
    place, point = int(green.places[nearest]), QPointF(green.ramp.drive[nearest], green.ramp.light[nearest])
    qtbot.wait(50)  # for the plot to take its size
    qtbot.mouseClick(
        plot.viewport(),
        Qt.MouseButton.LeftButton,
        pos=plot.mapFromScene(plot.getViewBox().mapViewToScene(point)),
    )
    readings = results.readings
    assert readings.model.index(place, 1).data() == "ramp"
    assert open_record(record).readings[place].reply.strip().decode() in readings.detail.text()
    type_into(readings.reason, "--a door")
    click(readings.exclude)
    said(readings.console)
    assert open_record(record).set_aside == {place: "--a door"}
    until(lambda: "back" in readings.exclude.text())
    assert place not in results.feed.latest.ramps["green"].places
    click(readings.exclude)
    until(lambda: place in results.feed.latest.ramps["green"].places)


def test_a_cone_contrast_is_found_and_measured_with_borrowed_spectra(results, said, until, answer_dialog):
    cones = tab(results, "cones")
    cones.values[0].setValue(5)
    cones.age.setValue(60)
    type_into(cones.background, "0,31 0,33 50")
    click(cones.to_code)
    text = said(cones.console)
    assert all(words in text for words in ("+5.00 +0.00 +0.00", "60 years", "With no spectra"))
    answer_dialog(primaries_table(SpectralDisplay("lcd")))
    click(cones.borrow)
    assert "were borrowed" in said(cones.console)
    choose(cones.space, "DKL")
    click(cones.measure)
    text = said(cones.console)
    assert "With no spectra" not in text
    until(cones.give_up.isVisible)
    measured = re.findall(r"measured +(.*)", text)
    assert float(measured[0].split()[2]) == pytest.approx(50 * (1 + 0.05 / 3**0.5), rel=0.015)
    assert float(measured[1].split()[3]) == pytest.approx(5, abs=1.5)
    click(cones.give_up)
    until(lambda: "With no spectra" in cones.source.text())


def test_a_colour_is_converted_and_measured(results, record, said):
    convert = tab(results, "convert")
    for box in convert.code:
        box.setValue(255)
    click(convert.to_colour)
    error = re.search(r"predicted Y\s+([\d.]+) cd/m²", said(convert.console))[1]
    assert float(error) == pytest.approx(photopic.load(record).uncertainty([1, 1, 1]), rel=0.05)
    assert convert.xyY[2].value() == pytest.approx(198, abs=1)  # the virtual LCD's 42 + 140 + 16 cd/m²
    for box, value in zip(convert.xyY, (0.1, 0.8, 50), strict=True):
        box.setValue(value)
    click(convert.measure)
    text = said(convert.console)
    assert "Out of gamut" in text
    assert "measured" in text
    assert convert.code[1].value() > 2 * convert.code[0].value()


def test_an_export_heeds_its_options_and_the_report_opens(results, record, answer_dialog, said, monkeypatch):
    export = tab(results, "export")
    choose(export.axis, "grey")
    type_into(export.rows, 1024)
    answer_dialog("table")
    click(export.export)
    assert "LoadNormalizedGammaTable" in said(export.console)
    expected = photopic.load(record).gamma_table(1024, axis="grey")
    np.testing.assert_allclose(loadmat("table.mat")["gammaTable"], expected, atol=1e-6)
    opened = []
    monkeypatch.setattr("PyQt5.QtGui.QDesktopServices.openUrl", lambda url: opened.append(url.toLocalFile()))
    click(results.report)
    assert "No browser" in said(results.console)
    assert "<html" in Path(opened[0]).read_text(encoding="utf-8")


def test_a_table_is_imported_and_an_older_record_laid_over_it(results, record, answer_dialog, until, said):
    Path("bare.txt").write_text("\n".join(f"{1 + 100 * (code / 255) ** 2:.4f}" for code in range(0, 256, 15)))
    answer_dialog("bare.txt")
    click(results.bring)
    type_into(results.importing.options["levels"], "0:15:255")
    click(results.importing.go)
    until(lambda: "imported" in results.about.text())
    assert np.interp(0.5, *results.plots.ramps.fits["grey"].getData()) == pytest.approx(25, abs=0.1)
    answer_dialog(record)
    click(tab(results, "older").choose)
    assert "Old: " in said(results.older.console)
    assert results.plots.older["grey"].getData()[1][-1] == pytest.approx(198, abs=1)


def test_a_failed_record_shows_its_verdict_and_each_finding_with_its_advice(open_app, until):
    faulty_run(path := Path("bad.h5"), "lcd", ["clipped=0.7"], 1, preset="quick")
    results, expected = open_app(path).results, photopic.load(path).findings
    until(results.verdict.text)
    assert "clipped" in results.verdict.text()
    assert "fit for use" not in results.verdict.text()
    listed = tab(results, "findings").console.text.toPlainText()
    assert all(one.message in listed and one.advice in listed for one in expected)
    assert results.tabs.tabText(results.tabs.currentIndex()) == f"Findings ({len(expected)})"


def test_a_record_by_eye_shows_its_matches_and_is_offered_only_what_it_can_give(open_app, until):
    by_eye = calibrated(Observer(display_named("crt"), 1), 1)
    by_eye.status = "complete"
    save_new(path := Path("eye.h5"), by_eye)
    app = open_app(path)
    until((results := app.results).tabs.isVisible)
    app.run.follow(path)
    until(lambda: app.run.view.chromaticity._note.text == "No colour readings")
    assert sorted(results.plots.ramps.readings["grey"].getData()[1]) == pytest.approx(
        np.arange(1, 8) / 8, abs=0.02
    )
    assert not tab(results, "convert").to_code.isVisible()
    assert not tab(results, "cones").to_code.isEnabled()
    formats = results.export.format
    for place in range(formats.count()):
        name, written = formats.itemData(place), True
        try:
            write_export(path, Path(TITLES[name][1]), name)
        except InputError:
            written = False
        assert formats.model().item(place).isEnabled() == written, name


def test_a_file_that_is_no_record_is_put_into_words(results, answer_dialog, until):
    Path("notes.h5").write_text("hello")
    answer_dialog("notes.h5")
    click(results.choose)
    until(lambda: "not a Photopic record" in results.empty.text())
    assert not results.tabs.isVisible()
    assert not results.report.isEnabled()
