"""Several plans, one after another. Each has a process of its own, so that no failure reaches the next."""

import subprocess
import sys
from collections import Counter
from datetime import datetime
from pathlib import Path
from threading import Event
from typing import NamedTuple

from photopic.cli.rig.opening import signals_set
from photopic.cli.runs.preflight import check_settings, print_estimate
from photopic.cli.terminal import errors, out
from photopic.measure.plan import Plan, Settings, make_plan
from photopic.measure.record.store import is_record, open_record
from photopic.solvers.errors import BAD_INPUT, STOPPED_EARLY, InputError

EARLIER = -1000  # no process ends with this
OUTCOMES = {0: "done", BAD_INPUT: "not started", STOPPED_EARLY: "stopped early", EARLIER: "done earlier"}


class Run(NamedTuple):
    words: list[str]
    start: datetime | None


def _read(file: Path, flags: Settings) -> Plan:
    plan = make_plan(file, flags)
    if not plan.out:
        raise InputError('It names no record. Add a line such as: out = "run.h5"')
    if not (plan.meter.name or plan.virtual.display):
        raise InputError("It names no meter. Add one to it, or give --meter.")
    return plan


def _command(file: Path, plan: Plan, options: dict[str, object]) -> Run | int:
    """A plan whose run was interrupted is resumed, so the same queue can be started again."""
    record = Path(str(plan.out))
    status = open_record(record).status if is_record(record) else None
    if status == "complete":
        out.print(f"{record} is complete already, and is left as it is.")
        return EARLIER
    if status == "interrupted":
        out.print(f"{record} was interrupted, and is resumed.")
        words = ["resume", str(record.absolute()), f"--notify={file}"]
        options = {"--port": options["--port"]}
    else:
        print_estimate(plan, check_settings(plan))
        words = ["run", str(file.absolute())]
    words += [f"{flag}={value}" for flag, value in options.items() if value is not None]
    return Run(
        words, (plan.start_after(datetime.now()) or datetime.min) if plan.start and not status else None
    )


def _prepare(files: list[Path], meter: str | None, port: str | None) -> list[Run | int]:
    """Each plan's command, or else its exit status. Faults are told now, while someone is there to read."""
    commands: list[Run | int] = []
    records: Counter[Path] = Counter()
    for file in files:
        out.print(str(file), style="bold")
        try:
            plan = _read(file, {"meter": {"name": meter, "port": port}})
            record = Path(str(plan.out)).resolve()
            records[record] += 1
            if records[record] > 1:
                raise InputError(f"An earlier plan writes {plan.out} too. Give each its own `out`.")
            commands.append(_command(file, plan, {"--meter": meter, "--port": port}))
        except InputError as error:
            errors.print(f"Error: {error}\nThe queue goes on without this plan.", style="red")
            commands.append(BAD_INPUT)
    return commands


def _run(words: list[str], stop: Event, *, first: bool) -> int:
    """Only the first run may ask anything: by the second, everyone has gone home."""
    command = [sys.executable, "-P", "-m", "photopic", *words]
    with subprocess.Popen(command, stdin=None if first else subprocess.DEVNULL) as process:
        while process.poll() is None and not stop.wait(0.1):
            pass
        if sys.platform != "win32":  # there it would kill, and Ctrl-C has reached the run already
            process.terminate()
    return process.returncode


def run_queue(files: list[Path], meter: str | None, port: str | None, *, watch: bool, dry_run: bool) -> int:
    """Returns the exit status: 0 if all were done, 3 if any can be resumed, and otherwise 2."""
    commands, stop = _prepare(files, meter, port), Event()
    if dry_run:
        return BAD_INPUT if BAD_INPUT in commands else 0
    statuses: list[int] = []
    started = 0
    with signals_set(stop):
        for file, command in zip(files, commands, strict=True):
            if isinstance(command, int) or stop.is_set():
                statuses.append(command if isinstance(command, int) else BAD_INPUT)
                continue
            out.print(f"\n{file}", style="bold")
            words = command.words + ["--no-watch"] * (not watch)
            if command.start and command.start < datetime.now():  # or it would wait for tomorrow
                words.append(f"--start={datetime.now():%H:%M}")
            statuses.append(_run(words, stop, first=not started))
            started += 1
    out.print("\nQueue", style="bold")
    for file, status in zip(files, statuses, strict=True):
        out.print(f"  {file}: {OUTCOMES.get(status, f'ended unexpectedly (status {status})')}")
    return STOPPED_EARLY if stop.is_set() or set(statuses) - {0, BAD_INPUT, EARLIER} else max(0, *statuses)
