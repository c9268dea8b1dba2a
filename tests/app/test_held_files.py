"""Files that another program holds open. A stand-in refuses what Windows documents that it refuses.

MoveFileEx and DeleteFile fail unless every open handle has FILE_SHARE_DELETE, which few programs ask for.
"""

import sys
from collections import defaultdict
from itertools import count
from pathlib import Path
from threading import get_ident
from unittest import mock

import pytest

import photopic as api
from photopic.drivers import disk
from photopic.measure.record.hdf5 import read_record
from photopic.measure.record.model import Event
from photopic.measure.record.store import RecordReader, RecordWriter, open_record
from support.commands import photopic, refused, shown

PATH = Path("run.h5")
PLAN = 'preset = "quick"\nout = "run.h5"\n[virtual]\ndisplay = "crt"'


@pytest.fixture
def hold(monkeypatch):
    """Takes a function that says by its name whether a file is held now."""
    rule = [lambda name: False]

    def refusing(action):
        def act(*paths, **options):
            if any(Path(path).exists() and rule[-1](Path(path).name) for path in paths):
                raise PermissionError(13, "Access is denied")
            return action(*paths, **options)

        return act

    monkeypatch.setattr("photopic.drivers.machine.WINDOWS", True)
    monkeypatch.setattr(disk, "PAUSES", (0, 0, 0))
    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    Path("plan.toml").write_text(PLAN)
    return rule.append


def test_a_scanner_that_opens_each_new_file_for_a_moment_changes_nothing(hold):
    tries = defaultdict(count)  # for each thread, since the status page has its own
    hold(lambda name: not name.endswith(".lock") and next(tries[get_ident()]) % 4 < 2)
    assert "Another program" not in photopic("run", "plan.toml")
    assert read_record(PATH).status == "complete"
    assert not list(Path().glob("run.h5.*"))


def test_a_record_that_is_held_all_night_is_finished_beside_itself(hold):
    hold(lambda name: name == "run.h5")
    assert "the record is in run.h5.newer" in photopic("run", "plan.toml")
    assert not read_record(PATH).readings
    assert (shown(PATH)["status"], api.load(PATH).verdict) == ("complete", "fit")
    assert Path("run-gamma.mat").exists()
    readings = shown(PATH)["readings"]
    hold(lambda name: False)
    photopic("resume", PATH)
    assert len(read_record(PATH).readings) == readings
    assert not list(Path().glob("run.h5.*"))


def test_a_newer_file_is_never_taken_for_part_of_a_new_run(hold):
    Path("run.h5.newer").write_bytes(b"")
    assert "holds readings of an earlier run" in refused("run", "plan.toml")


@pytest.mark.parametrize("held", [{"run.h5"}, {"run.h5", "run.h5.newer"}, {"run.h5.journal"}])
def test_a_reader_misses_nothing_as_files_are_held_and_let_go(hold, record, held):
    with RecordWriter(PATH) as writer:
        writer.begin()
        reader, first = RecordReader(PATH), len(writer.record.events)
        for number in range(8):
            hold(lambda name, number=number: number % 4 < 3 and name in held)
            writer.add(Event(0.0, "note", str(number)))
            writer.checkpoint()
            for found in (reader.refresh(), open_record(PATH)):
                assert [one.message for one in found.events[first:]] == list(map(str, range(number + 1)))
        hold(lambda name: name in held)
    assert len(open_record(PATH).events) == first + 8


def test_on_macos_a_reading_goes_past_the_drives_cache(monkeypatch):
    """Apple's fsync(2) asks for F_FULLFSYNC, which fcntl(2) says that only some file systems have."""
    fcntl = mock.Mock(F_FULLFSYNC=51)
    with mock.patch.dict(sys.modules, fcntl=fcntl), mock.patch("os.fsync") as fsync:
        with mock.patch("sys.platform", "darwin"):
            disk.sync(7)
            assert (fcntl.fcntl.call_args.args, fsync.called) == ((7, 51), False)
            fcntl.fcntl.side_effect = OSError
            disk.sync(7)
        fsync.assert_called_once_with(7)
