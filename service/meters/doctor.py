"""Trying a meter and a screen, and naming the fix for whatever fails."""

import logging
import math
import os
import platform
import shlex
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from photopic.drivers.clock import Clock, SystemClock
from photopic.drivers.meter import GarbledReply, Measurement, Meter, MeterError, NoReply, Quality
from photopic.drivers.screens.painter import drawn_by
from photopic.drivers.screens.screen import Screen, ScreenError
from photopic.drivers.transport import traffic
from photopic.formats.exporting import check_replaceable
from photopic.formats.text.lines import Caution
from photopic.measure.measurements.aim import sees_patches
from photopic.measure.plan import MeterSettings, ScreenSettings
from photopic.service.caller import Caller
from photopic.service.rig.meters import check_meter, meter_driver, real_meter, unit_to_check
from photopic.service.rig.operator import Operator
from photopic.service.rig.screens import open_screen

OK, NOTE, WARNING, PROBLEM = "ok", "note", "warning", "PROBLEM"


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


def _udev_advice() -> str:
    rules = shlex.quote(str(files("photopic.data") / "udev" / "60-photopic.rules"))
    return f"\n{'':9}Run this, then plug the meter in again: sudo cp {rules} /etc/udev/rules.d/"


def _in_words(found: Measurement) -> str:
    x, y, Y = found.xyY
    numbers = (
        [] if math.isnan(Y) else [f"{Y:.4g} cd/m²"] + ([] if math.isnan(x) else [f"x {x:.4f}, y {y:.4f}"])
    )
    if found.spectrum:
        numbers.append("spectrum from {:.0f} to {:.0f} nm".format(*found.spectrum.wavelengths[[0, -1]]))
    return ", ".join(numbers + ([] if found.quality is Quality.OK else [found.quality.value]))


class Doctor:
    def __init__(self, meter: MeterSettings, screen: ScreenSettings, clock: Clock, caller: Caller) -> None:
        self._meter, self._screen, self._clock, self._caller = meter, screen, clock, caller
        self._operator = Operator(caller, screen.area)
        self.healthy = True

    def _say(self, verdict: str, text: str) -> None:
        self.healthy &= verdict != PROBLEM
        traffic.debug("%s: %s", verdict, text)
        line = f"{verdict:<9}{text}"
        self._caller.tell(Caution(line) if verdict in (WARNING, PROBLEM) else line)

    def examine(self) -> None:
        with ExitStack() as stack:
            meter = self._open_meter(stack)
            if screen := self._open_screen(stack):
                self._operator.attend(screen)
            if meter and not meter_driver(self._meter.name).by_hand:
                try:
                    self._look(meter, screen)
                except (MeterError, ScreenError) as error:
                    self._say(PROBLEM, f"Reading: {error}")

    def _open_meter(self, stack: ExitStack) -> Meter | None:
        if not self._meter.name:
            self._say(WARNING, "Meter: none is named, so none was tried. `photopic meters` lists them.")
            return None
        meter = stack.enter_context(closing(real_meter(self._meter, self._clock, self._operator)))
        try:
            about = meter.open()
        except MeterError as error:
            udev = sys.platform == "linux" and "udev rules" in str(error)
            self._say(PROBLEM, f"Meter: {error}{_udev_advice() if udev else ''}")
            return None
        details = "".join(f"; {key}: {value}" for key, value in about.items() if key != "model")
        self._say(OK, f"Meter: {about['model']}{details}")
        if unit := unit_to_check(self._meter):
            self._say(
                NOTE,
                f"Unit: its readings do not tell, and are taken as {unit.replace('2', '²')}. "
                "Check the meter's switch, or set meter.unit in the plan.",
            )
        return meter

    def _open_screen(self, stack: ExitStack) -> Screen | None:
        wayland = os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland"
        if wayland and not self._caller.painter:
            self._say(
                WARNING,
                "Desktop: this is Wayland, which may scale or recolour patches and hides the video ramp. "
                "Choose an X11 (Xorg) session as you log in.",
            )
        try:
            screen = stack.enter_context(open_screen(self._screen, self._caller))
        except ScreenError as error:
            self._say(PROBLEM, f"Screen: {error}")
            return None
        if self._caller.painter:
            self._say(OK, f"Screen: {drawn_by(screen.about)}. {screen.about.get('window', '')}")
            return screen
        about, (width, height) = screen.about, screen.about["pixels"]
        self._say(
            OK,
            f"Screen {self._screen.number}: {about['name']}, {width}x{height}, "
            f"{about['hertz']:.5g} Hz, depth {about['depth']}",
        )
        if (refresh := self._meter.refresh) and abs(refresh - about["hertz"]) > 0.01 * refresh:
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

    def _look(self, meter: Meter, screen: Screen | None) -> None:
        if screen is None:
            self._read(meter, "Reading, with no patch")
            return
        self._operator.aim(unit_to_check(self._meter))
        seen = []
        # White comes first: a Minolta meter may leave remote mode if its first reading is dark.
        for name, level in (("White", self._screen.top), ("Black", 0)):
            screen.show(self._screen.patch((level, level, level)))
            self._clock.sleep(self._screen.usual_settle)
            seen.append(self._read(meter, name))
            screen.check()
        if not sees_patches(*seen):
            self._say(
                WARNING, "The meter does not see the patches. Uncap it, and aim it at this screen's middle."
            )


def run_doctor(meter: MeterSettings, screen: ScreenSettings, path: Path | None, caller: Caller) -> bool:
    """Whether all is well. `path` is for a transcript."""
    check_meter(meter)
    doctor = Doctor(meter, screen, SystemClock(), caller)
    with transcript(path) if path else nullcontext():
        doctor.examine()
    caller.tell(*[f"The transcript is in {path}."] * bool(path))
    return doctor.healthy
