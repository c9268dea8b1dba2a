from pathlib import Path

import pytest

from photopic.drivers.virtual.meters.crs import ColorCALEmulator
from photopic.measure.record.control import is_live
from photopic.measure.record.store import open_record
from photopic.solvers.errors import InputError
from support.app import choose, click, type_into
from support.bench_meter import GAMMAS, bench_meter
from support.commands import photopic, shown, wait_until
from support.emulated import WHITE, Bench, on_terminal
from support.machine import NO_SCREEN
from support.scripted_painter import scripted_painter


def shows(app, state):
    return lambda: app.run.view.isVisible() and app.run.view.state.text() == state


def test_a_virtual_run_goes_from_pasted_targets_to_results(open_app, until, said):
    app = open_app()
    choose(app.setup.rig.way, "virtual")
    choose(app.setup.rig.display, "crt")
    choose(app.setup.preset, "quick")
    app.setup.targets.box.setPlainText("name,x,y,Y\n<b>grey,0.31,0.33,30")
    record = Path(app.setup.record.text())
    click(app.setup.start)
    until(shows(app, "Complete"))
    click(app.run.results)
    summary = said(app.results.summary.console)
    assert "<b>grey" in summary
    assert set(photopic("show", record.name).splitlines()[:2]) <= set(summary.splitlines())
    until(
        lambda: "fit for use" in app.results.verdict.text() and "fit for use" in app.run.view.verdict.text()
    )
    assert shown(record)["searches"][0]["target"] == [0.31, 0.33, 30]
    assert open_record(record).setup["screen"]["name"] == "virtual crt"
    app.pages.setCurrentWidget(app.setup)
    assert app.setup.record.text() == str(record.with_stem(f"{record.stem}-2"))


def test_a_run_that_cannot_start_says_why(open_app, said):
    app = open_app()
    Path("not-a-port").touch()
    type_into(app.setup.rig.port.lineEdit(), Path("not-a-port").absolute())
    click(app.setup.start)
    assert "not-a-port" in said(app.run.console)
    assert "did not start" in app.run.waiting.text()
    assert not app.run.stop.isVisible()


def test_a_run_outlives_the_app_and_is_paused_stopped_and_resumed(open_app, open_desktop, until):
    """Through a real window and serial driver, with a meter that reads the frame buffer."""
    app, record = open_app(), Path("night.h5")
    screen = open_desktop(window_manager=True)

    def aim():
        until(lambda: "Aim the meter" in " ".join(app.run.console.task.lines))
        screen.xdotool("key", "Return")
        until(shows(app, "Live"))

    with bench_meter(screen.frame_buffer()) as port:
        type_into(app.setup.rig.port.lineEdit(), port)
        choose(app.setup.preset, "quick")
        type_into(app.setup.settle, 0.06)
        type_into(app.setup.record, record)
        app.setup.delay.setValue(2)
        click(app.setup.start)
        aim()
        click(app.run.pause)
        until(shows(app, "Paused"))
        app.run.console.task.process.stdin.close()  # as when the app's process ends
        app.close()

        app = open_app()
        assert app.isMinimized()  # or it would lie on the only screen, under the meter
        click(app.setup.start)
        assert "A run is using" in app.setup.estimate.trouble.text()
        until(shows(app, "Paused"))
        click(app.run.pause)
        until(lambda: app.run.view.bar.value() > 10)
        click(app.run.stop)
        wait_until(lambda: not is_live(record))
        app.close()

        app = open_app()
        until(shows(app, "Interrupted"))
        app.run.delay.setValue(0)
        click(app.run.resume)
        aim()
        until(lambda: screen.xdotool("key", "Return") or shows(app, "Complete")())  # closes the verdict
    curves = open_record(record).fit.curves
    assert [curve(0.5) / curve.span for curve in curves] == pytest.approx(0.5**GAMMAS, rel=0.01)


def test_a_calibration_by_eye_is_started_stopped_and_offered_again(open_app, open_desktop, until):
    app = open_app()
    screen = open_desktop("800x600x24", window_manager=True)
    choose(app.setup.rig.way, "eye")
    app.setup.rig.per_channel.setChecked(True)
    type_into(app.setup.record, "eye.h5")
    click(app.setup.start)
    until(shows(app, "Live"))
    assert not app.run.pause.isVisible()
    until(lambda: screen.xdotool("key", "Escape") or app.run.resume.isVisible())
    assert '"per_channel": true' in open_record(Path("eye.h5")).answers[0].value


def test_a_runs_meter_asks_for_a_hand_through_the_app(open_app, until, said):
    app, bench = open_app(), Bench()
    with on_terminal(ColorCALEmulator(bench.sensor, build=800)) as port:
        choose(app.setup.rig.meter, "colorcal")
        type_into(app.setup.rig.port.lineEdit(), port)
        click(app.setup.start)
        for request, light in (("Cover the ColorCAL", (0, 0, 0)), ("Uncover it", WHITE)):
            until(lambda request=request: request in app.run.console.request.text())
            bench.light = light
            click(app.run.console.done)
        assert NO_SCREEN in said(app.run.console)  # so the meter was opened


def test_a_painter_draws_a_run_and_then_the_linear_check(open_app, until, said):
    def press_enter(painter, answer):
        painter.key = "enter" * (answer.get("rows", 1) > 1)  # at the cross; later it asks for progress

    app = open_app()
    with bench_meter(Path("picture.npy").absolute()) as port:
        type_into(app.setup.rig.port.lineEdit(), port)
        choose(app.setup.rig.drawn, True)
        choose(app.setup.rig.bits, 12)
        choose(app.setup.preset, "quick")
        type_into(app.setup.settle, 0)
        click(app.setup.start)
        assert app.run.console.address.isVisible()
        with scripted_painter(address := app.run.console.address.text(), press_enter):
            until(lambda: shows(app, "Complete")() and not app.run.console.busy)
        assert shown(app.setup.record.text())["bits"] == 12
        secret = address.rpartition("/")[2].encode()
        assert [path for path in Path().rglob("*.*") if secret in path.read_bytes()] == []
        click(app.run.results)
        said(console := app.results.summary.console)
        choose(app.results.summary.question, "painter")
        click(app.results.summary.check)
        until(lambda: console.address.text() or console.trouble.text())
        assert console.trouble.text() == ""
        with scripted_painter(console.address.text(), press_enter):
            assert "FAIL: no-table" in said(console)
        assert not console.address.isVisible()


def test_a_run_is_resumed_with_its_own_time_to_leave_or_another(open_app, stopped_record, until, monkeypatch):
    def refuse(request, *_):
        delays.append(request.flags.delay)
        raise InputError("Enough.")

    app, delays = open_app(stopped_record(delay=25.0, meter={"name": "typed"})), []
    monkeypatch.setattr(app.shared, "start_run", refuse)
    until(app.results.go_on.isVisible)
    click(app.results.go_on)
    until(app.run.delay.isVisible)
    click(app.run.resume)
    app.run.delay.setValue(40)
    click(app.run.resume)
    assert delays == [25, 40]


def test_the_status_page_is_opened_and_its_path_is_told(open_app, record, until, monkeypatch):
    opened = []
    monkeypatch.setattr(
        "PyQt5.QtGui.QDesktopServices.openUrl", lambda url: opened.append(Path(url.toLocalFile())) or True
    )
    (page := Path("run-status.html").absolute()).write_text("<html>")
    app = open_app()
    app.run.follow(record)
    app.pages.setCurrentWidget(app.run)
    until(app.run.status_page.isVisible)
    click(app.run.status_page)
    assert opened == [page]
    assert str(page) in app.run.console.note.text()
    page.unlink()
    click(app.run.status_page)
    assert "is not there" in app.run.console.trouble.text()


def test_a_wait_for_a_painter_is_cancelled_and_frees_the_rig(open_app, qapp, until, said):
    rig = open_app().setup.rig
    choose(rig.drawn, True)
    for _ in range(2):
        click(rig.aim)
        until(rig.console.address.text)
        click(rig.console.copy)
        assert qapp.clipboard().text().startswith("http://127.0.0.1:")
        click(rig.console.cancel)
        assert "Stopped" in said(rig.console)
