"""Trying a meter and a screen, and naming the fix for whatever fails."""

import logging
import math
import os
import platform
import shlex
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from photopic.cli.rig.attendant import Attendant
from photopic.cli.rig.rigs import check_meter, meter_driver, real_meter, unit_to_check
from photopic.cli.terminal import out
from photopic.drivers.clock import Clock, SystemClock
from photopic.drivers.meter import GarbledReply, Measurement, Meter, MeterError, NoReply, Quality
from photopic.drivers.screen import ScreenError
from photopic.drivers.transport import traffic
from photopic.formats.exporting import check_replaceable
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.plan import Plan
from photopic.measure.procedures.opening import sees_patches

OK, NOTE, WARNING, PROBLEM = "ok", "note", "warning", "PROBLEM"
STYLES = {OK: "green", NOTE: "cyan", WARNING: "yellow", PROBLEM: "red"}


@contextmanager
def transcript(path: Path) -> Iterator[None]:
    """Each line is written as it happens, so that a hang leaves its trace too."""
    check_replaceable(path)
    with closing(logging.FileHandler(path, "w", encoding="utf-8")) as handler:
        handler.setFormatter(logging.Formatter("%(relativeCreated)7d ms  %(message)s"))
        traffic.addHandler(handler)
        traffic.setLevel(logging.DEBUG)
        try:
            traffic.debug(
                "photopic %s, Python %s, %s",
                version("photopic"),
                platform.python_version(),
                platform.platform(),
            )
            traffic.debug("> is sent to the meter, and < comes from it")
            yield
        finally:
            traffic.setLevel(logging.NOTSET)
            traffic.removeHandler(handler)
    out.print(f"The transcript is in {path}.")


def _udev_advice() -> str:
    rules = shlex.quote(str(files("photopic.data") / "udev" / "60-photopic.rules"))
    return f"\n{'':9}Run this, then plug the meter in again: sudo cp {rules} /etc/udev/rules.d/"


def _in_words(found: Measurement) -> str:
    x, y, Y = found.xyY
    numbers = (
        [] if math.isnan(Y) else [f"{Y:.4g} cd/m²"] + ([] if math.isnan(x) else [f"x {x:.4f}, y {y:.4f}"])
    )
    return ", ".join(numbers + ([] if found.quality is Quality.OK else [found.quality.value]))


class Doctor:
    def __init__(self, plan: Plan, clock: Clock) -> None:
        self._plan = plan
        self._clock = clock
        self._attendant = Attendant()
        self.healthy = True

    def _say(self, verdict: str, text: str) -> None:
        self.healthy &= verdict != PROBLEM
        traffic.debug("%s: %s", verdict, text)
        out.print(f"{verdict:<9}", style=STYLES[verdict], end="")
        out.print(text)

    def examine(self) -> None:
        with ExitStack() as stack:
            meter = self._open_meter(stack)
            self._attendant.screen = self._open_screen(stack)
            if meter and not meter_driver(self._plan).by_hand:
                try:
                    self._look(meter, self._attendant.screen)
                except (MeterError, ScreenError) as error:
                    self._say(PROBLEM, f"Reading: {error}")

    def _open_meter(self, stack: ExitStack) -> Meter | None:
        if not self._plan.meter.name:
            self._say(WARNING, "Meter: none is named, so none was tried. `photopic meters` lists them.")
            return None
        meter = stack.enter_context(closing(real_meter(self._plan, self._clock, self._attendant)))
        try:
            about = meter.open()
        except MeterError as error:
            udev = sys.platform == "linux" and "udev rules" in str(error)
            self._say(PROBLEM, f"Meter: {error}{_udev_advice() if udev else ''}")
            return None
        details = "".join(f"; {key}: {value}" for key, value in about.items() if key != "model")
        self._say(OK, f"Meter: {about['model']}{details}")
        if unit := unit_to_check(self._plan):
            self._say(
                NOTE,
                f"Unit: its readings do not tell, and are taken as {unit.replace('2', '²')}. "
                "Check the meter's switch, or set meter.unit in the plan.",
            )
        return meter

    def _open_screen(self, stack: ExitStack) -> PatchScreen | None:
        if os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland":
            self._say(
                WARNING,
                "Desktop: this is Wayland, which may scale or recolour patches and hides the video ramp. "
                "Choose an X11 (Xorg) session as you log in.",
            )
        try:
            screen = stack.enter_context(closing(PatchScreen(self._plan.screen)))
        except ScreenError as error:
            self._say(PROBLEM, f"Screen: {error}")
            return None
        about, (width, height) = screen.about, screen.about["pixels"]
        self._say(
            OK,
            f"Screen {self._plan.screen.number}: {about['name']}, {width}x{height}, "
            f"{about['hertz']:.5g} Hz, depth {about['depth']}",
        )
        if (refresh := self._plan.meter.refresh) and abs(refresh - about["hertz"]) > 0.01 * refresh:
            self._say(
                WARNING,
                f"Refresh: meter.refresh is {refresh:g} Hz, which is not this screen's rate. "
                "Correct it, or the meter will span parts of frames.",
            )
        return screen

    def _read(self, meter: Meter, what: str) -> float:
        try:
            found = meter.read()
        except (NoReply, GarbledReply) as error:
            self._say(WARNING, f"{what}: {error} Trying again.")
            found = meter.read()
        if found.quality is Quality.OVER_RANGE:
            self._say(PROBLEM, f"{what}: too bright for the meter. Dim the display, or fit a filter.")
        else:
            self._say(OK, f"{what}: {_in_words(found)}")
        return 0.0 if found.quality is Quality.UNDER_RANGE else found.xyY[2]

    def _look(self, meter: Meter, screen: PatchScreen | None) -> None:
        if screen is None:
            self._read(meter, "Reading, with no patch")
            return
        self._attendant.aim(unit_to_check(self._plan))
        seen = []
        # White comes first: a Minolta meter may leave remote mode if its first reading is dark.
        for name, level in (("White", self._plan.top), ("Black", 0)):
            screen.show((level, level, level))
            self._clock.sleep(self._plan.screen.usual_settle)
            seen.append(self._read(meter, name))
        if not sees_patches(*seen):
            self._say(
                WARNING, "The meter does not see the patches. Uncap it, and aim it at this screen's middle."
            )


def run_doctor(plan: Plan, path: Path | None) -> bool:
    """Whether all is well."""
    check_meter(plan, needs_colour=False)
    doctor = Doctor(plan, SystemClock())
    with ExitStack() as stack:
        if path:
            stack.enter_context(transcript(path))
        doctor.examine()
    return doctor.healthy
