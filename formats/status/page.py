"""What the status page says."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import TYPE_CHECKING, Literal

from photopic import data
from photopic.formats.report.verdict import verdict_lines
from photopic.formats.status import drawing
from photopic.formats.status.plots import plots
from photopic.formats.writers.export import ORIGINS
from photopic.measure.display_tests import suite
from photopic.measure.findings import VERDICTS, assess_as_stored
from photopic.measure.measurements import aim, memory
from photopic.measure.plan import check_plan
from photopic.measure.progress import Length, Progress, ProgressCounter, duration_text, state_of, why_waiting
from photopic.measure.record.model import Record
from photopic.measure.results.series import Columns
from photopic.measure.scheduler import LEAD_IN

if TYPE_CHECKING:
    from jinja2 import Template

MARK = '<meta name="generator" content="Photopic status page">'  # by which a page is known as our own
HEARTBEAT_SECONDS = 60.0  # the longest between two pages of a live run
STALE_SECONDS = 300.0  # it allows for a slow sync
QUIET_SECONDS = 600.0  # without a reading, before that is worth a word
LATEST_EVENTS = 6
LONGEST_TEXT = 1000  # characters of one message
ADDRESS = re.compile(r"\b[a-z][a-z0-9+]{0,20}://\S+", re.IGNORECASE)
FIRST_LOOK = (aim.STEP, memory.STEP, LEAD_IN)


@dataclass(frozen=True)
class Ending:
    state: Literal["done", "stopped", "failed"]
    message: str = ""


def _shareable(text: object) -> str:
    """A painter's own error may quote its secret address, and the page is made to be shared."""
    said = ADDRESS.sub("[address]", str(text))
    return said if len(said) <= LONGEST_TEXT else f"{said[:LONGEST_TEXT]}…"


def _clock(seconds: float, form: str = "%a %H:%M") -> str:
    return format(datetime.fromtimestamp(seconds), form) if math.isfinite(seconds) else ""


def _zone(seconds: float) -> str:
    offset = f"{datetime.fromtimestamp(seconds).astimezone():%z}"
    return f"UTC{offset[:3]}:{offset[3:5]}".removesuffix("+00:00")


@cache
def _template() -> "Template":
    from jinja2 import Environment, StrictUndefined  # most commands write no page

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(shareable=_shareable, clock=_clock, zone=_zone, duration=duration_text)
    constants = {"mark": MARK, "frame": drawing, "stale_seconds": STALE_SECONDS, "verdicts": VERDICTS}
    return environment.from_string(data.read_text("templates", "status.html"), constants)


@dataclass(frozen=True)
class Forecast:
    seconds: float  # from now
    warming: bool  # then a warm-up of unknown length comes on top


class StatusPages:
    """The pages of one run, from its start or resumption to its end."""

    def __init__(self, name: str, record: Record, started: float, planned: Length | None = None) -> None:
        self._name, self._started, self._planned = name, started, planned
        self._readings, self._events = len(record.readings), len(record.events)  # of earlier runs
        self._counter: ProgressCounter | None = None
        self._columns = Columns()
        # These two load their modules now. `page` runs in a thread, whose imports could spoil the run's.
        self._template = _template()
        assess_as_stored(record)

    def state(self, record: Record) -> str:
        """Starting, running, paused, suspended or finishing."""
        if (state := state_of(record)) != "running":
            return state if state in ("paused", "suspended") else "finishing"
        latest = range(len(record.readings) - 1, self._readings - 1, -1)
        return "running" if any(record.readings[i].step not in FIRST_LOOK for i in latest) else "starting"

    def _progress(self, record: Record) -> Progress | None:
        if record.scripted:
            return None
        self._counter = self._counter or ProgressCounter(check_plan(record.plan))
        return self._counter.update(record)

    def _forecast(self, record: Record, state: str, progress: Progress | None, now: float) -> Forecast | None:
        """The plan's figure serves until the pace is known, since it includes any wait for the start."""
        if state == "running" and progress and progress.seconds_left is not None:
            return Forecast(progress.seconds_left, progress.warming)
        if state in ("starting", "running") and (planned := self._planned):
            left = self._started + planned.least - now
            return Forecast(left, planned.most > planned.least) if left > 0 else None
        return None

    def _news(self, record: Record, state: str, progress: Progress | None, now: float) -> str:
        """What it is doing, or why it is not."""
        events = record.events[self._events :]
        if state == "starting":
            last_read = record.readings[-1].time if len(record.readings) > self._readings else -math.inf
            notes = [one for one in events if one.kind == "note" and one.time >= last_read]
            return f"{_clock(notes[-1].time)}: {notes[-1].message}" if notes else "Checking the meter."
        if state == "running" and progress:
            # The heartbeat goes on even if a painter or a driver has hung.
            quiet = now - max([record.readings[-1].time, *(one.time for one in events[-1:])])
            doubt = f"\nNo reading has come for {duration_text(quiet)}." if quiet > QUIET_SECONDS else ""
            return f"{progress.activity.capitalize()}.{doubt}"
        return {
            "running": "A script is taking its own readings.",
            "paused": "`photopic continue` goes on with it.",
            "suspended": why_waiting(record),
            "finishing": "The measuring has ended.",
        }[state]

    def _drawings(self, record: Record) -> list[drawing.Drawing] | None:
        """None if they fail, since the words matter more."""
        try:
            return list(filter(None, map(drawing.draw, plots(record, self._columns))))
        except Exception:
            return None

    def page(self, record: Record, now: float, ending: Ending | None = None) -> str:
        """The record must not change meanwhile."""
        state, progress = ending.state if ending else self.state(record), self._progress(record)
        judged = record.status == "complete" and record.fit
        return self._template.render(
            name=self._name,
            record=record,
            virtual=ORIGINS["virtual"] if record.origin == "virtual" else "",
            now=now,
            state=state,
            live=not ending,
            news=ending.message if ending else self._news(record, state, progress, now),
            progress=progress,
            forecast=self._forecast(record, state, progress, now),
            assessment=assess_as_stored(record),
            results=list(verdict_lines(record, record.fit)) if judged else [],
            tests=list(suite.lines(record)),
            drawings=self._drawings(record),
            events=[one for one in reversed(record.events) if one.kind != "warning"][:LATEST_EVENTS],
        )
