"""Nothing starts that is certain to fail."""

from pathlib import Path

import pytest

from photopic.drivers.catalogue import DRIVERS
from photopic.drivers.clock import SystemClock
from photopic.drivers.meter import MeterOptions
from photopic.gui.desktop.obstacles import meter_obstacles
from photopic.gui.desktop.tasks import Task
from photopic.gui.sizing import Paragraph
from photopic.solvers.errors import InputError
from support.app import choose, click, type_into
from support.bench_meter import table_of_readings
from support.commands import photopic
from support.machine import WINDOWS


def beside_the_fields(app):
    return " ".join(one.text() for one in app.setup.rig.findChildren(Paragraph) if one.isVisible())


@pytest.mark.parametrize("name", DRIVERS)
def test_a_port_is_asked_for_just_where_the_driver_needs_one(name, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda program: program)
    try:
        DRIVERS[name].make(MeterOptions(), SystemClock())
        expected = []
    except InputError:
        expected = ["port"]
    assert [one.field for one in meter_obstacles(name, None, painted=False)] == expected


@pytest.mark.parametrize(
    ("settings", "listen", "words"),
    [
        ({}, None, "needs a port"),
        ({"meter.name": None}, None, "No meter is chosen"),
        ({"meter.name": "brontes", "meter.port": "COM3"}, None, "not for this meter"),
        ({"meter.name": "typed"}, "", "cannot take typed readings"),
        ({"meter.name": "typed", "screen.number": 4}, None, "Screen 4 is not connected"),
        ({"meter.name": "typed", "screen.bits": 10}, None, "30-bit desktop"),
        ({"meter.name": "typed", "screen.bits": 14}, None, "cannot show 14 bits"),
        ({"meter.name": "brontes"}, "8123", "no address to listen on"),
        ({"meter.name": "spotread"}, None, "Install ArgyllCMS"),
        ({"meter.name": "cs150"}, None, "cs150server was not found"),
        *[({"meter.port": "unplugged"}, None, "no port unplugged")] * (not WINDOWS),
    ],
)
def test_a_rig_that_cannot_work_is_refused_beside_its_field(open_app, settings, listen, words, monkeypatch):
    app = open_app()
    monkeypatch.setenv("PATH", str(Path.cwd()))
    setup = app.setup
    for key, value in settings.items():
        setup.fields.set(key, value)
    setup.fields.load(setup.fields.draft)
    if listen is not None:
        choose(setup.rig.drawn, True)
        setup.rig.listen.setText(listen)
    assert words in beside_the_fields(app)
    for button, console in ((setup.start, setup.estimate), (setup.rig.test, setup.rig.console)):
        click(button)
        assert words in console.trouble.text()
    assert (app.findChildren(Task), list(Path().glob("display-*"))) == ([], [])
    choose(setup.rig.way, "virtual")
    assert setup.rig.obstacles() == []


def test_a_plan_that_the_run_would_refuse_does_not_start(open_app):
    app = open_app()
    choose(app.setup.rig.meter, "typed")
    app.setup.targets.box.setPlainText("name,x,y,Y\ngrey,0.31,0.33,30")
    click(app.setup.start)
    assert "cannot find colours" in app.setup.estimate.trouble.text()
    assert (app.findChildren(Task), list(Path().glob("display-*"))) == ([], [])


def test_nothing_measures_for_a_record_with_no_port(open_app, until, said):
    photopic("import", table_of_readings("table.csv"), "--out", "old.h5")
    app = open_app("old.h5")
    results, tests = app.results, app.display_tests
    said(results.summary.console)
    for tab, name in ((results.summary, "check"), (results.convert, "measure"), (results.cones, "measure")):
        results.tabs.setCurrentWidget(tab)
        click(getattr(tab, name))
        assert "needs a port" in tab.console.trouble.text()
        assert not tab.console.busy
    app.pages.setCurrentWidget(tests)
    for button, console in (
        (tests.measure, tests.console),
        (tests.unattended.start, tests.unattended.console),
    ):
        click(button)
        assert "under Set up" in console.trouble.text()
    choose(app.setup.rig.meter, "typed")  # it counts at once, before the plan has been checked
    click(tests.unattended.start)
    assert "reads by itself" in tests.unattended.console.trouble.text()
    assert not Path("old-app.txt").exists()


def test_a_run_is_not_resumed_without_its_port_or_its_screen(open_app, stopped_record, until):
    app = open_app(stopped_record(screen={"number": 2}))
    until(app.results.go_on.isVisible)
    click(app.results.go_on)
    until(app.run.resume.isVisible)
    click(app.run.resume)
    assert "type the new one" in app.run.console.trouble.text()
    type_into(app.run.port, "stopped.h5")  # any name that exists
    click(app.run.resume)
    assert "Screen 2 is not connected" in app.run.console.trouble.text()
    assert not Path("stopped-app.txt").exists()
