"""Starting, resuming and offering the tasks by eye."""

import json
import shlex
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from photopic.cli.rig.attendant import attended
from photopic.cli.runs.finishing import finish
from photopic.cli.terminal import out
from photopic.drivers.screen import ScreenError
from photopic.gui.launch import has_display, module_command, unscaled_environment, why_no_window
from photopic.measure.by_eye.sitting import Options, calibration_options, open_options
from photopic.measure.record.model import Record
from photopic.measure.record.store import check_new, open_record
from photopic.measure.scheduler import RunStopped
from photopic.solvers.errors import InputError

DEFAULT_RECORD = Path("by-eye.h5")


def _run_window(path: Path, options: Options) -> None:
    command = module_command("by_eye", path.resolve(), json.dumps(options))
    with tempfile.TemporaryFile() as said, tempfile.TemporaryFile() as stderr:
        # The window leaves when its input ends, as it does after Ctrl-C or if this process is killed.
        with (
            subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=said, stderr=stderr, env=unscaled_environment()
            ) as window,
            suppress(KeyboardInterrupt),
        ):
            window.wait()
        window.wait()
        said.seek(0)
        stderr.seek(0)
        for line in said:
            if line.startswith(b'{"error"'):  # graphics drivers print here too
                raise InputError(json.loads(line)["error"])
        if window.returncode:
            raise ScreenError(why_no_window(stderr.read().decode(errors="replace")))


def sit(path: Path, options: Options) -> None:
    """Open the window, and report once it has closed."""
    _run_window(path, options)
    name = shlex.quote(path.as_posix())
    if not path.exists():
        raise RunStopped("Stopped before the first page, so nothing was saved.")
    record = open_record(path)
    if record.fit:
        finish(path, record)
    if unfinished(record):
        kept = "The calibration is complete, but the room light is not. " if record.fit else ""
        raise RunStopped(f"Stopped. {kept}The answers so far are kept. Go on with: photopic resume {name}")


def unfinished(record: Record) -> bool:
    """Whether a task by eye is what the record waits for."""
    if record.fit:
        return record.status == "complete" and open_options(record) is not None
    return record.origin == "by-eye"


def resume(path: Path, screen: int | None = None) -> None:
    options = open_options(open_record(path)) or calibration_options()
    sit(path, options if screen is None else {**options, "screen": screen})


def calibrate(path: Path, screen: int | None, per_channel: bool, curve: bool) -> None:
    """Begin a record, or go on with one that was interrupted."""
    if path.is_file():
        record = None
        with suppress(InputError):
            record = open_record(path)
        if record and record.origin == "by-eye" and unfinished(record):
            begun = open_options(record) or {}
            if (per_channel and not begun.get("per_channel")) or (curve and not begun.get("curve")):
                raise InputError(
                    f"{path} was begun with other flags. Leave them out, or choose another name."
                )
            resume(path, screen)
            return
    check_new(path)
    sit(path, calibration_options(per_channel, curve, screen or 0))


def offer_by_eye(reason: str, path: Path | None, screen: int) -> bool:
    """Ask a person at the terminal whether to calibrate by eye instead, and say whether that was done."""
    if not attended() or not has_display():
        return False
    path = path or DEFAULT_RECORD
    out.print(f"{reason}\nWith no meter, gamma can be calibrated by eye, in about ten minutes.")
    try:
        wanted = input(f"Calibrate by eye into {path}? [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False
    if wanted:
        calibrate(path, screen, per_channel=False, curve=False)
    return wanted
