"""Kills, torn files and full disks."""

import errno
import os
import subprocess
import sys
from itertools import count
from pathlib import Path
from unittest import mock

import pytest

from photopic.drivers import disk
from photopic.drivers.meter import Quality
from photopic.drivers.meters.minolta import CS100A
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.measurements.ramps import RAMP
from photopic.measure.record.model import Mark, Reading
from photopic.measure.record.store import RecordReader, RecordWriter, new_record, open_record
from support.bench_meter import bench_meter
from support.commands import photopic, shown
from support.kills import kill_until_done
from support.machine import COMMAND

PATH, JOURNAL = Path("run.h5"), Path("run.h5.journal")
PLAN = 'preset = "quick"\nout = "run.h5"\nseed = 1\n[virtual]\ndisplay = "crt"\n'


def test_a_run_that_is_killed_again_and_again_loses_nothing(tmp_path):
    assert kill_until_done(tmp_path, seed=1, most=6).total() >= 3


def reading(number):
    return Reading((0.0, 0.0, 0.0), (0.3, 0.3, float(number)), Quality.OK, RAMP)


def crashed_with(*entries):
    """Returns the journal that a crash would have left."""
    with RecordWriter(PATH, new_record("measured", 8, {})) as writer:
        writer.begin()
        for entry in entries:
            writer.add(entry)
        checkpoint, journal = PATH.read_bytes(), JOURNAL.read_bytes()
    PATH.write_bytes(checkpoint)
    return journal


def test_a_journal_cut_anywhere_gives_its_whole_entries():
    journal = crashed_with(*map(reading, range(3)))
    for length in range(0, len(journal) + 1, 23):
        JOURNAL.write_bytes(journal[:length])
        assert [one.xyY[2] for one in open_record(PATH).readings] == list(
            range(journal[:length].count(b"\n"))
        )


def test_a_damaged_entry_never_becomes_a_number_or_moves_a_mark():
    journal = crashed_with(*map(reading, range(4)), Mark(2, "odd"))
    JOURNAL.write_bytes(journal.replace(b"0.3,1.0]", b"0.3,7.0]"))
    assert [one.xyY[2] for one in open_record(PATH).in_steps("ramp")] == [0, 3]
    assert "damaged on the disk" in shown(PATH)["warnings"][0]


def test_a_reader_misses_and_repeats_nothing_across_checkpoints():
    with RecordWriter(PATH, new_record("measured", 8, {})) as writer:
        writer.begin()
        reader = RecordReader(PATH)
        for number in range(330):
            writer.add(reading(number))
            if number % 37 == 0:
                assert [one.xyY[2] for one in reader.refresh().readings] == list(range(number + 1))


def test_a_disk_that_fills_under_the_journal_stops_the_run(monkeypatch):
    Path("plan.toml").write_text(PLAN)
    sync, calls = disk.sync, iter(range(40))

    def filling(handle):
        if next(calls, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(handle)

    with monkeypatch.context() as patch:
        for module in ("drivers.disk", "measure.record.journal"):
            patch.setattr(f"photopic.{module}.sync", filling)
        assert "No space left" in photopic("run", "plan.toml", status=3)
    assert shown(PATH)["status"] == "interrupted"
    assert shown(PATH)["readings"] > 25
    assert "run-gamma.mat" in photopic("resume", PATH)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a process's files")
def test_a_checkpoint_that_does_not_fit_stops_the_run_and_export_sees_every_reading():
    Path("plan.toml").write_text(PLAN)
    limited = ["sh", "-c", 'ulimit -f 400; exec "$@"', "sh", COMMAND, "run", "plan.toml"]
    run = subprocess.run(limited, capture_output=True, text=True)
    assert (run.returncode, "cannot be written" in run.stderr, "Traceback" in run.stderr) == (3, True, False)
    photopic("export", PATH, "--format", "readings", "--out", "readings.csv")
    assert len(Path("readings.csv").read_text(encoding="utf-8").splitlines()) > shown(PATH)["readings"] > 70


def test_a_reading_during_which_the_window_went_is_not_kept(open_desktop):
    """As when Windows ends each program for a restart. The meter then sees the desktop."""
    read, screens, calls = CS100A.read, [], count()
    show = WindowScreen.show

    def showing(screen, stimulus):
        screens.append(screen)
        show(screen, stimulus)

    def reading(meter):
        if next(calls) == 5:
            screens[-1]._process.kill()
            screens[-1]._process.wait()
        return read(meter)

    with (
        bench_meter(open_desktop().frame_buffer()) as port,
        mock.patch.object(WindowScreen, "show", showing),
        mock.patch.object(CS100A, "read", reading),
    ):
        text = photopic("run", "--meter", "cs100a", "--port", port, "--settle", 0, "--out", PATH, status=3)
    assert "window closed unexpectedly" in text
    assert shown(PATH)["readings"] == 5
