"""`show` answers at every moment of a run."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from photopic.measure.measurements import fitting
from photopic.measure.record.model import Reading
from photopic.measure.record.store import RecordReader, RecordWriter, new_record, open_record
from support.commands import photopic, refused, shown

RUN = Path("run.h5")
EXCUSE = "cannot be given yet"


def run(*faults, status=0):
    virtual = f'[virtual]\ndisplay = "crt"\nfaults = {json.dumps(faults)}'
    Path("plan.toml").write_text(f'preset = "quick"\nout = "{RUN}"\nseed = 1\n{virtual}')
    photopic("run", "plan.toml", status=status)


@pytest.fixture
def answers(monkeypatch):
    """Of `show`, at each checkpoint, each event and some readings of a run, and as its fit is begun."""
    found = []

    def look():
        found.append(text := photopic("show", RUN))
        assert EXCUSE not in text

    def then_look(action):
        def both(writer, *entry):
            action(writer, *entry)
            if not (entry and isinstance(entry[0], Reading) and len(writer.record.readings) % 30 != 1):
                look()

        return both

    def fit_record(record, fit=fitting.fit_record):
        look()
        answer = shown(RUN)
        assert (answer["status"], answer["verdict"], answer["model"]) == ("running", None, None)
        assert answer["white"] == pytest.approx(max(one.luminance for one in record.readings), rel=0.02)
        return fit(record)

    for name in ("add", "checkpoint", "complete"):
        monkeypatch.setattr(RecordWriter, name, then_look(getattr(RecordWriter, name)))
    monkeypatch.setattr(fitting, "fit_record", fit_record)
    return found


def test_it_answers_from_the_first_instant_through_the_fit_to_the_end(answers):
    run()
    assert "checking the meter, 0 of" in answers[0]
    assert any("rests on the readings so far" in text and "Fits" in text for text in answers)
    assert "complete" in answers[-1]


def test_it_answers_while_a_run_is_refused_and_afterwards(answers):
    run("swapped=bgr", status=3)
    assert [shown(RUN)[key] for key in ("status", "verdict")] == ["interrupted", "failed"]


@pytest.fixture
def live(demo_record):
    """A run that has all its ramps, and no fit yet."""
    whole, record = open_record(demo_record()), new_record("virtual", 8, {})
    record.plan, record.readings = whole.plan, whole.readings[: whole.places("search")[0]]
    with RecordWriter(RUN, record) as writer:
        writer.begin()
        yield writer


def failing(*_, **__):
    raise np.linalg.LinAlgError("Singular matrix")


def test_a_provisional_fit_that_fails_leaves_the_state(live, monkeypatch):
    monkeypatch.setattr("photopic.solvers.characterise.characterise", failing)
    assert [shown(RUN)[key] for key in ("state", "fits")] == ["running", {}]
    assert f"running, {len(live.record.readings)} readings" in photopic("show", RUN)


def test_figures_that_fail_leave_the_state_and_say_so(live, monkeypatch):
    monkeypatch.setattr("photopic.formats.text.summary.gamma_lines", failing)
    text = photopic("show", RUN)
    assert f"running, {len(live.record.readings)} readings" in text
    assert f"{EXCUSE}: Singular matrix" in text


def test_readings_that_the_run_may_yet_take_again_do_not_fail_it(live):
    lamp = np.random.default_rng(0).choice([0.0, 30.0], len(live.record.readings))
    lit = zip(live.record.readings, lamp, strict=True)
    live.record.readings = [replace(one, xyY=(*one.xyY[:2], one.xyY[2] + more)) for one, more in lit]
    live.checkpoint()
    assert shown(RUN)["verdict"] is None
    live.record.status = "interrupted"
    live.checkpoint()
    assert shown(RUN)["verdict"] == "failed"


def test_a_run_with_a_plug_in_that_is_not_installed_here_is_shown_with_its_time_left(live):
    live.record.plan["search"]["method"] = "the-labs-own"
    live.checkpoint()
    assert " left" in photopic("show", RUN)


def test_a_journal_that_a_sync_brings_before_its_file_is_shown(record):
    Path("cones.csv").write_text("L,M,S\n0.05,-0.05,0\n")
    photopic("search", record, "--targets", "cones.csv")
    with RecordWriter(record) as writer:
        del writer.record.results.document["target_observers"]  # which no journal holds
        writer.begin()
        assert shown(record)["searched_contrasts"] == []


def test_a_journal_that_is_a_checkpoint_ahead_of_its_file_waits_for_it(live):
    older, count = RUN.read_bytes(), len(live.record.readings)
    for reading in live.record.readings[:9]:
        live.checkpoint()
        live.add(reading)
    newer = RUN.read_bytes()
    RUN.write_bytes(older)
    watcher = RecordReader(RUN)
    assert (shown(RUN)["readings"], "damaged" in photopic("show", RUN)) == (count, False)
    assert len(RecordReader(RUN, held=True).record.readings) == count + 9  # a writer would drop none
    RUN.write_bytes(newer)
    assert [one.step for one in watcher.refresh().readings] == [one.step for one in live.record.readings]


def test_a_finished_record_that_is_damaged_is_still_refused(demo_record):
    with h5py.File(shutil.copy(demo_record(), RUN), "r+") as file:
        results = json.loads(file.pop("results")[()])
        file["results"] = json.dumps({**results, "drift": "?"})
    assert "damaged" in refused("show", RUN)
