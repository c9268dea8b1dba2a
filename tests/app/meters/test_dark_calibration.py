"""A run that will outlast its meter's dark calibration says so while someone is still there."""

import re
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest

import photopic as api
from photopic.service.caller import Caller
from photopic.service.rig.operator import Operator
from support.commands import photopic
from support.stand_in_spotread import I1_DISPLAY, StandIn

SPYDER_X = "Datacolor SpyderX"


@pytest.fixture
def plug(monkeypatch):
    spotread = StandIn(monkeypatch)
    return lambda model: spotread.plug(f"/dev/bus/usb/001/004 ({model})")


def warnings_before_the_first_patch(begin, *arguments, **flags):
    events = []

    def painter(_):
        raise KeyboardInterrupt

    with pytest.raises((api.Interrupted, KeyboardInterrupt)):
        begin(*arguments, painter=painter, on_event=events.append, **flags)
    return " ".join(event.message for event in events if event.kind == "warning")


def warnings_of_a_run(**flags):
    return warnings_before_the_first_patch(api.run, meter="spotread", out="run.h5", **flags)


@pytest.mark.parametrize(
    ("model", "minutes"),
    [(SPYDER_X, 30), ("GretagMacbeth i1 Pro", 30), ("X-Rite i1 Pro 2", 60), ("X-Rite ColorMunki", 60)],
)
def test_a_night_is_said_to_stop_also_when_it_is_resumed(plug, model, minutes):
    plug(model)
    words = f"{model} needs a new dark calibration after {minutes} min.* will stop"
    assert re.search(words, warnings_of_a_run(preset="overnight"))
    assert re.search(words, warnings_before_the_first_patch(api.resume, "run.h5"))


@pytest.mark.parametrize("model", [I1_DISPLAY, "ColorMunki Smile", "Datacolor Spyder5", "Datacolor SpyderX2"])
def test_a_meter_with_no_such_limit_gets_no_warning(plug, model):
    plug(model)
    assert "calibration" not in warnings_of_a_run(preset="overnight")


@pytest.mark.parametrize(
    ("flags", "outcome"),
    [
        ({"warmup": "off"}, []),
        ({"warmup": "auto"}, ["may stop"]),
        ({"warmup": 30}, ["will stop"]),
        ({"warmup": "off", "delay": 1800}, ["will stop"]),
        ({"warmup": "off", "start": 3}, ["will stop"]),
    ],
)
def test_every_wait_counts_towards_the_limit(plug, flags, outcome):
    plug(SPYDER_X)
    if "start" in flags:
        flags = {**flags, "start": f"{datetime.now() + timedelta(hours=flags['start']):%H:%M}"}
    assert re.findall(r"\w+ stop\b", warnings_of_a_run(preset="quick", **flags)) == outcome


def test_a_dry_run_cannot_see_the_meter_and_names_those_that_would_stop():
    def dry_run(meter, *options):
        return photopic("run", "--dry-run", "--meter", meter, *options)

    assert re.search("SpyderX.*dark calibration", dry_run("spotread", "--preset", "overnight"))
    assert "dark" not in dry_run("spotread", "--preset", "quick", "--warmup", "off")
    assert "dark" not in dry_run("cs100a", "--preset", "overnight")


def test_doctor_gives_the_limit(plug, monkeypatch):
    monkeypatch.setattr("photopic.service.meters.doctor.Doctor._open_screen", lambda *_: None)
    plug(SPYDER_X)
    assert "dark calibration: lasts 30 min" in photopic("doctor", "--meter", "spotread")


def test_the_warning_is_on_the_aiming_pattern_which_may_hide_the_terminal():
    shown, operator = [], Operator(Caller(confirmed=lambda: True))
    operator.warn("It will stop.")
    operator.window = SimpleNamespace(
        esc_stops=True,
        show_aiming_pattern=lambda message, *_: shown.append(message),
        confirmed=SimpleNamespace(is_set=lambda: True, clear=lambda: None),
    )
    operator.aim()
    assert "It will stop." in shown[0]
