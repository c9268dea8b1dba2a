"""Measuring from a script: `photopic.run`, `photopic.resume` and `photopic.open_rig`."""

import csv
import json
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest

import photopic as api
from photopic.drivers.screens.virtual import Conditions, Disturbance
from photopic.drivers.virtual.display import load_display
from photopic.drivers.virtual.faults import Fault
from photopic.measure.record.store import RecordWriter, open_record
from photopic.service.rig import opening
from photopic.service.rig.virtual import virtual_rig
from support.commands import photopic, refused, shown
from support.machine import NO_SCREEN
from support.night import departures

PLAN = {"preset": "quick", "seed": 1, "virtual": {"display": "crt"}}
CRT = load_display("crt")


def readings(path):
    return [(one.step, one.drive, one.reply) for one in open_record(Path(path)).readings]


def test_a_script_takes_the_commands_readings_in_silence(capfd):
    Path("plan.toml").write_text('[virtual]\ndisplay = "crt"')
    Path("targets.csv").write_text("name,x,y,Y\ngrey,0.31,0.33,30\n")
    events, flags = (
        [],
        {"preset": "quick", "seed": np.int64(3), "settle": 0.5, "targets": Path("targets.csv")},
    )
    calibration = api.run("plan.toml", out=Path("script.h5"), on_event=events.append, **flags)
    assert capfd.readouterr() == ("", "")
    photopic(
        "run", "plan.toml", "--out", "command.h5", *(f"--{name}={value}" for name, value in flags.items())
    )
    assert readings("script.h5") == readings("command.h5")
    assert {file.name[6:] for file in Path().glob("script*")} == {
        file.name[7:] for file in Path().glob("command*")
    }
    assert (calibration.verdict, calibration.findings) == ("fit", [])
    assert json.loads(json.dumps(list(map(asdict, calibration.searches)))) == shown("command.h5")["searches"]
    told = [event.reading for event in events if event.kind == "reading"]
    np.testing.assert_array_equal(
        [one.xyY for one in told], [one.xyY for one in open_record(Path("script.h5")).readings]
    )
    assert [event.kind for event in events if not event.reading] == [*["info"] * 3, "start", "done"]


def test_a_run_leaves_the_callers_process_as_it_found_it():
    script = f"""
import logging, signal, sys, warnings
import numpy, photopic

def state():
    root = logging.getLogger()
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    return handlers, root.level, root.handlers[:], numpy.get_printoptions(), warnings.showwarning

signal.signal(signal.SIGINT, print)
before, during = state(), []
photopic.run({PLAN}, out="run.h5", on_event=lambda event: during.append(state()) or 1 / 0)
assert len(during) > 90 and all(now == before for now in [*during, state()])
assert "PyQt5" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_a_painter_is_called_on_the_callers_thread():
    painters = set()

    def work():
        return threading.get_ident(), api.run(
            PLAN, out="run.h5", painter=lambda _: painters.add(threading.get_ident())
        )

    with ThreadPoolExecutor() as pool:
        caller, calibration = pool.submit(work).result()
    assert (painters, calibration.verdict) == ({caller}, "fit")


@pytest.mark.parametrize("error", [RuntimeError("no window"), OSError("no window"), KeyboardInterrupt()])
def test_a_painter_that_raises_stops_a_run_that_resumes(error):
    shown_so_far = []

    def painter(stimulus):
        shown_so_far.append(stimulus)
        if len(shown_so_far) == 50:
            raise error

    with pytest.raises(api.Interrupted, match=f"{error}\nThe \\d+ readings so far are kept") as stopped:
        api.run(PLAN, out="run.h5", painter=painter)
    assert (stopped.value.path, stopped.value.__cause__) == (Path("run.h5").absolute(), error)
    kept = readings("run.h5")
    assert (shown("run.h5")["status"], shown("run.h5")["verdict"]) == ("interrupted", None)
    assert departures(api.resume(stopped.value.path, painter=painter), CRT).max() < 0.25
    assert readings("run.h5")[: len(kept)] == kept


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"metre": "cs100a"}, "Did you mean 'meter'"),
        ({"meter": "cs100"}, "Did you mean 'cs100a'"),
        ({"meter": "cs100a", "port": "no-such-port"}, "no-such-port"),
        ({"meter": "cs100a", "port": "x", "bits": 9}, "screen.bits"),
        ({"meter": "cs100a", "port": "x", "settle": [1]}, "screen.settle"),
        ({"meter": "typed", "painter": print}, "Leave the painter out"),
        ({"meter": "typed"}, NO_SCREEN),
        ({}, "No meter is named"),
        ({"plan": PLAN, "painter": "draw"}, "must be functions"),
        ({"plan": 3}, "named by text"),
        ({"plan": "absent.toml"}, "absent.toml"),
        ({"plan": PLAN, "out": "absent/run.h5"}, "does not exist"),
    ],
)
def test_bad_input_is_a_value_error_and_leaves_no_record(arguments, words):
    with pytest.raises(ValueError, match=words):
        api.run(**{"out": "run.h5", **arguments})
    with pytest.raises(ValueError, match=words), api.open_rig(**{"out": "run.h5", **arguments}):
        pass
    assert not list(Path().glob("run.h5*"))


def test_a_dry_run_measures_nothing():
    events = []
    assert api.run(PLAN, out="run.h5", dry_run=True, on_event=events.append) is None
    assert ("quick preset" in events[0].message, list(Path().iterdir())) == (True, [])


def test_a_rig_reads_a_scripts_stimuli_and_records_what_was_shown():
    events = []
    stripes, seen = np.tile([[[0.0] * 3], [[1.0] * 3]], (32, 64, 1)), []
    with api.open_rig(
        {**PLAN, "screen": {"area": 0.25, "surround": (0.2, 0.2, 0.2)}},
        out="own.h5",
        painter=seen.append,
        on_event=events.append,
    ) as rig:
        orange, lines = rig.measure((1, 0.5, 0)), rig.measure(stripes)
        rig.measure(stripes)
    np.testing.assert_allclose(orange.XYZ, CRT.light([1, 128 / 255, 0]), rtol=0.02)
    assert (orange.drive.tolist(), orange.quality, orange.spectrum) == ([1, 128 / 255, 0], "ok", None)
    assert lines.xyY[2] == pytest.approx(CRT.light([[0, 0, 0], [1, 1, 1]])[:, 1].mean(), rel=0.01)
    assert [event.reading.xyY[2] for event in events][:2] == [orange.xyY[2], lines.xyY[2]]
    assert (seen[0].uniform, seen[0].image(8, 8)[0, 0].tolist()) == (False, [0.2] * 3)
    np.testing.assert_array_equal(seen[1].image(64, 64), stripes)
    assert {name for name in dir(seen[0]) if name[0] != "_"} == {"drive", "image", "uniform"}
    with h5py.File("own.h5") as file:
        patch, image, again = (json.loads(file["stimuli"][row]) for row in file["readings/stimulus"])
        assert (patch, again) == ({"kind": "patch", "area": 0.25, "surround": [51] * 3}, image)
        assert list(file["images"]) == [image["image"]]
        np.testing.assert_array_equal(file["images"][image["image"]], 255 * stripes)
    with pytest.raises(ValueError, match="closed"):
        rig.measure((0, 0, 0))


def test_a_scripts_record_is_shown_and_exported_and_passes_for_no_calibration():
    with api.open_rig(PLAN, meter="pr655", out="own.h5") as rig:
        white = rig.measure([1, 1, 1])
    assert len(white.spectrum.wavelengths) == len(white.spectrum.radiance) > 80
    assert [shown("own.h5")[key] for key in ("status", "readings", "verdict")] == ["complete", 1, None]
    photopic("export", "own.h5", "--format", "readings", "--out", "own.csv")
    (row,) = csv.DictReader(Path("own.csv").read_text().splitlines())
    assert float(row["Y"]) == white.xyY[2]
    for words in (["resume"], ["check"], ["export", "--out", "table.mat"]):
        assert "a script's own readings" in refused(*words, "own.h5")


@pytest.mark.parametrize(
    "shown_", [(255, 0, 0), (0.5, 0.5), np.ones((4, 3)), np.ones((0, 4, 3)), "red", (np.nan, 0, 0)]
)
def test_a_bad_stimulus_is_refused_and_the_rig_goes_on(shown_):
    with api.open_rig(PLAN) as rig:
        with pytest.raises(ValueError, match=r"0\.\.1|shape|numbers"):
            rig.measure(shown_)
        assert rig.measure((1, 1, 1)).xyY[2] == pytest.approx(CRT.light([1, 1, 1])[1], rel=0.01)
    assert not list(Path().iterdir())


def test_a_rig_retries_as_a_run_does_and_keeps_its_readings_when_the_script_fails(monkeypatch):
    faults, events = [Fault("unplugged", 20, 100)], []
    monkeypatch.setattr(opening, "virtual_rig", partial(virtual_rig, faults=faults))

    def script():
        with api.open_rig(PLAN, out="own.h5", on_event=events.append) as rig:
            found.extend(rig.measure((1, 1, 1)).xyY[2] for _ in range(12))
            Path("absent").read_text()

    found = []
    with pytest.raises(FileNotFoundError):
        script()
    assert {"fault", "suspend", "continue"} <= {event.kind for event in events}
    assert [one.xyY[2] for one in open_record(Path("own.h5")).readings] == found
    assert found == pytest.approx([CRT.light([1, 1, 1])[1]] * 12, rel=0.01)


def test_light_beyond_the_meters_range_is_a_reading_with_no_number(monkeypatch):
    glare = Conditions(disturbances=[Disturbance("gain", 0, 1e6, 1e6)])
    monkeypatch.setattr(opening, "virtual_rig", partial(virtual_rig, conditions=glare))
    with api.open_rig(PLAN) as rig:
        reading = rig.measure((1, 1, 1))
    assert (reading.quality, np.isnan(reading.XYZ).all()) == ("over-range", True)


def test_a_script_may_change_its_folder_while_it_measures(tmp_path):
    Path("other").mkdir()
    Path("other/run.h5").write_text("another file")
    api.run(PLAN, out="run.h5", on_event=lambda event: os.chdir(tmp_path / "other"))
    assert [(file.name, file.read_text()) for file in Path().iterdir()] == [("run.h5", "another file")]
    assert shown(tmp_path / "run.h5")["status"] == "complete"


def test_a_rig_leaves_its_plans_record_to_the_calibration():
    Path("plan.toml").write_text('out = "run.h5"\n[virtual]\ndisplay = "crt"')
    with api.open_rig("plan.toml") as rig:
        rig.measure((1, 1, 1))
    assert not Path("run.h5").exists()
    with api.open_rig("plan.toml", out="run.h5"):
        pass
    assert "never overwritten" in refused("queue", "plan.toml")


def test_a_report_that_cannot_be_written_leaves_a_run_that_resumes():
    with pytest.raises(api.Interrupted, match="record is complete") as stopped:
        api.run(PLAN, out="run.h5", painter=lambda _: Path("run-report.html").mkdir(exist_ok=True))
    Path("run-report.html").rmdir()
    assert api.resume(stopped.value.path).verdict == "fit"
    assert Path("run-report.html").is_file()


def test_a_run_is_not_resumed_with_another_meter_of_its_model():
    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(api.Interrupted):
        api.run(PLAN, meter="pr655", out="run.h5", painter=stop)
    with pytest.raises(api.Interrupted):
        api.resume("run.h5", painter=stop)
    with RecordWriter(Path("run.h5")) as writer:
        writer.record.setup["meter"]["serial"] = "4711"
        writer.checkpoint()
    with pytest.raises(ValueError, match="PR-655, serial number 4711"):
        api.resume("run.h5", painter=stop)


def test_run_does_not_take_the_flags_of_test():
    with pytest.raises(ValueError, match="hold_minutes"):
        api.run(PLAN, out="run.h5", hold_minutes=1)
