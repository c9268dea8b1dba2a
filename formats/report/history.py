"""The sections on the course of a run: its warm-up, its drift and its faults."""

import math
from collections import Counter
from datetime import datetime

import numpy as np

from photopic.drivers.meter import Quality
from photopic.formats.report.plots import Points, panels_plot
from photopic.formats.report.section import Picture, Section
from photopic.measure.measurements import aim, warmup
from photopic.measure.measurements.catalogue import STEADINESS, sections
from photopic.measure.measurements.drift import REFERENCE, reference_patches
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Event, Reading, Record
from photopic.solvers.words import counted

LONGEST_GAP = 15.0  # minutes. A run's references are closer, so a longer gap is a break in it.
MOST_EVENTS = 40
FLAGS = {
    Quality.DIM: "dim, as dark patches often are. Y is usable, but any x and y are rough",
    Quality.NO_CHROMA: "Y is usable, but x and y are missing",
    Quality.UNDER_RANGE: "too dark to give a number, so taken as 0",
    Quality.OVER_RANGE: "too bright to give a number",
}


def _courses(readings: list[Reading], top: int, settled: int) -> Points:
    """For white and mid-grey: minutes, and percent from the reading at the place `settled`."""
    times = [reading.time / 60 for reading in readings]
    minutes = np.cumsum(np.clip(np.diff(times, prepend=times[:1]), 0, LONGEST_GAP))
    courses = {}
    for name, code in reference_patches(top).items():
        own = [i for i, one in enumerate(readings) if one.code(top) == code and one.luminance > 0]
        if any(code) and len(own) > 1:
            Y = np.array([readings[i].luminance for i in own])
            courses[name] = (minutes[own], 100 * (Y / Y[settled] - 1))
    return courses


def _warm_up(record: Record) -> list[Reading]:
    """The one that led into the measurements. A resumed run may hold others."""
    end = min(record.places(*FITTED_STEPS), default=len(record.readings))
    looks = [place for place in record.places(warmup.STEP) if place < end]
    start = max((place for place in record.places(aim.STEP) if looks and place < looks[-1]), default=0)
    return [record.readings[place] for place in looks if place >= start]


def drift_section(record: Record) -> Section:
    warming = _courses(_warm_up(record), record.top, -1)
    references = record.in_steps(REFERENCE)
    running = _courses(references, record.top, 0)
    lines, panels = sections(record).get(STEADINESS, []), []
    caption = "The luminance of the same patches over time, as the meter read it."
    if warming:
        panels.append((warming, "minutes of warm-up", "from the last reading (%)"))
    elif warmup.RESULT not in record.results:
        lines.insert(0, "No warm-up was recorded.")
    if running:
        panels.append((running, "minutes of measuring", "from the first reading (%)"))
        if np.diff([one.time for one in references]).max() > 60 * LONGEST_GAP:
            caption += f" Each break in the run is drawn as {LONGEST_GAP:g} min."
    else:
        lines.append("No reference patch was read again as time went on, so drift is not known.")
    return Section(
        "Warm-up and drift", lines, picture=Picture(panels_plot(*panels), caption) if panels else None
    )


def _clock(record: Record, time: float) -> str:
    """In the time zone of the run."""
    zone = datetime.fromisoformat(record.created).tzinfo
    return f"{datetime.fromtimestamp(time, zone):%d %b %H:%M:%S}"


def _event_rows(record: Record) -> list[list[str]]:
    """All but the routine ones. An event that recurs has one row, at its first time."""
    first_start = next((event for event in record.events if event.kind == "start"), None)
    alike: dict[tuple[str, str], list[Event]] = {}
    for event in record.events:
        # An import's warnings have no time, and stand in the verdict.
        if event.kind != "note" and event is not first_start and math.isfinite(event.time):
            alike.setdefault((event.kind, event.message), []).append(event)
    return [
        [_clock(record, events[0].time), kind, message + f" ({len(events)} times)" * (len(events) > 1)]
        for (kind, message), events in alike.items()
    ]


def faults_section(record: Record) -> Section:
    aside = record.set_aside
    flagged = Counter(one.quality for place, one in enumerate(record.readings) if place not in aside)
    lines = [
        f"{counted(count, 'reading')} flagged by the meter: {FLAGS.get(flag, flag)}."
        for flag, count in flagged.items()
        if flag != Quality.OK
    ]
    lines += [
        f"{counted(count, 'reading')} set aside, and in no result: {reason.rstrip('.')}."
        for reason, count in Counter(aside.values()).items()
    ]
    rows = _event_rows(record)
    if len(rows) > MOST_EVENTS:
        lines.append(f"These are the last {MOST_EVENTS} of {len(rows)} events. The record holds them all.")
    lines = lines if lines or rows else ["None was recorded."]
    return Section("Faults met", lines, ["Time", "Kind", "What happened"], rows[-MOST_EVENTS:])
