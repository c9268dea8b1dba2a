"""The process of the tasks by eye. Its arguments are a record and the task's options.

It holds the record itself, so an answer is on disk before the next page shows. Why it failed goes to standard
output, as JSON.
"""

import json
import os
import signal
import sys
import threading
import time
from pathlib import Path

import scipy.optimize  # noqa: F401  # now, or the window would stall after the seventh match
from PyQt5.QtCore import QMetaObject, Qt
from PyQt5.QtWidgets import QApplication

from photopic.drivers.screen import ScreenError
from photopic.gui.by_eye.window import TaskWindow
from photopic.gui.screens import choose_screen, describe, fill_screen
from photopic.measure.by_eye.sitting import Options, Sitting, new_by_eye_record
from photopic.measure.record.store import RecordWriter
from photopic.solvers.errors import InputError


def _leave_with_the_command(application: QApplication) -> None:
    while os.read(0, 1):
        pass
    QMetaObject.invokeMethod(application, "quit", Qt.ConnectionType.QueuedConnection)
    time.sleep(3)
    os._exit(0)  # the window was not up yet, or hangs; the journal has every answer


def _sit(application: QApplication, path: Path, options: Options) -> None:
    screen, window = choose_screen(options["screen"]), TaskWindow()
    fill_screen(window, screen)
    new = None if path.exists() else new_by_eye_record(describe(screen))
    with RecordWriter(path, new) as writer:
        known = writer.record.setup.get("screen", {})
        if any(name in known and known[name] != describe(screen)[name] for name in ("name", "pixels")):
            raise InputError(
                f"{path} is of another screen or resolution ({known.get('name')}, {known.get('pixels')}). "
                "Choose that one with --screen, or start a new record."
            )
        failures: list[BaseException] = []

        def stop(_: object, error: BaseException, __: object) -> None:
            """PyQt would abort on an error in an event, such as that of a full disk."""
            failures.append(error)
            application.quit()

        window.start(Sitting(writer, options))
        sys.excepthook = stop
        application.exec()
        sys.excepthook = sys.__excepthook__
        if failures:
            raise failures[0]


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command gets it too, and closes our input
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DisableHighDpiScaling)
    application = QApplication(["photopic"])
    threading.Thread(target=_leave_with_the_command, args=[application], daemon=True).start()
    try:
        _sit(application, Path(sys.argv[1]), json.loads(sys.argv[2]))
    except (InputError, ScreenError) as error:
        print(json.dumps({"error": str(error)}))
    except OSError as error:
        print(json.dumps({"error": f"An answer could not be saved: {error.strerror}. Check the disk."}))


if __name__ == "__main__":
    main()
