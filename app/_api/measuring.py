"""Measuring from a script. The engine is loaded on first use, so that an experiment starts quickly."""

import json
import logging
import os
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from photopic._api.calibration import Calibration, calibration_of
from photopic._api.checks import checked_drive
from photopic.drivers.screens.painter import Painter
from photopic.drivers.screens.screen import ScreenError
from photopic.measure.record import model
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.spectra import Spectrum

if TYPE_CHECKING:
    from photopic.service.caller import Caller
    from photopic.service.flags import Flags

FilePath = str | os.PathLike[str]
RIG_FLAGS = ("meter", "port", "ccmx", "out", "screen", "bits", "settle")
TEST_FLAGS = ("only", "hold_minutes", "hold_white")  # of `photopic test`. A run has its plan's [tests].


class Interrupted(Exception):
    """The measuring stopped early, or the files beside its record could not be written.

    Esc, Ctrl-C, `photopic stop`, an error in a painter and a fault that does not pass all raise it. A
    painter's error is its `__cause__`.

    Attributes:
        path: The record's absolute path, if there is one. It holds every reading so far.
    """

    path: Path | None = None


@dataclass(frozen=True, eq=False)
class Reading:
    """One reading of the meter. What the meter did not give is NaN.

    Attributes:
        drive: The drive levels (3,) that were shown, rounded to the screen's codes. For an image it is the
            mean of the screen's central 32 × 32 pixels.
        xyY: CIE 1931 x and y, and Y in cd/m².
        XYZ: The same colour, in cd/m².
        quality: "ok", "dim", "no-chroma", "under-range" or "over-range". The last two have no number.
        spectrum: None, unless the meter is a spectroradiometer.
        time: Seconds since 1970.
    """

    drive: Floats
    xyY: Floats
    XYZ: Floats
    quality: str
    spectrum: Spectrum | None
    time: float


@dataclass(frozen=True)
class Event:
    """Something that happened in a run, as `on_event` is handed it.

    Attributes:
        kind: "reading", "info", "start", "note", "address", "warning", "fault", "suspend", "pause",
            "continue", "progress", "stop" or "done". Later releases may add kinds.
        message: What happened, in words. That of an "address" event ends in a remote painter's address.
        time: Seconds since 1970.
        reading: The reading, if that is the kind. Every one is told, even if it is set aside later.
    """

    kind: str
    message: str
    time: float
    reading: Reading | None = None


def _reading(one: model.Reading) -> Reading:
    return Reading(
        np.array(one.drive), np.array(one.xyY), xyY_to_XYZ(one.xyY), one.quality.value, one.spectrum, one.time
    )


def _caller(
    on_event: Callable[[Event], object] | None,
    painter: Painter | str | None,
    listen: str | None,
    watch: object = False,
) -> "Caller":
    from photopic.gui.launch import by_eye_window, live_plots
    from photopic.service.caller import Caller, ReadingEvent
    from photopic.service.flags import Flags

    def tell(event: model.Event) -> None:
        reading = _reading(event.reading) if isinstance(event, ReadingEvent) else None
        try:
            if on_event:
                on_event(Event(event.kind, str(event.message).strip(), event.time, reading))
        except Exception:  # a fault in a script's plot must not cost the night
            logging.getLogger("photopic").info("on_event raised, and the run goes on.", exc_info=True)

    own = None if painter == "remote" else cast(Painter | None, painter)
    if not all(function is None or callable(function) for function in (on_event, own)):
        raise InputError(
            '`on_event` and `painter` must be functions that take one argument, or `painter` "remote".'
        )
    address = Flags(painter="remote" if painter == "remote" else None, listen=listen).address()
    return Caller(
        tell, painter=own or address, plots=live_plots if watch else None, by_eye_window=by_eye_window
    )


def _plain(settings: dict[str, Any]) -> dict[str, Any]:
    """As a plan's file would hold them: with no tuples, paths or numpy values."""

    def convert(value: object) -> object:
        return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)

    return cast(dict[str, Any], json.loads(json.dumps(settings, default=convert)))


def _flags(given: dict[str, Any], known: Collection[str] = ()) -> "Flags":
    from photopic.service.flags import Flags

    known = known or [one.name for one in fields(Flags) if one.name not in TEST_FLAGS]
    if unknown := [name for name in given if name not in known]:
        raise unknown_name("argument", unknown[0], known)
    return Flags(**_plain(given))


def _path(name: object) -> Path:
    """It is absolute, since a script may change its folder while it measures."""
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"A file is named by text or a Path, not by {name!r}.")
    return Path(os.path.expanduser(name)).absolute()  # noqa: PTH111  (it never raises)


def _base(plan: FilePath | dict[str, Any] | None) -> Path | dict[str, Any] | None:
    if isinstance(plan, dict):
        return _plain(plan)
    return None if plan is None else _path(plan)


@contextmanager
def _public_errors(record: FilePath | None = None) -> Iterator[None]:
    """What makes the command exit with 3 is Interrupted, and with 2 a ValueError."""
    from photopic.measure.scheduler import RunStopped
    from photopic.service.caller import REFUSALS, in_words
    from photopic.service.runs.finishing import FilesNotWritten

    try:
        yield
    except (RunStopped, FilesNotWritten) as stop:
        interrupted, cause = Interrupted(str(stop)), stop.__cause__
        if isinstance(cause, ScreenError):
            cause = cause.__cause__  # a painter's own error
        interrupted.path = Path(record) if record else None
        raise interrupted from cause
    except InputError:
        raise
    except REFUSALS as error:
        raise InputError(in_words(error)) from error


def run(
    plan: FilePath | dict[str, Any] | None = None,
    *,
    on_event: Callable[[Event], object] | None = None,
    painter: Painter | str | None = None,
    **flags: Any,
) -> Calibration:
    """Measure a display as `photopic run` does, and leave the same files.

    Args:
        plan: A plan's file, or its settings as a dictionary.
        on_event: Is called with each `Event`, and the run waits for it. If it raises, the run goes on,
            and the error goes to the logger "photopic" at the level INFO.
        painter: A function that draws a `Stimulus`, flips and returns, or "remote" for another program.
            By default Photopic's own window draws.
        **flags: The command's flags with underscores, such as `meter`, `port`, `out` and `preset`.
            `watch=True` opens live plots, if Photopic's own window leaves a screen free.
            With `dry_run=True` the settings are only checked, and None is returned.

    Raises:
        ValueError: For bad input, or a meter or screen that cannot be opened. Nothing was measured.
        Interrupted: If the run stops early.
    """
    from photopic.service.runs import preflight, running

    watch, no_watch, dry_run = (flags.pop(name, False) for name in ("watch", "no_watch", "dry_run"))
    caller = _caller(on_event, painter, flags.pop("listen", None), watch and not no_watch)
    chosen = _flags(flags).plan(_base(plan))
    chosen = chosen.model_copy(update={"out": chosen.out and str(_path(chosen.out))})
    with _public_errors(chosen.out):
        if dry_run:
            caller.tell(*preflight.estimate(chosen, painted=bool(painter)).lines())
            return None  # type: ignore[return-value]  # every other call should count as a Calibration
        return calibration_of(running.run(chosen, caller).summary.record)


def resume(
    path: FilePath,
    *,
    on_event: Callable[[Event], object] | None = None,
    painter: Painter | str | None = None,
    listen: str | None = None,
    port: str | None = None,
    delay: float | None = None,
    notify: FilePath | None = None,
    accept_change: bool = False,
    watch: bool = False,
) -> Calibration:
    """Go on with a run that stopped or was killed, as `photopic resume` does.

    Args:
        path: The record.
        on_event: As for `run`.
        painter: As for `run`. Give one if, and only if, the run began with one.
        listen: "HOST:PORT", at which a remote painter on another computer can reach this one.
        port: The meter's port, if it has changed.
        delay: Seconds in which to leave the room, once the meter has been tried.
        notify: A TOML file with a `[notify]` section, which a record never stores.
        accept_change: Whether to go on even if the display no longer reads as it did.
        watch: Whether to open live plots.

    Raises:
        ValueError: For bad input, or a meter or screen that cannot be opened.
        Interrupted: If the run stops early again.
    """
    from photopic.service.runs import running

    flags, caller = (
        _flags({"port": port, "delay": delay, "notify": notify}),
        _caller(on_event, painter, listen, watch),
    )
    with _public_errors(path := _path(path)):
        finished = running.resume(path, flags, caller, accept_change=accept_change)
    return calibration_of(finished.summary.record)


class Rig:
    """A meter and a screen, as `open_rig` gives them."""

    def __init__(self, measure: Callable[[Floats], model.Reading], out: str | None) -> None:
        self._measure, self._out = measure, out

    def measure(self, shown: ArrayLike) -> Reading:
        """Show a stimulus, wait for the display to settle, and read the meter.

        Args:
            shown: Drive levels on 0..1, which are rounded to the screen's codes. A colour (3,) is shown as
                a patch. An image (height, width, 3) lies in the middle of the surround, pixel for pixel:
                it is never scaled, and what does not fit is cut off.

        Raises:
            ValueError: If the shape is another, or a value is outside 0..1.
            Interrupted: If the measuring is stopped, or the meter stays away.
        """
        with _public_errors(self._out):
            return _reading(self._measure(checked_drive(shown)))


@contextmanager
def open_rig(
    plan: FilePath | dict[str, Any] | None = None,
    *,
    on_event: Callable[[Event], object] | None = None,
    painter: Painter | str | None = None,
    **flags: Any,
) -> Iterator[Rig]:
    """Open a meter and a screen in a `with` block, to measure a script's own stimuli.

    Args:
        plan: As for `run`. It gives settings such as `meter.unit` and `screen.area`, but never the record.
        on_event: As for `run`.
        painter: As for `run`.
        **flags: Any of `meter`, `port`, `ccmx`, `screen`, `bits`, `listen`, `settle` (1 s by default) and
            `out`, a record that keeps every reading and image.

    Raises:
        ValueError: For bad input, or a meter or screen that cannot be opened.
    """
    from photopic.service.rig.scripted import scripted_rig

    out = flags.get("out") and str(_path(flags["out"]))  # a plan's own is its calibration's
    caller = _caller(on_event, painter, flags.pop("listen", None))
    chosen = _flags(flags, RIG_FLAGS).plan(_base(plan)).model_copy(update={"out": out})
    with ExitStack() as stack:
        with _public_errors():
            rig = stack.enter_context(scripted_rig(chosen, caller))
        yield Rig(rig.measure, chosen.out)
