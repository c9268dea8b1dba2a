"""Showing a display test."""

from contextlib import closing
from pathlib import Path
from threading import Event

import numpy as np

from photopic.cli.rig.opening import signals_set
from photopic.cli.rig.revisiting import finished_fit, plan_again
from photopic.cli.terminal import out, print_warnings
from photopic.drivers.machine.holding import held_machine
from photopic.gui.patch_screen import PatchScreen
from photopic.gui.patterns.display_test import DisplayTest
from photopic.gui.patterns.stimuli import KINDS
from photopic.measure.plan import make_plan
from photopic.measure.record.control import is_live
from photopic.measure.record.store import open_record
from photopic.solvers.errors import InputError, unknown_name

ROWS = 8193  # finer than ten bits wherever a pattern's light is not near black, and with a row at one half


def show_pattern(kind: str, path: Path | None, number: int | None, *, yes: bool) -> None:
    if kind not in KINDS:
        raise unknown_name("pattern", kind, KINDS)
    flags = {"screen": {"number": number}}
    if path:
        record = open_record(path)
        if is_live(path):
            raise InputError(f"A run is using {path}, and a pattern would spoil it. Wait for it to end.")
        fit, plan = finished_fit(path, record), plan_again(record, flags)
        channels = fit.gamma_table(ROWS)
        grey = fit.gamma_table(ROWS, "grey") if "grey" in fit.ramps else channels
        source = f"through the table of {path.name}" + ", a VIRTUAL display's" * (record.origin == "virtual")
    else:
        plan, source = make_plan(flags=flags), "plain codes, with no table"
        channels = grey = np.linspace([0, 0, 0], 1, ROWS)
    tables = {
        name: np.round(table * plan.top).astype(int).tolist()
        for name, table in {"channels": channels, "grey": grey}.items()
    }
    warning = kind == "flicker" or not yes
    test = DisplayTest(kind, plan.screen.bits, tables, source, warning, KINDS[kind].first_size)
    stop = Event()
    with (
        closing(PatchScreen(plan.screen)) as screen,
        held_machine(screen.about) as machine,
        signals_set(stop),
    ):
        screen.show_display_test(test)
        out.print(f"Showing {kind} on screen {plan.screen.number}: {source}. Esc leaves.")
        while not (screen.escaped() or stop.wait(0.1)):
            screen.check()
            machine.ramp_changed()
    print_warnings(machine.warnings)
