"""What the pages share: the remembered choices, and the one meter and screen."""

import tempfile
import tomllib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, cast

import tomli_w
from platformdirs import user_config_path
from PyQt5.QtCore import QObject, pyqtSignal

from photopic.drivers.catalogue import DRIVERS
from photopic.drivers.disk import write_atomically
from photopic.drivers.screens.remote.address import Address
from photopic.gui.desktop.obstacles import meter_obstacles, window_obstacles
from photopic.gui.desktop.tasks import RunTask, Task, ThreadTask
from photopic.gui.desktop.widgets import screen_depths
from photopic.gui.desktop.worker import RunRequest
from photopic.measure.plan import Settings, make_plan
from photopic.measure.record.control import is_live
from photopic.measure.record.model import Record
from photopic.service.caller import Caller
from photopic.service.flags import Flags, stored_settings
from photopic.solvers.errors import InputError

KINDS = {
    "plan": dict,
    "pasted": str,
    "way": str,
    "painter": bool,
    "listen": str,
    "started": str,  # the record of the last run that was started here
    "measured_screen": int,  # and its screen, or -1
    "run": str,  # the records on the Run and Results pages
    "results": str,
}


def screen_of(record: Record) -> int | None:
    """The number of the screen on which more of a record would be measured. A virtual rig has none."""
    if record.plan.get("virtual", {}).get("display"):
        return None
    return int(record.plan.get("screen", {}).get("number", 0))


class SharedState(QObject):
    told = pyqtSignal(str)  # a passing word, such as that a file is saved
    needed = pyqtSignal()  # the choices that are still being edited should be remembered now
    painting = pyqtSignal(int)  # something is about to fill the screen of this number

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._file = user_config_path("photopic", appauthor=False) / "app.toml"
        self._scratch = tempfile.TemporaryDirectory(prefix="photopic-", ignore_cleanup_errors=True)
        self._numbers = count()
        self._rig_user: Task | None = None
        self.watching_this_rig = False  # the Run page shows a live run on this computer
        self.choices: dict[str, Any] = {}
        with suppress(OSError, ValueError, InputError):  # choices that cannot be read are made again
            stored = tomllib.loads(self._file.read_text(encoding="utf-8"))
            make_plan(flags=stored["plan"] if isinstance(stored.get("plan"), dict) else {})
            self.choices = {key: stored[key] for key, kind in KINDS.items() if type(stored.get(key)) is kind}

    def remember(self, **choices: Any) -> None:
        self.choices |= choices
        with suppress(OSError, UnicodeError):
            self._file.parent.mkdir(parents=True, exist_ok=True)
            self._file.parent.chmod(0o700)  # a plan's [notify] holds secrets
            write_atomically(self._file, tomli_w.dumps(self.choices).encode())

    def remembered_record(self, key: str) -> Path | None:
        path = Path(self.choices.get(key, ""))
        with suppress(OSError):
            return path if path.is_file() else None
        return None

    def own_live_run(self) -> Path | None:
        """Also one that was started before the app was last closed."""
        path = self.remembered_record("started")
        return path if path and is_live(path) else None

    def scratch(self, ending: str) -> Path:
        """A new name in a private folder, which goes when the app does."""
        return Path(self._scratch.name) / f"{next(self._numbers)}{ending}"

    @property
    def notify(self) -> Settings | None:
        """Secrets are kept out of the plan that lies beside a record."""
        return cast(Settings | None, self.choices.get("plan", {}).get("notify"))

    def flags_for(self, record: Record) -> Flags:
        """To measure for a record: its own meter, at the port now chosen for it; or else the chosen meter."""
        self.needed.emit()
        chosen, own = self.choices.get("plan", {}).get("meter", {}), record.plan.get("meter", {}).get("name")
        if screen_of(record) is None or own not in (None, chosen.get("name")):
            return Flags()
        return Flags(
            chosen.get("name"), chosen.get("port"), screen=None if record.plan else self.chosen_screen
        )

    @property
    def chosen_screen(self) -> int:
        return int(self.choices.get("plan", {}).get("screen", {}).get("number", 0))

    def address(self, record: Record | None = None) -> Address | None:
        """For a remote painter: if the record was drawn by one, or if one is chosen and the record allows."""
        remote = self.choices.get("painter")
        if record and record.plan:  # a script's painter is not here, and the nearest thing is a remote one
            remote = record.painted_remotely or (record.painted and remote)
        return self._new_address() if remote else None

    def _new_address(self) -> Address:
        return Address.parse(self.choices.get("listen", "")).with_port()

    def check_rig(
        self,
        record: Record,
        flags: Flags,
        address: Address | None,
        bits: int | None = None,
        port_fix: str = "",
    ) -> None:
        """Refuses to measure for a record if that is certain to fail. `port_fix` is a page's own advice."""
        self.check_free()
        if screen_of(record) is None:
            return
        plan = flags.plan(stored_settings(record, flags.meter))
        meter, screen = plan.meter, plan.screen
        found = list(meter_obstacles(meter.name, meter.port, painted=bool(address)))
        found += [] if address else window_obstacles(screen.number, bits or screen.bits, screen_depths())
        title = DRIVERS[meter.name].title if meter.name in DRIVERS else "meter"
        fixes = {
            "port": port_fix or f"Plug in the {title}, and choose it and its port under Set up.",
            "screen": "The record is of that screen, so connect it." if record.plan else "",
            "bits": "Set the desktop as it was for the record."
            if record.plan and not record.painted
            else "The record has that many. Under Set up, have your experiment draw.",
        }
        for field, cause, fix in found:
            raise InputError(f"{cause} {fixes.get(field) or f'Under Set up: {fix}'}")

    def measure_for(
        self,
        record: Record,
        work: Callable[[Flags, Caller], object],
        painter: bool | None = None,
        bits: int | None = None,
    ) -> Task:
        """A record that no meter has measured takes the screen and the painter that are chosen now.

        `painter` says whether one draws, and `bits` with how many, whatever the record had.
        """
        flags = self.flags_for(record)
        address = self.address(record) if painter is None else self._new_address() if painter else None
        self.check_rig(record, flags, address, bits)
        screen = screen_of(record) if record.plan else self.chosen_screen
        return self.start_on_rig(partial(work, flags), screen, address)

    def check_free(self) -> None:
        if self.watching_this_rig or self.own_live_run():
            raise InputError("A run is using the screen and the meter. Wait for it, or stop it under Run.")
        if self._rig_user and not self._rig_user.done:
            raise InputError("The screen and the meter are in use. Let that finish first, or cancel it.")

    def _claim(self, screen: int | None) -> None:
        """A virtual rig has no screen."""
        self.check_free()
        if screen is not None:
            self.painting.emit(screen)

    def start_on_rig(
        self, work: Callable[[Caller], object], screen: int | None, address: Address | None = None
    ) -> Task:
        """For a service that paints or measures. With a painter the app stays, to show its address."""
        self._claim(None if address else screen)
        self._rig_user = task = ThreadTask(self, work, address)
        task.cancel = task.caller.stop.set
        return task

    def start_run(self, request: RunRequest, screen: int | None, record: Path) -> RunTask:
        """Its events are kept beside the record, and its screen is remembered for when the app reopens."""
        self._claim(screen := None if request.address else screen)
        self._rig_user = task = RunTask(self, request, record.with_name(f"{record.stem}-app.txt"))
        self.remember(started=str(record), measured_screen=-1 if screen is None else screen)
        return task

    def close(self) -> None:
        if isinstance(self._rig_user, ThreadTask):
            self._rig_user.caller.stop.set()
        self._scratch.cleanup()
