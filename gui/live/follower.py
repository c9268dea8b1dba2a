"""Following a record, and boiling it down to what is drawn. This is the slow part, and it loads no Qt."""

import math
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from photopic.measure.by_eye.result import matched_ramps
from photopic.measure.measurements import aim
from photopic.measure.measurements.drift import REFERENCE
from photopic.measure.measurements.ramps import FITTED_STEPS, RAMP
from photopic.measure.plan import SearchSettings, check_plan
from photopic.measure.progress import Progress, ProgressCounter, state_of, why_waiting
from photopic.measure.record.model import Event, Record
from photopic.measure.record.store import RecordReader
from photopic.measure.results import series
from photopic.measure.results.analysis import fitted_readings
from photopic.measure.results.series import ColourSeries, Columns, DriftSeries, RampSeries, SearchSeries
from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import Curve, Ramp
from photopic.solvers.samples import AXES
from photopic.solvers.search.spaces import target_xyY

MOST_EVENTS = 300
NO_PLACE = -1
ORIGINS = {"virtual": "Virtual display", "imported": "Imported", "by-eye": "By eye"}


@dataclass(frozen=True)
class Snapshot:
    """Its size, the record aside, does not grow with the run."""

    record: Record  # its lists go on growing
    state: str  # running, paused, suspended, interrupted or complete
    progress: Progress
    words: str
    ramps: dict[str, RampSeries]
    aside: RampSeries  # the ramps' readings that no result uses
    colours: ColourSeries
    searches: SearchSeries
    drift: DriftSeries
    events: list[Event]  # the latest
    event_count: int

    @property
    def live(self) -> bool:
        return self.state in ("running", "paused", "suspended")


def clock_time(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%a %H:%M:%S}" if math.isfinite(seconds) else ""


def _words(record: Record, state: str, progress: Progress, aside: int) -> str:
    last = clock_time(record.readings[-1].time) if record.readings else ""
    parts = [
        ORIGINS.get(record.origin),
        progress.activity if progress.activity != state else "",
        progress.time_left,
        last and f"last reading {last}",
        f"{aside} set aside" if aside else "",
        why_waiting(record),
    ]
    return "  ·  ".join(filter(None, parts))


def _matches(record: Record, fit: Characterisation) -> dict[str, RampSeries]:
    """They stand where readings would, but have no places among those."""
    matched, found = matched_ramps(record), {}
    for name in AXES:
        ramp = matched.get(name, Ramp(np.zeros(0), np.zeros(0)))
        curve = fit.ramps[name].curve if name in fit.ramps else None
        found[name] = RampSeries(np.full(len(ramp.drive), NO_PLACE), ramp, curve)
    return found


def _goes_on(earlier: Record, record: Record) -> bool:
    """Whether it is the same run under the same plan, and not another file of that name."""
    same = (record.created, record.plan) == (earlier.created, earlier.plan)
    return same and len(record.readings) >= len(earlier.readings)


class Follower:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._reader: RecordReader | None = None
        self._record: Record | None = None
        self._seen: object = None

    def look(self) -> Snapshot | None:
        """Nothing, if nothing has changed since the last look."""
        if self._reader:
            self._reader.refresh()
        else:
            self._reader = RecordReader(self.path)
        record = self._reader.record
        growing = (record.readings, record.searches, record.events, record.marks)
        seen = record.status, [len(part) for part in growing]
        if record is self._record and seen == self._seen:
            return None
        if not self._record or not _goes_on(self._record, record):
            self._begin(record)
        self._columns.update(record)
        snapshot = self._snapshot(record)
        self._record, self._seen = record, seen
        return snapshot

    def _begin(self, record: Record) -> None:
        self._columns = Columns()
        self._search: SearchSettings | None = None
        self._counter: ProgressCounter | None = None
        self._fitted: tuple[object, dict[str, RampSeries]] | None = None
        self._wanted: Floats = np.empty((0, 3))
        with suppress(InputError):  # an imported record has no plan, and a search method may be missing here
            plan = check_plan(record.plan)
            self._search, self._counter = plan.search, ProgressCounter(plan)

    def _snapshot(self, record: Record) -> Snapshot:
        state, count, columns = state_of(record), len(record.readings), self._columns
        progress = self._counter.update(record) if self._counter else Progress(count, count, state, None)
        wanted, black = self._wanted_colours(record), self._black(record)
        tolerance = self._search.tolerance if self._search and record.targets else None
        return Snapshot(
            record,
            state,
            progress,
            _words(record, state, progress, int(columns.aside.sum())),
            self._ramps(record, black),
            self._aside(black),
            series.colour_series(record, columns, wanted),
            series.search_series(columns, wanted, tolerance),
            series.drift_series(columns, record.top),
            record.events[-MOST_EVENTS:],
            len(record.events),
        )

    def _wanted_colours(self, record: Record) -> Floats:
        """Each target's xyY. That of a target in another space is NaN until the display is known."""
        if len(self._wanted) != len(record.targets) or (record.fit and np.isnan(self._wanted).any()):
            wanted = [one.values if one.space == "xyY" else (math.nan,) * 3 for one in record.targets]
            self._wanted = series.as_xyY(wanted)
            if record.fit and record.fit.gamut and np.isnan(self._wanted).any():
                white = record.fit.gamut.model.white
                self._wanted = series.as_xyY([target_xyY(one, white) for one in record.targets])
        self._wanted[: len(record.searches)] = series.as_xyY([found.target for found in record.searches])
        return self._wanted

    def _black(self, record: Record) -> float:
        if record.fit:
            return float(record.fit.black[1])
        places = self._columns.places(aim.STEP, REFERENCE, RAMP)
        blacks = self._columns.xyY[places[~self._columns.drive[places].any(axis=1)], 2]
        return float(np.median(blacks)) if len(blacks) else 0.0

    def _ramps(self, record: Record, black: float) -> dict[str, RampSeries]:
        """Once there is a fit, the readings are shown as it took them: freed of drift."""
        if record.fit is None:
            return {name: self._raw_ramp(name, black, None) for name in AXES}
        if record.origin == "by-eye":
            return _matches(record, record.fit)
        key = len(record.marks), black, [one.residual for one in record.fit.ramps.values()]
        if self._fitted is None or self._fitted[0] != key:
            curves = {name: one.curve for name, one in record.fit.ramps.items()}
            raw = [self._raw_ramp(name, black, curves).places for name in AXES]
            found, samples = fitted_readings(record, set(np.concatenate(raw).tolist()))
            places = np.array(found, dtype=int)
            ramps = {
                name: RampSeries(places[samples.on_axis(name)], samples.ramp(name, black), curves.get(name))
                for name in AXES
            }
            self._fitted = key, ramps
        return self._fitted[1]

    def _raw_ramp(self, name: str, black: float, curves: dict[str, Curve] | None) -> RampSeries:
        places = self._columns.along(name, self._columns.places(REFERENCE, *FITTED_STEPS))
        ramp = self._columns.ramp(places, black)
        curve = series.provisional_curve(ramp) if curves is None else curves.get(name)
        return RampSeries(places, ramp, curve).thinned()

    def _aside(self, black: float) -> RampSeries:
        places = self._columns.places(RAMP, aside=True)
        places = places[series.thinned(len(places))]
        return RampSeries(places, self._columns.ramp(places, black), None)
