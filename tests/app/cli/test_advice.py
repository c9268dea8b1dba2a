"""Whatever a record's state, the command that is advised is one that works in it."""

import re
import sys
from pathlib import Path

import pytest

from photopic.cli.troubles import Troubles
from photopic.measure.by_eye.session import Session, calibration_options, new_by_eye_record
from photopic.measure.record.control import give_order, standing_order
from photopic.measure.record.model import Event
from photopic.measure.record.store import RecordWriter, new_record, open_record
from photopic.service.flags import Flags
from photopic.solvers.errors import InputError
from support.commands import photopic, refused

RUN = Path("run.h5")
STATUS = {"resume": 2, "check": 2, "pause": 0, "continue": 0, "stop": 0, "show": 0}


def advised(*words, status):
    return set(re.findall(r"photopic (resume|continue|stop)\b", photopic(*words, RUN, status=status)))


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr("photopic.measure.record.control.GRACE_SECONDS", 0)


@pytest.fixture
def run():
    with RecordWriter(RUN, new_record("virtual", 8, {})) as writer:
        writer.begin()
        writer.add(Event(0.0, "start", "Started."))
        yield writer


@pytest.mark.parametrize(
    ("state", "advice"),
    [
        ("start", {"resume": "", "continue": "", "show": "", "check": "stop", "pause": "continue"}),
        ("suspend", {"resume": "", "continue": "", "show": "", "check": "stop", "pause": "continue"}),
        ("pause", {"resume": "continue", "show": "continue", "check": "continue stop", "pause": "continue"}),
    ],
)
def test_a_live_run(state, advice, run):
    run.add(Event(1.0, state, "The meter is silent." * (state == "suspend")))
    if state == "pause":
        give_order(RUN, "pause")
    if state == "suspend":
        assert "The meter is silent." in refused("resume", RUN)
        assert "The meter is silent." in photopic("continue", RUN)
    assert advised("export", "--out", "a.mat", status=2) == set()
    for command, names in {**advice, "stop": "resume"}.items():
        assert advised(command, status=STATUS[command]) == set(names.split()), command
    assert standing_order(RUN) == "stop"


@pytest.mark.parametrize("command", ["pause", "continue", "stop"])
def test_orders_for_a_record_that_no_run_holds(command, record):
    assert "is complete" in refused(command, RUN)
    assert advised(command, status=2) == set()
    with RecordWriter(RUN) as writer:
        writer.begin()
    assert "photopic resume run.h5" in refused(command, RUN)
    assert "resume" not in refused(command, "nothing.h5")


def test_a_run_that_is_begun_again_is_pointed_to_resume_only_if_it_stopped_early(record):
    assert advised("run", "--meter", "cs100a", "--out", status=2) == set()
    with RecordWriter(RUN) as writer:
        writer.begin()
    assert advised("run", "--meter", "cs100a", "--out", status=2) == {"resume"}


def test_a_check_can_be_paused_and_stopped_but_not_resumed(record):
    with RecordWriter(RUN):
        assert advised("pause", status=0) == advised("resume", status=2) == {"continue"}
        assert advised("stop", status=0) == set()


def test_a_sitting_by_eye_is_not_said_to_obey_orders():
    with RecordWriter(RUN, new_by_eye_record({})) as writer:
        Session(writer, calibration_options())
        assert all("Esc" in refused(command, RUN) for command in ("pause", "stop", "resume"))
        assert standing_order(RUN) == ""


def test_a_trouble_that_ends_a_run_is_told_once_and_stays_whole_in_the_record(capsys):
    Path("plan.toml").write_text(
        'preset = "quick"\nseed = 1\nsuspend_minutes = 1\n[virtual]\ndisplay = "crt"\nfaults = ["lamp=2"]'
    )
    text = photopic("run", "plan.toml", "--no-watch", "--out", RUN, status=3)
    assert text.count("A light is on") == text.count("The black reference") == 1
    assert all(said in text for said in ("suspended", "no better after 1 min", "photopic resume run.h5"))
    assert "A light is on" in open_record(RUN).events[-1].message

    photopic("run", "plan.toml", "--no-watch", "--out", "apart.h5", status=3, errors=sys.stderr)
    assert "A light is on" in capsys.readouterr().err


def test_a_trouble_that_comes_back_is_told_again():
    troubles, silent = Troubles(), Event(0.0, "fault", "No reply from COM3. Check the cable.")
    events = silent, silent, Event(0.0, "reading", ""), silent, Event(0.0, "fault", "No reply from COM4.")
    assert [bool(troubles.news_in(one)) for one in events] == [True, False, True, True, True]


@pytest.mark.parametrize(
    ("words", "service"),
    [
        ("resume", "measuring.running.resume"),
        ("search --targets a.csv", "measuring.running.search"),
        ("verify", "measuring.running.verify"),
        ("test", "checking.run_tests"),
    ],
)
def test_commands_that_add_readings_pass_a_delay_on(words, service, monkeypatch):
    def tell_delay(*given, **_):
        raise InputError(f"delay {next(one.delay for one in given if isinstance(one, Flags))}")

    monkeypatch.setattr(f"photopic.cli.commands.{service}", tell_delay)
    assert "delay 7.0" in refused(*words.split(), RUN, "--delay", 7)
