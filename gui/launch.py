"""Opening the windows that a service needs, each in a process of its own. This module does not load Qt."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from photopic.drivers.program import detached
from photopic.drivers.screens.launch import module_command, unscaled_environment, why_no_window
from photopic.drivers.screens.screen import ScreenError
from photopic.measure.by_eye.session import Options
from photopic.solvers.errors import InputError


@contextmanager
def live_plots(record: Path, screen: int, *, stay: bool = False) -> Iterator[None]:
    """They never hold up the run. They `stay` after it for someone who is there to close them."""
    nowhere = subprocess.DEVNULL
    command = module_command("gui.watch_window", record.resolve(), screen)
    window = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, **detached())
    try:
        yield
    finally:
        if not stay:
            window.kill()
            window.wait()


def by_eye_window(path: Path, options: Options) -> None:
    command = module_command("gui.by_eye", path.resolve(), json.dumps(options))
    with tempfile.TemporaryFile() as said, tempfile.TemporaryFile() as stderr:
        # The window leaves when its input ends, as it does after Ctrl-C or if this process is killed.
        with (
            subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=said,
                stderr=stderr,
                env=unscaled_environment(),
                **detached(),
            ) as window,
            suppress(KeyboardInterrupt),
        ):
            while window.poll() is None:  # on Windows, Ctrl-C does not reach wait()
                time.sleep(0.05)
        window.wait()
        said.seek(0)
        stderr.seek(0)
        for line in said:
            if line.startswith(b'{"error"'):  # graphics drivers print here too
                raise InputError(json.loads(line)["error"])
        if window.returncode:
            raise ScreenError(why_no_window(stderr.read().decode(errors="replace")))
