"""Takes a person's keys through a task, and saves each answer as it is given.

A task is seeded, so its answers alone lead back to any page. That is how a slip is undone, and how an
interrupted task goes on. The record keeps every answer, and the undoing of one is an entry of its own.
"""

import json
import time
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from photopic.measure.by_eye.pages import Page, Task
from photopic.measure.record.model import Answer, Record
from photopic.measure.record.store import RecordWriter
from photopic.solvers.errors import InputError

BEGIN, UNDO, END = "begin", "undo", "end"
LONGEST_TEXT = 300

T = TypeVar("T")


def open_answers(record: Record) -> list[Answer]:
    """Those of a task that has begun and not ended, from its beginning on."""
    for place in reversed(range(len(record.answers))):
        if record.answers[place].task in (BEGIN, END):
            return record.answers[place:] if record.answers[place].task == BEGIN else []
    return []


def standing(answers: Iterable[Answer]) -> list[Answer]:
    """Those that were not undone."""
    kept: list[Answer] = []
    for answer in answers:
        kept = kept[:-1] if answer.task == UNDO else [*kept, answer]
    return kept


def save(writer: RecordWriter, task: str, value: Any = None) -> None:
    writer.add(Answer(time.time(), task, json.dumps(value)))


class TaskRunner(Generic[T]):
    def __init__(self, writer: RecordWriter, task: Callable[[], Task[T]]) -> None:
        self._writer, self._make_task = writer, task
        self.page: Page | None = None  # None once the task has ended
        self.result: T | None = None
        self.number = 0  # on the dial
        self.typed = ""
        self.complaint = ""  # about what was typed
        self._replay()

    def _standing(self) -> list[Answer]:
        return standing(open_answers(self._writer.record)[1:])

    def _replay(self) -> None:
        self._task = self._make_task()
        self._advance(None)
        for answer in self._standing():
            if self.page is None or self.page.task != answer.task:
                raise InputError(
                    "The saved answers do not fit these tasks, so another version of Photopic took them. "
                    "Go on with that version, or start a new record."
                )
            self._advance(json.loads(answer.value))

    def _advance(self, value: Any) -> None:
        try:
            self.page = self._task.send(value)
        except StopIteration as end:
            self.page, self.result = None, end.value
        self.number = self.page.dial.start if self.page and self.page.dial else 0
        self.typed = self.complaint = ""

    def _answer(self, page: Page, value: Any) -> None:
        save(self._writer, page.task, value)
        self._advance(value)

    def undo(self) -> None:
        if self._standing():
            save(self._writer, UNDO)
            self._replay()

    def turn_to(self, number: int) -> None:
        if self.page and (dial := self.page.dial):
            self.number = min(max(number, dial.lowest), dial.highest)

    def press(self, key: str, held: bool = False) -> None:
        """A key that is `held` down turns a dial or types, but never answers or undoes."""
        page = self.page
        if page is None:
            return
        if page.parse and (len(key) == 1 or (key == "backspace" and self.typed)):
            self.typed = self.typed[:-1] if key == "backspace" else (self.typed + key)[:LONGEST_TEXT]
        elif page.dial and key in page.dial.steps:
            self.turn_to(self.number + page.dial.steps[key])
        elif not held:
            self._decide(page, key.lower())

    def _decide(self, page: Page, key: str) -> None:
        if key == "backspace":
            self.undo()
        elif key == "enter" and page.dial:
            self._answer(page, self.number)
        elif key == "enter" and page.parse:
            try:
                value = page.parse(self.typed)
            except InputError as error:
                self.complaint = str(error)
            else:
                self._answer(page, value)
        elif key in page.choices:
            self._answer(page, page.choices[key])
