"""Killing the real command at random moments, and seeing what is left."""

import multiprocessing
import os
import time
from collections import Counter
from contextlib import suppress

import numpy as np

import photopic as api
from photopic.drivers.meters.minolta import CS100A
from photopic.drivers.screens.virtual import VirtualScreen
from photopic.drivers.virtual.display import load_display
from photopic.measure.record.store import open_record
from photopic.solvers.colorimetry import XYZ_to_xyY, percent_error
from support.commands import photopic, shown
from support.night import departures

DISPLAY, TARGETS = "crt", 6
PLAN = f"""preset = "quick"\nout = "run.h5"\nseed = {{}}
[search]\ntargets = "targets.csv"\n[virtual]\ndisplay = "{DISPLAY}"\n"""
# Forking saves each victim the seconds that its imports take.
PRELOADED = ["pytest", "photopic.cli.main", "photopic.service.runs.running", "photopic.solvers.characterise"]


def _victim(words, witness):
    """Tells of each of the meter's replies once the next patch is shown: by then it must be on the disk."""
    replies, read, show = [], CS100A.read, VirtualScreen.show

    def reading(meter):
        found = read(meter)
        replies.append(found.reply)
        return found

    def showing(*arguments):
        while replies:
            witness.send_bytes(replies.pop(0))
        show(*arguments)

    CS100A.read, VirtualScreen.show = reading, showing
    photopic(*words)


def _run_and_kill(words, readings, seconds):
    """Returns the replies that were witnessed, and whether the kill came before the run's end."""
    context = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
    context.set_forkserver_preload(PRELOADED)
    ours, theirs = context.Pipe(duplex=False)
    victim = context.Process(target=_victim, args=(words, theirs))
    victim.start()
    theirs.close()
    replies = []
    with suppress(EOFError):
        while len(replies) < readings:
            replies.append(ours.recv_bytes())
    time.sleep(seconds)
    victim.kill()
    victim.join()
    with suppress(EOFError):
        while True:
            replies.append(ours.recv_bytes())
    assert victim.exitcode in (0, -9, -15), "the run failed by itself"
    return replies, victim.exitcode != 0


def _cut_power(path, rng):
    """A kill leaves whole writes. A power cut may leave part of one, or blocks of zeros."""
    journal, content = path.with_name("run.h5.journal"), path.read_bytes()
    if journal.exists():
        line = b'1234abcd ["readings",7,{"drive":[1.0,1.0,1.0],"xyY":[0.3,0.3,80.0]'
        with journal.open("ab") as file:
            file.write(line[: rng.integers(1, len(line))] + bytes(int(rng.integers(2)) * 512))
    path.with_name("run.h5.partial").write_bytes(content[: len(content) // 2])


def kill_until_done(folder, seed, most=8):
    """One run, killed and resumed again and again. Returns how many kills fell in each step."""
    rng, path, display = np.random.default_rng(seed), folder / "run.h5", load_display(DISPLAY)
    wanted = XYZ_to_xyY(display.light(rng.uniform(0.4, 0.9, (TARGETS, 3))))
    np.savetxt(folder / "targets.csv", wanted, delimiter=",", header="x,y,Y", comments="")
    (folder / "plan.toml").write_text(PLAN.format(seed))
    kills, kept, record = Counter(), [], None
    while kills.total() < most and not (record and record.status == "complete"):
        words = ["resume", path] if record else ["run", folder / "plan.toml"]
        soon = 8 + rng.integers(8 if record and record.fit else 50)
        replies, killed = _run_and_kill(words, soon, rng.exponential(rng.choice([0.002, 0.02, 0.2])))
        if killed and rng.random() < 0.5:
            _cut_power(path, rng)
        record = open_record(path)
        witnessed, kept = kept + replies, [reading.reply for reading in record.readings]
        assert kept[: len(witnessed)] == witnessed, "a finished reading was lost"
        assert shown(path)["readings"] == len(kept)
        assert record.status in ("interrupted", "complete")
        if killed:
            kills["end" if record.status == "complete" else record.readings[-1].step] += 1
    photopic("resume", path)
    record = open_record(path)
    assert record.status == "complete"
    assert [reading.reply for reading in record.readings[: len(kept)]] == kept
    assert not list(folder.glob("run.h5.*"))
    assert departures(api.load(path), display).max() < 0.25
    found = XYZ_to_xyY(display.light(np.array([search.code for search in record.searches]) / 255))
    assert percent_error(found, wanted).max() < 1.5
    return kills
