"""Runs on a virtual rig whose clock and troubles go on through a stop and a resume."""

from contextlib import closing

import numpy as np

from photopic.drivers.clock import VirtualClock
from photopic.drivers.screens.virtual import Conditions, Disturbance, VirtualScreen
from photopic.drivers.virtual.display import load_display
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.rig import emulated_meter
from photopic.measure.job import run_job
from photopic.measure.plan import make_plan, merge
from photopic.measure.record.store import RecordWriter, new_record
from photopic.measure.scheduler import Rig, RunStopped

EVENING = 1_800_000_000.0  # seconds since 1970
HOUR = 3600.0


class Bench:
    def __init__(self, path, display="lcd", seed=1, conditions=None, faults=(), targets=(), **flags):
        self.path, self.display, self.targets = path, load_display(display), list(targets)
        self.plan = make_plan(flags=merge({"seed": seed, "virtual": {"display": display}}, flags))
        self.clock, self.faults = VirtualClock(EVENING), faults
        self.screen = VirtualScreen(self.display, self.clock, conditions or Conditions())
        self.rng = np.random.default_rng([seed, 4])
        self.ramp_changed = lambda: False

    def run(self, on_reading=lambda _: None, **options):
        """Start the run, or go on with it."""
        new = None
        if not self.path.exists():
            new = new_record("virtual", 8, {"meter": {"model": "emulated CS-100A"}})
            new.plan, new.targets = self.plan.model_dump(), self.targets
        name = self.plan.meter.name or "cs100a"
        meter = emulated_meter(
            self.screen.light, self.clock, self.rng, self.plan.virtual.noise, name, self.faults
        )
        with closing(meter), RecordWriter(self.path, new) as writer:
            meter.open()
            writer.begin()
            rig = Rig(self.screen, meter, self.clock, ramp_changed=self.ramp_changed)
            run_job(self.plan, rig, writer, on_reading, **options)
        return writer.record


def departures(calibration, display):
    """RMS distance from linear of the true light behind the table, in % of range: red, green, blue, grey."""
    drives = [calibration.gamma_table(256) * channel for channel in np.eye(3)]
    Y = display.light(np.array([*drives, calibration.gamma_table(256, "grey")]))[..., 1]
    share = (Y - Y[:, :1]) / (Y[:, -1:] - Y[:, :1])
    return 100 * np.sqrt(np.mean((share - np.linspace(0, 1, 256)) ** 2, axis=1))


def troubled_night(path, display, seed, targets=(), **flags):
    """The `overnight` preset, slowed to last 12 hours, with every kind of trouble at a random time."""
    slots = iter(
        np.random.default_rng(seed).permutation(np.arange(2.2, 10.6, 0.5)) * HOUR + 37.0 * (seed % 9)
    )
    faults = [
        *(Fault(kind, next(slots), 25) for kind in ("silent", "garbled", "cut", "late")),
        Fault("unplugged", next(slots), 400),
        Fault("flat", next(slots), 300),
    ]
    disturbances = [
        Disturbance("pop-up", next(slots), 12, 0.9),
        Disturbance("light", next(slots), 40, 1.5),  # a door
        Disturbance("gain", next(slots), 9, 1.08),  # a glitch
        Disturbance("light", next(slots), 900, 3.0),  # a lamp
        Disturbance("gain", next(slots), 600, 0.0),  # a blanked screen
        Disturbance("gain", next(slots), 700, 0.9),  # a moved meter
    ]
    conditions = Conditions(0.002, 0.03, 0.1, 900, 0.3, disturbances)
    bench = Bench(
        path,
        display,
        seed,
        conditions,
        faults,
        targets,
        preset="overnight",
        screen={"settle": 6, "rest": 0.5},
        **flags,
    )
    ramp_changes, bench.crash_at = [next(slots)], next(slots)
    bench.ramp_changed = lambda: bool(
        ramp_changes and bench.clock.ticks() > ramp_changes[0] and ramp_changes.pop()
    )
    return bench


def see_through(bench):
    """Run to the end, as someone would who resumed ten minutes after each stop. Returns why each stopped."""

    def crash(_):
        if bench.clock.ticks() > bench.crash_at:
            bench.crash_at = np.inf
            raise SystemExit("crash")

    stops = []
    while len(stops) < 6:
        try:
            return bench.run(crash), stops
        except (RunStopped, SystemExit) as stop:
            stops.append(str(stop))
            bench.clock.sleep(600)
    raise AssertionError(stops)
