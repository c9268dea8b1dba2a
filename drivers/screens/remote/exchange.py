"""What passes between a run and its painter, whose requests come on other threads.

Each answer bears a new ticket, which the painter hands back once it has done as the answer said. So a
confirmation holds for one answer, to one painter, once.
"""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field

from photopic.drivers.screens.screen import ScreenLost

HELD = 0.25  # seconds for which a request waits for news. The painter reads its keys in between.
SILENCE = 10.0  # seconds after which a painter has gone
FAREWELL = 2.0  # seconds for a painter to hear of the end

Answer = dict[str, object]


def _printable(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


class Window(BaseModel):
    """As a painter describes its own."""

    painter: Annotated[str, AfterValidator(_printable), Field(min_length=1, max_length=60)]
    width: int = Field(ge=1, le=2**15)
    height: int = Field(ge=1, le=2**15)
    bits: int | None = Field(default=None, ge=1)  # the most that it can carry
    hertz: float | None = Field(default=None, ge=0, allow_inf_nan=False)
    description: Annotated[str, AfterValidator(_printable), Field(max_length=400)] = ""

    def __str__(self) -> str:
        depth = f", {self.bits} bits" if self.bits else ""
        return f"{self.painter}, {self.width} x {self.height} pixels{depth}"


class Refused(Exception):
    """The request changes nothing. The message is for whoever sits at the painter."""


@dataclass
class _Visit:
    """One painter, from when it joins until it goes."""

    ticket: str = ""  # empty while its request is held
    answered: float = 0.0  # when
    told: int = 0  # the latest of the run's turns that it has been told of
    confirmed: int = 0  # and that it has confirmed


class Exchange:
    def __init__(self) -> None:
        self.window: Window | None = None  # of the first painter, which later ones must match
        self.keys = {"enter": threading.Event(), "escape": threading.Event()}
        self.refusals: dict[str, None] = {}  # of painters that tried to join
        self._changed = threading.Condition()
        self._visit: _Visit | None = None
        self._shown_by: _Visit | None = None
        self._picture: Answer = {}
        self._turn = self._picture_turn = 0  # each picture takes a turn, and so does each check
        self._why, self._ended, self._dismissed = "The painter has gone.", False, False

    def _drop(self, why: str) -> None:
        self._visit, self._why = None, why
        self._changed.notify_all()

    def _present(self) -> _Visit | None:
        if self._visit and self._visit.ticket and time.monotonic() - self._visit.answered > SILENCE:
            self._drop(f"The painter has not answered for {SILENCE:g} s.")
        return self._visit

    def _holder_of(self, ticket: str) -> _Visit:
        visit = self._present()
        if not (visit and visit.ticket and secrets.compare_digest(ticket.encode(), visit.ticket.encode())):
            raise Refused("That ticket is not the latest, or has been used. Join again.")
        return visit

    def _answer(self, visit: _Visit, answer: Answer) -> Answer:
        if self._ended:
            self._dismissed = True
            self._drop("The run has ended.")
            return {"action": "end"}
        visit.ticket, visit.answered = secrets.token_hex(8), time.monotonic()
        return {"ticket": visit.ticket, **answer}

    def join(self, window: Window) -> Answer:
        with self._changed:
            if self._present():
                raise Refused("Another painter has joined this run, and there can be only one.")
            if self.window and str(window) != str(self.window):
                refusal = f"This run is drawn by {self.window}, and cannot go on with {window}."
                if len(self.refusals) < 10:
                    self.refusals[refusal] = None
                raise Refused(refusal)
            self.window, self._visit = self.window or window, _Visit()
            return self._answer(self._visit, {"action": "wait"})

    def next(self, ticket: str, key: str, hung_up: Callable[[], bool]) -> Answer:
        """Confirms the answer that bore the ticket, and waits a little for something to draw."""
        with self._changed:
            visit = self._holder_of(ticket)
            visit.ticket, visit.confirmed = "", visit.told
            if key in self.keys:
                self.keys[key].set()
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._turn > visit.told or self._ended, HELD)
            if hung_up():
                self._drop("The painter has closed its connection.")
                raise Refused("Join again.")
            new, visit.told = self._picture_turn > visit.told, self._turn
            return self._answer(visit, {"action": "draw", **self._picture} if new else {"action": "wait"})

    def leave(self, ticket: str) -> Answer:
        with self._changed:
            self._holder_of(ticket)
            self._drop("The painter has left: its window was closed or hidden.")
            return {"action": "end"}

    def present(self) -> bool:
        with self._changed:
            return self._present() is not None

    def painter_is_new(self) -> bool:
        """Whether none was there for the latest picture, or another has taken its place since."""
        with self._changed:
            return self._shown_by is None or self._present() is not self._shown_by

    def post(self, picture: Answer) -> None:
        """For the painter that is there, or the next to join."""
        with self._changed:
            self._turn += 1
            self._picture, self._picture_turn, self._shown_by = picture, self._turn, self._present()
            self._changed.notify_all()

    def confirm(self, *, afresh: bool = False) -> None:
        """Return once the painter that was there for the picture has shown it.

        With `afresh` it must answer once more, which proves that it has stayed until now.
        """
        with self._changed:
            self._turn += afresh
            self._changed.notify_all()
            while (visit := self._present()) and visit is self._shown_by:
                if visit.confirmed == self._turn:
                    return
                self._changed.wait(HELD)
            raise ScreenLost(self._why)

    def end(self, *, expected: bool = False) -> None:
        """Tell the painter that is there, or one that is `expected` to join."""
        with self._changed:
            self._ended = True
            self._changed.notify_all()
            if self._present() or expected:
                self._changed.wait_for(lambda: self._dismissed, FAREWELL)
