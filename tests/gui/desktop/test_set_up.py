import sys
from pathlib import Path

import pytest
import tomli_w
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAbstractButton

from photopic.drivers.virtual.meters.crs import ColorCALEmulator
from photopic.formats.targets import read_targets
from photopic.measure.plan import make_plan
from support.app import choose, click, type_into
from support.commands import photopic, refused, started, wait_until
from support.emulated import WHITE, Bench, on_terminal
from support.machine import needs_x11

TARGETS = "name\tx\ty\tY\ngrey\t0.31\t0.33\t50\n"


def test_the_estimate_is_the_command_lines_and_bad_input_is_put_into_words(open_app, said):
    setup = open_app(estimates=True).setup
    choose(setup.preset, "overnight")
    type_into(setup.settle, "0,5")
    expected = photopic("run", "--meter", "cs100a", "--preset", "overnight", "--settle", 0.5, "--dry-run")
    assert expected.strip() in said(setup.estimate)
    setup.targets.box.setPlainText("0.3 0.3 50")
    assert "The pasted text is no usable list of targets" in said(setup.estimate)


def test_choices_are_remembered_and_a_saved_plan_holds_them(open_app, answer_dialog):
    first = open_app()
    choose(first.setup.rig.meter, "pr655")
    type_into(first.setup.rig.port.lineEdit(), "COM7")
    choose(first.setup.preset, "quick")
    first.setup.rig.area.setValue(10)
    first.setup.targets.box.setPlainText(TARGETS)
    first.setup.targets.background.setText("0.31, 0.33, 40")
    first.close()

    setup = open_app().setup
    assert (setup.rig.port.currentText(), setup.targets.box.toPlainText()) == ("COM7", TARGETS)
    answer_dialog("booth")
    click(setup.save)
    plan = make_plan(Path("booth.toml"))
    assert (plan.meter.name, plan.meter.port, plan.preset, plan.screen.area) == (
        "pr655",
        "COM7",
        "quick",
        0.1,
    )
    assert [target.values for target in read_targets(Path(plan.search.targets))] == [(0.31, 0.33, 50)]
    assert plan.search.background == [0.31, 0.33, 40]


@pytest.mark.parametrize("content", [b"\xff\xfe[", b'plan = 3\nrun = ["a"]', b'[plan]\nscreen = "left"'])
def test_spoilt_choices_do_not_keep_the_app_from_opening(open_app, content):
    Path("config").mkdir()
    Path("config/app.toml").write_bytes(content)
    app = open_app()
    app.pages.setCurrentWidget(app.display_tests)
    assert app.setup.preset.currentData() == "standard"


def test_a_loaded_plan_keeps_what_has_no_field(open_app, answer_dialog, until):
    Path("plans").mkdir()
    Path("plans/colours.tsv").write_text(TARGETS)
    Path("plans/old.toml").write_text(
        "start = 22:30:00\n[screen]\nnumber = 3\narea = 0.1234\nrest = 2.0\n"
        '[search]\ntargets = "colours.tsv"\n[virtual]\ndisplay = "oled"'
    )
    setup = open_app().setup
    answer_dialog("plans/old.toml")
    click(setup.open)
    until(lambda: "grey  0.31  0.33  50" in setup.targets.box.toPlainText())
    assert (setup.rig.way.currentData(), setup.rig.display.currentData()) == ("virtual", "oled")
    answer_dialog("new.toml")
    click(setup.save)
    old, new = (
        make_plan(Path(name).absolute(), {"seed": 1, "out": "x"}) for name in ("plans/old.toml", "new.toml")
    )
    assert new == old


def test_the_plan_is_edited_as_text_and_a_bad_one_is_not_taken(open_app):
    setup = open_app().setup
    click(setup.edit)
    for text, words in (("preset = quick", "not valid TOML"), ("[screen]\nsetle = 1", "'screen.settle'?")):
        setup.editor.box.setPlainText(text)
        click(setup.editor.use)
        assert words in setup.editor.trouble.text()
    setup.editor.box.setPlainText('preset = "quick"\n[screen]\nsettle = 0.25')
    click(setup.editor.use)
    assert (setup.preset.currentData(), setup.settle.text()) == ("quick", "0.25")


def test_neither_a_plan_nor_a_run_overwrites_a_record(open_app, answer_dialog, record):
    app, before = open_app(), record.read_bytes()
    answer_dialog(record)
    click(app.setup.save)
    assert "never overwritten" in app.setup.estimate.trouble.text()
    type_into(app.setup.record, record.name)
    click(app.setup.start)
    assert "never overwritten" in app.setup.estimate.trouble.text()
    assert (app.pages.currentWidget(), record.read_bytes()) == (app.setup, before)


def test_secrets_reach_the_run_but_not_the_records_folder_or_a_command_line(open_app, answer_dialog, said):
    tell = [sys.executable, "-c", "import sys; open('told', 'w').write(sys.argv[1])", "hunter2"]
    plan = {"out": "night.h5", "preset": "quick", "virtual": {"display": "crt"}, "notify": {"command": tell}}
    Path("secret.toml").write_text(tomli_w.dumps(plan))
    app = open_app()
    answer_dialog("secret.toml")
    click(app.setup.open)
    click(app.setup.start)
    assert "hunter2" not in " ".join(app.run.console.task.process.args)
    said(app.run.console)
    assert Path("told").read_text() == "hunter2"
    assert not [file for file in Path().glob("night*") if b"hunter2" in file.read_bytes()]


def test_a_meter_that_needs_a_hand_is_zeroed_aimed_and_tested(open_app, open_desktop, until, said):
    rig, bench = open_app().setup.rig, Bench()
    screen = open_desktop(window_manager=True)
    with on_terminal(ColorCALEmulator(bench.sensor, build=800)) as port:
        choose(rig.meter, "colorcal")
        type_into(rig.port.lineEdit(), port)
        rig._fields.set("screen.settle", 0.0)
        click(rig.test)
        for request, light in (("Cover the ColorCAL", (0, 0, 0)), ("Uncover it", WHITE)):
            until(lambda request=request: request in rig.console.request.text())
            bench.light = light
            click(rig.console.done)
        until(lambda: "Aim the meter" in rig.console.text.toPlainText())
        screen.xdotool("key", "Return")
        assert "White: 100 cd/m²" in said(rig.console)


def test_the_aiming_pattern_holds_the_screen_until_enter(open_app, open_desktop, until):
    app = open_app()
    screen = open_desktop(window_manager=True)
    click(app.setup.rig.aim)
    until(lambda: tuple(screen.pixels()[5, 5]) == (110, 110, 110))
    click(app.setup.start)
    assert "in use" in app.setup.estimate.trouble.text()
    screen.xdotool("key", "Return")
    until(lambda: not app.setup.rig.console.busy)


def test_every_page_is_reached_by_keys(open_app, record, qtbot, until):
    app = open_app(record)
    app.run.follow(record)
    until(lambda: app.isActiveWindow() and app.results.feed.latest and app.run.view.feed.latest)
    for place in range(app.pages.count()):
        qtbot.keyClick(app, str(place + 1), Qt.KeyboardModifier.ControlModifier)
        assert app.pages.currentIndex() == place
        reached = set()
        for _ in range(60):
            qtbot.keyClick(app.focusWidget(), Qt.Key.Key_Tab)
            reached.add(app.focusWidget())
        buttons = [one for one in app.findChildren(QAbstractButton) if one.isVisible() and one.isEnabled()]
        assert {one for one in buttons if one.text()} <= reached
        keys = [one.shortcut().toString() for one in buttons if one.shortcut().toString()]
        assert len(keys) == len(set(keys))


@needs_x11
def test_the_command_says_why_there_is_no_window():
    assert "no display" in refused("gui")


def test_the_app_leaves_the_screen_that_is_to_be_measured(open_desktop):
    screens = open_desktop("1366x768x24", "1366x768x24", window_manager=True)
    with started("gui", env=screens.env) as app:
        wait_until(lambda: screens.xdotool("getactivewindow", "getwindowname").strip() == "Photopic")
        assert not screens.pixels(1)[100:200].any()
        screens.xdotool("key", "alt+a")
        wait_until(lambda: screens.pixels(1)[100:200].any() and tuple(screens.pixels(0)[5, 5]) == (110,) * 3)
        app.terminate()
        assert "Traceback" not in app.communicate(timeout=60)[0]


def test_display_tests_and_faults_go_into_the_plan_and_come_back(open_app):
    setup = open_app().setup
    choose(setup.rig.way, "virtual")
    type_into(setup.rig.faults, "bits=6, lamp")
    for preset, place, count in (("quick", 2, 5), ("overnight", 0, 5), ("overnight", 1, 0)):
        choose(setup.preset, preset)
        setup.tests.setCurrentIndex(place)
        assert len(make_plan(flags=setup.fields.draft.settings).tests.only) == count
        setup.fields.refresh()
        assert setup.tests.currentIndex() == place
    assert make_plan(flags=setup.fields.draft.settings).virtual.faults == ["bits=6", "lamp"]
