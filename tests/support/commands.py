"""Running the `photopic` command."""

import io
import json
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from unittest.mock import patch

from photopic.cli.main import main
from support.machine import COMMAND
from support.terminal import OWN_CONSOLE


def photopic(*arguments, status=0, errors=None):
    """Run the command in this process, which saves its start-up. A traceback fails the test.

    A `status` of None is for a check that may pass or fail.
    """
    text = io.StringIO()
    words = ["photopic", *map(str, arguments)]
    with (
        patch.multiple(sys, argv=words, stdin=io.StringIO()),
        redirect_stdout(text),
        redirect_stderr(errors or text),
    ):
        try:
            main()
            code = 0
        except SystemExit as end:
            code = end.code or 0
    assert code == status or (status is None and code in (0, 1)), text.getvalue()
    return text.getvalue()


def refused(*arguments):
    """The message for bad input."""
    return photopic(*arguments, status=2)


def answered(*arguments, status=0):
    """With --json, for which standard output must hold nothing else."""
    return json.loads(photopic(*arguments, "--json", status=status, errors=io.StringIO()))


def shown(record):
    return json.loads(photopic("show", record, "--json"))


@contextmanager
def started(*arguments, env=None):
    """The installed command in a process of its own."""
    with subprocess.Popen(
        [COMMAND, *map(str, arguments)],
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **OWN_CONSOLE,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(process, status=0):
    text, _ = process.communicate(timeout=120)
    assert process.returncode == status, text
    assert "Traceback" not in text
    return text


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return found
