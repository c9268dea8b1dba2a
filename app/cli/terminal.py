"""The terminal: printing, and the person at it. Users' text is never read as markup."""

import json
import os
import select
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, redirect_stdout, suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeVar, cast

from rich import progress
from rich.console import Console

from photopic.cli.troubles import Troubles, share_a_place
from photopic.drivers.machine.console import input_mode, without_quick_edit
from photopic.formats.text.lines import Caution, Heading, Result
from photopic.gui.launch import by_eye_window, live_plots
from photopic.measure.progress import Progress
from photopic.measure.record.model import Event
from photopic.measure.scheduler import RunStopped
from photopic.service.caller import Caller, Cancelled, ReadingEvent, event_line
from photopic.service.flags import Flags

QUEUE_SECRET = "PHOTOPIC_QUEUE_SECRET"  # by which a queue gives all its runs one address
R = TypeVar("R", bound=Result)


class _Forgiving:
    """A stream whose loss, by a closed terminal, a broken pipe or a full disk, ends no run."""

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def _stream(self) -> Any:
        return getattr(sys, self._name)  # looked up each time, since it may be redirected

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:  # what is still buffered would fail again as Python exits
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())

    def flush(self) -> None:
        """Every write has done so."""


def _console(stream: str) -> Console:
    file = cast(IO[str], _Forgiving(stream))
    return Console(file=file, markup=False, highlight=False, emoji=False, soft_wrap=True)


out, errors = _console("stdout"), _console("stderr")


def show(lines: Iterable[str]) -> None:
    for line in lines:
        out.print(line, style={Heading: "bold", Caution: "yellow"}.get(type(line)))


def show_json(value: object) -> None:
    """JSON has no NaN or infinity, so they become null."""
    print(json.dumps(json.loads(json.dumps(value, default=asdict), parse_constant=lambda _: None), indent=2))


def show_result(result: R, to_json: Callable[[R], object], as_json: bool) -> None:
    if as_json:
        show_json(to_json(result))
    else:
        show(result.lines())


def attended() -> bool:
    if sys.stdin is None or not sys.stdin.isatty():
        return False
    return sys.platform != "win32" or input_mode() is not None  # there NUL passes for a terminal too


def enter_pressed() -> bool:
    """Never waits. A thread left waiting on the terminal would swallow the answer to the next question."""
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.kbhit() and msvcrt.getwch() == "\r"
    ready = bool(select.select([sys.stdin], [], [], 0)[0])
    if ready and not sys.stdin.readline():
        raise EOFError
    return ready


class _Printer:
    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._stage = stack, ("", 0)
        self._bar: progress.Progress | None = None
        self.troubles = Troubles()

    def _advance(self, now: Progress) -> None:
        """A log file gets a line now and then instead of a bar."""
        if not out.is_terminal:
            before, self._stage = self._stage, (now.activity, 5 * now.done // now.total)
            show([str(now)] * (before != self._stage))
            return
        if not self._bar:
            columns = (
                "{task.description:<22}",
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                "{task.fields[left]}",
            )
            bar = progress.Progress(
                *columns, console=out, transient=True, redirect_stdout=False, redirect_stderr=False
            )
            self._bar = self._stack.enter_context(bar)
            bar.add_task("", left="")
        self._bar.update(
            self._bar.task_ids[0],
            description=now.activity,
            completed=now.done,
            total=now.total,
            left=now.time_left,
        )

    def __call__(self, told: Event) -> None:
        if not (event := self.troubles.news_in(told)):
            return
        if isinstance(event, ReadingEvent):
            self._advance(event.progress)
        elif event.kind == "error":
            errors.print(event.message, style="red")
        elif event.kind == "request":
            out.print(f"{event.message} Then press Enter.")
        elif event.kind not in ("start", "stop", "done"):  # the closing words have these
            show([event_line(event)])


@contextmanager
def terminal(flags: Flags | None = None, *, watch: bool = False, as_json: bool = False) -> Iterator[Caller]:
    """With `as_json`, whatever is said meanwhile goes to standard error."""
    address = flags.address() if flags else None
    if address and (secret := os.environ.pop(QUEUE_SECRET, "")):
        address = replace(address, secret=secret, queued=True)
    enter = enter_pressed if attended() else None
    plots = partial(live_plots, stay=attended()) if watch else None
    with redirect_stdout(sys.stderr) if as_json else nullcontext(), ExitStack() as stack:
        stack.enter_context(without_quick_edit())
        printer = _Printer(stack)
        try:
            yield Caller(printer, enter, address, plots, by_eye_window, owns_signals=True)
        except Cancelled:
            raise KeyboardInterrupt from None
        except RunStopped as stop:
            if share_a_place() and (rest := printer.troubles.unsaid(str(stop))) != str(stop).strip():
                raise RunStopped(f"Stopped. {rest}".strip()) from stop
            raise
