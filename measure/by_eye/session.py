"""One session at the screen: the tasks that a record has open, one after the other."""

import json
import secrets
from dataclasses import replace
from typing import Any

from photopic.measure.by_eye.answers import BEGIN, END, TaskRunner, open_answers, save
from photopic.measure.by_eye.calibration import Method, Outcome, calibrate
from photopic.measure.by_eye.result import BY_EYE, UNUSABLE_THRESHOLDS
from photopic.measure.by_eye.room_light import measure_room_light
from photopic.measure.by_eye.thresholds import Unusable
from photopic.measure.findings import store_failure
from photopic.measure.measurements import room_light
from photopic.measure.record.model import Record
from photopic.measure.record.store import RecordWriter, new_record
from photopic.solvers.contrast.ambient import USUAL_PEDESTAL

Options = dict[str, Any]


def new_by_eye_record(screen: dict[str, Any]) -> Record:
    record = new_record("by-eye", 8, {"screen": screen})
    record.relative = True
    return record


def calibration_options(per_channel: bool = False, curve: bool = False, screen: int = 0) -> Options:
    method = Method(per_channel, curve, cross_checks=True)
    return {"task": "calibration", **vars(method), "screen": screen}


def room_light_options(method: str = "tableau", pedestal: float = USUAL_PEDESTAL, screen: int = 0) -> Options:
    return {"task": "room light", "method": method, "pedestal": pedestal, "screen": screen}


def open_options(record: Record) -> Options | None:
    """Those with which an unfinished task was begun."""
    answers = open_answers(record)
    return json.loads(answers[0].value) if answers else None


class Session:
    def __init__(self, writer: RecordWriter, options: Options) -> None:
        """Goes on with the record's open task if it has these options, and else begins anew."""
        self._writer, record = writer, writer.record
        writer.begin(keep_status=bool(record.fit))  # room light is an addition
        self._screen = options["screen"]
        self.task = self._open(options)
        self.settle()

    def _open(self, options: Options) -> TaskRunner[Any]:
        record = self._writer.record
        begun = open_options(record)
        if not begun or begun != {"seed": begun["seed"], **options, "screen": begun["screen"]}:
            begun = {"seed": secrets.randbelow(2**31), **options}
            save(self._writer, BEGIN, begun)
        if begun["task"] == "calibration":
            method = Method(begun["per_channel"], begun["curve"], begun.get("cross_checks", False))
            settings = begun["seed"], record.setup.get("screen", {}), method
            return TaskRunner(self._writer, lambda: calibrate(*settings))
        assert record.fit
        arguments = begun["seed"], record.fit, record.relative, begun["method"], begun["pedestal"]
        return TaskRunner(self._writer, lambda: measure_room_light(*arguments))

    def settle(self) -> None:
        """Call after each key. Once a task has ended this stores its result, and opens any next one."""
        record, result = self._writer.record, self.task.result
        if self.task.page or not open_answers(record):
            return
        if isinstance(result, Outcome):
            record.fit, record.status = result.fit, "complete"
            record.results.set(BY_EYE, replace(result.result, screen={"number": self._screen}))
            store_failure(record)
        elif isinstance(result, Unusable):
            record.results.set(UNUSABLE_THRESHOLDS, result)
        elif result:
            record.results.set(room_light.RESULT, result)
        self._writer.checkpoint()
        save(self._writer, END)
        if isinstance(result, Outcome) and result.room_light_next:
            self.task = self._open(room_light_options(screen=self._screen))
