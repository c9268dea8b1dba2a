"""Checking an existing calibration's contrasts with a meter."""

from pathlib import Path

from photopic.cli.rig.revisiting import finished_fit
from photopic.cli.runs import running
from photopic.measure.plan import Settings, merge
from photopic.measure.procedures.contrast import STEP
from photopic.measure.record.model import Mark
from photopic.measure.record.store import RecordWriter, open_record
from photopic.measure.scheduler import RunStopped


def _put_away_last_check(path: Path) -> None:
    """Or its readings would be replayed. They and its result stay in the record."""
    with RecordWriter(path) as writer:
        record = writer.record
        record.marks += [Mark(place, "of an earlier check") for place in record.places(STEP)]
        record.results.setdefault("earlier_contrast", []).append(record.results.pop("contrast"))
        writer.checkpoint()


def _bring_back_last_check(path: Path) -> None:
    with RecordWriter(path) as writer:
        results = writer.record.results
        if "contrast" not in results and not writer.record.places(STEP):
            results["contrast"] = results["earlier_contrast"].pop()
            writer.checkpoint()


def verify(path: Path, flags: Settings, *, watch: bool) -> bool:
    """Whether the contrasts passed."""
    record = open_record(path)
    finished_fit(path, record)
    if checked_before := "contrast" in record.results:
        _put_away_last_check(path)
    known = {"screen": record.results.get("by_eye", {}).get("screen", {})}
    try:
        running.extend(path, merge({**known, "verify": {"contrast": True}}, flags), watch=watch)
    except RunStopped:
        raise
    except BaseException:
        if checked_before:  # the meter or the screen never opened
            _bring_back_last_check(path)
        raise
    return bool(open_record(path).results["contrast"]["passed"])
