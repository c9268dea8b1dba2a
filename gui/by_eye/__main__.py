"""The process of the tasks by eye. Its arguments are a record and the task's options.

It holds the record itself, so an answer is on disk before the next page shows. Why it failed goes to standard
output, as JSON.
"""

import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

import scipy.optimize  # noqa: F401  # now, or the window would stall after the seventh match
from PyQt5.QtCore import QMetaObject, Qt, QTimer
from PyQt5.QtWidgets import QApplication

from photopic.drivers.machine.holding import Machine, held_machine
from photopic.drivers.screens.launch import ignore_signals
from photopic.drivers.screens.qt.placing import choose_screen, describe, fill_screen
from photopic.drivers.screens.screen import ScreenError
from photopic.gui.by_eye.window import TaskWindow
from photopic.measure.by_eye.session import Options, Session, new_by_eye_record
from photopic.measure.record.model import Event
from photopic.measure.record.store import RecordWriter
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

RAMP_CHECK_MS = 2000


def _leave_with_the_command(application: QApplication) -> None:
    while os.read(0, 1):
        pass
    QMetaObject.invokeMethod(application, "quit", Qt.ConnectionType.QueuedConnection)
    time.sleep(3)
    os._exit(0)  # the window was not up yet, or hangs; the journal has every answer


def _check_screen(path: Path, known: dict[str, Any], found: dict[str, Any]) -> None:
    if any(name in known and known[name] != found[name] for name in ("name", "pixels")):
        raise InputError(
            f"{path} is of another screen or resolution ({known.get('name')}, {known.get('pixels')}). "
            "Choose that one with --screen, or start a new record."
        )


def _watch_ramp(machine: Machine, writer: RecordWriter) -> None:
    """Sets identity again if another program changed it, and keeps what there is to warn of."""
    machine.ramp_changed()
    for said in machine.news():
        if isinstance(said, Finding):
            writer.add(Event.of(said, time.time()))


def _run(application: QApplication) -> None:
    """PyQt would abort on an error in an event, such as that of a full disk."""
    failures: list[BaseException] = []

    def stop(_: object, error: BaseException, __: object) -> None:
        failures.append(error)
        application.quit()

    sys.excepthook = stop
    application.exec()
    sys.excepthook = sys.__excepthook__
    if failures:
        raise failures[0]


def _do_tasks(application: QApplication, path: Path, options: Options) -> None:
    screen, window = choose_screen(options["screen"]), TaskWindow()
    fill_screen(window, screen)
    about = describe(screen)
    new = None if path.exists() else new_by_eye_record(about)
    with RecordWriter(path, new) as writer, held_machine(about) as machine:
        _check_screen(path, writer.record.setup.get("screen", {}), about)
        if new:
            new.setup["machine"] = machine.about
        window.start(Session(writer, options))
        timer = QTimer()
        timer.timeout.connect(lambda: _watch_ramp(machine, writer))
        timer.start(RAMP_CHECK_MS)
        _run(application)
        _watch_ramp(machine, writer)


def main() -> None:
    ignore_signals()  # the end of our input ends the tasks, and the video ramp is then given back
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DisableHighDpiScaling)
    application = QApplication(["photopic"])
    threading.Thread(target=_leave_with_the_command, args=[application], daemon=True).start()
    try:
        _do_tasks(application, Path(sys.argv[1]), json.loads(sys.argv[2]))
    except (InputError, ScreenError) as error:
        print(json.dumps({"error": str(error)}))
    except OSError as error:
        print(json.dumps({"error": f"An answer could not be saved: {error.strerror}. Check the disk."}))


if __name__ == "__main__":
    main()
