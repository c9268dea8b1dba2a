"""Pausing, stopping, queueing, logging and notifying."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import h5py

from support.bench_meter import bench_meter
from support.commands import finished, photopic, refused, shown, started, wait_until
from support.machine import COMMAND, WINDOWS
from support.terminal import interrupt

SECRET = "hunter2-token"
RECORDER = "import json, sys; print(json.dumps(sys.argv[1:]), file=open('told.txt', 'a'))"
NOTIFY = f"[notify]\ncommand = {json.dumps([sys.executable, '-c', RECORDER, SECRET])}\n"


def plan(name, more="", out=None):
    text = f'preset = "quick"\nout = "{out or name}.h5"\n{more}\n[virtual]\ndisplay = "crt"\n'
    Path(f"{name}.toml").write_text(text)
    return f"{name}.toml"


def told():
    return [json.loads(line)[1] for line in Path("told.txt").read_text().splitlines()]


def state():
    return Path("run.h5").exists() and shown("run.h5")["state"]


def test_another_terminal_pauses_continues_and_stops_a_run(open_desktop):
    desktop = open_desktop()
    Path("plan.toml").write_text(f'out = "run.h5"\nwarmup = "off"\n[screen]\nsettle = 0.2\n{NOTIFY}')
    with (
        bench_meter(desktop.frame_buffer()) as port,
        started("run", "plan.toml", "--meter", "cs100a", "--port", port) as run,
    ):
        wait_until(lambda: state() == "running")
        assert "Another run is using" in refused("resume", "run.h5")
        if not WINDOWS:  # where it ends the run
            interrupt(run, "close")
        photopic("pause", "run.h5")
        wait_until(lambda: state() == "paused")
        count = shown("run.h5")["readings"]
        time.sleep(1)
        assert (shown("run.h5")["readings"], desktop.pixels()[0].max()) == (count, 0)  # the notice is lower
        photopic("continue", "run.h5")
        wait_until(lambda: shown("run.h5")["readings"] > count)
        photopic("stop", "run.h5")
        assert "photopic resume run.h5" in finished(run, 3)
    assert state() == "interrupted"
    assert "No run is using" in refused("pause", "run.h5")
    logged = [line.split()[2] for line in Path("run.log").read_text().splitlines()]
    assert [kind for kind in logged if kind not in ("note", "warning")] == [
        "start",
        "pause",
        "continue",
        "stop",
    ]
    assert not Path("told.txt").exists()


def test_a_meter_that_goes_is_told_as_suspended_and_then_as_failed(open_desktop):
    desktop = open_desktop()
    Path("plan.toml").write_text(f'out = "run.h5"\nsuspend_minutes = 0.02\n[screen]\nsettle = 0\n{NOTIFY}')
    meter = bench_meter(desktop.frame_buffer())
    port = meter.__enter__()
    if not WINDOWS:  # another test's meter may get the same pseudo-terminal next
        (link := Path("port").absolute()).symlink_to(port)
        port = link
    with started("run", "plan.toml", "--meter", "cs100a", "--port", port, "--warmup", 0.05) as run:
        wait_until(lambda: state() and shown("run.h5")["readings"] > 5)
        Path("port").unlink(missing_ok=True)
        meter.__exit__(None, None, None)
        assert "no better after" in finished(run, 3)
    assert told() == ["suspended", "failed"]


def test_a_run_on_another_computer_is_live_while_its_heart_beats(record):
    with h5py.File(record, "r+") as file:
        file.attrs["status"] = "running"
    Path("run.h5.live").write_text("the-rig-next-door")
    assert shown(record)["status"] == "running"
    assert "Another run is using" in refused("resume", record)
    os.utime("run.h5.live", (0, time.time() - 300))
    assert shown(record)["status"] == "interrupted"


def test_a_queue_goes_on_past_a_failure_and_keeps_secrets():
    blind = "suspend_minutes = 0\n[screen]\nsettle = 0\n" + NOTIFY
    Path("absent.toml").write_text(f'out = "absent.h5"\n{blind}[meter]\nname = "cs100a"\nport = "no-port"')
    plans = [plan("typo", "setle = 1"), "absent.toml", plan("good", NOTIFY), plan("twin", out="good")]
    with started("queue", *plans) as queue:
        text = finished(queue, 2)
    outcomes = [line.split(": ")[1] for line in text.splitlines()[-4:]]
    assert outcomes == ["not started", "not started", "done", "not started"]
    assert "Did you mean 'screen.settle'" in text
    assert told() == ["failed", "done"]
    with h5py.File("good.h5") as file:
        assert "notify" not in json.loads(file["plan"][()])
    assert SECRET not in text
    assert not [path for path in Path().glob("good*") if SECRET.encode() in path.read_bytes()][1:]  # its plan
    assert Path("good-report.html").exists()
    assert "done earlier" in photopic("queue", "good.toml")


def test_a_record_cannot_name_a_command_to_run(record):
    with h5py.File(record, "r+") as file:
        settings = json.loads(file.pop("plan")[()])
        file["plan"] = json.dumps({**settings, "notify": {"command": [sys.executable, "-c", RECORDER]}})
        file.attrs["status"] = "interrupted"
    photopic("resume", record)
    assert not Path("told.txt").exists()


def test_a_run_outlives_whatever_reads_its_output():
    with subprocess.Popen([COMMAND, "run", plan("run")], stdout=subprocess.PIPE) as run:
        run.stdout.close()
    assert (run.returncode, state()) == (0, "complete")
