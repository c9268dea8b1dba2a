"""Showing a display test, or the aiming pattern."""

from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from photopic.drivers.machine.holding import held_machine
from photopic.drivers.screens.patterns.display_test import DisplayTest
from photopic.drivers.screens.patterns.pictures import KINDS
from photopic.drivers.screens.window import WINDOW_BITS, WindowScreen
from photopic.measure.plan import ScreenSettings
from photopic.measure.record.control import busy_error, is_live
from photopic.measure.record.store import open_record
from photopic.measure.scheduler import StoppedByUser
from photopic.service.caller import Caller
from photopic.service.flags import Flags, plan_again
from photopic.service.rig.operator import Operator
from photopic.service.rig.reopening import finished_fit
from photopic.service.rig.screens import open_screen
from photopic.solvers.errors import InputError, unknown_name

ROWS = 8193  # finer than ten bits wherever a pattern's light is not near black, and with a row at one half


def show_pattern(kind: str, path: Path | None, flags: Flags, caller: Caller, *, yes: bool = False) -> None:
    if kind not in KINDS:
        raise unknown_name("pattern", kind, KINDS)
    if path:
        record = open_record(path)
        if is_live(path):
            raise InputError(f"A pattern would spoil the readings. {busy_error(path)}")
        fit, plan = finished_fit(path, record), plan_again(record, flags)
        if record.bits not in WINDOW_BITS:
            raise InputError(f"The table of {path} is not for Photopic's own window. Leave the record out.")
        channels = fit.gamma_table(ROWS)
        grey = fit.gamma_table(ROWS, "grey") if "grey" in fit.ramps else channels
        source = f"through the table of {path.name}" + ", a VIRTUAL display's" * (record.origin == "virtual")
    else:
        plan, source = flags.plan(), "plain codes, with no table"
        channels = grey = np.linspace([0, 0, 0], 1, ROWS)
    tables = {
        name: np.round(table * plan.screen.top).astype(int).tolist()
        for name, table in {"channels": channels, "grey": grey}.items()
    }
    warning = kind == "flicker" or not yes
    test = DisplayTest(kind, plan.screen.bits, tables, source, warning, KINDS[kind].first_size)
    with (
        closing(WindowScreen(plan.screen.number, plan.screen.bits)) as screen,
        held_machine(screen.about) as machine,
        caller.stopped_by_signals(),
    ):
        screen.show_display_test(test)
        caller.tell(f"Showing {kind} on screen {plan.screen.number}: {source}. Esc leaves.")
        while not (screen.escaped() or caller.stop.wait(0.1)):
            screen.check()
            machine.ramp_changed()
    caller.tell(*map(str, machine.findings), kind="warning")


def show_aiming_pattern(settings: ScreenSettings, caller: Caller) -> None:
    """Until Enter or Esc."""
    operator = Operator(caller, settings.area)
    with open_screen(settings, caller) as screen, suppress(StoppedByUser):
        operator.attend(screen)
        operator.wait_for_enter("Aim the meter at the cross and focus it. Then press Enter.")
