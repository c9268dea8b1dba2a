"""Printing. Users' text is never read as markup."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from photopic.measure.plan import Plan
from photopic.measure.progress import ProgressCounter
from photopic.measure.record.model import Reading, Record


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


def print_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        out.print(f"Warning: {warning}", style="yellow")


@contextmanager
def progress_bar(plan: Plan, record: Record) -> Iterator[Callable[[Reading], None]]:
    """Yields what to call after each reading. A log file gets a line now and then instead of a bar."""
    counter = ProgressCounter(plan)
    columns = (
        TextColumn("{task.description:<22}"),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("{task.fields[left]}"),
    )
    logged = None
    with Progress(
        *columns,
        console=out,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not out.is_terminal,
    ) as bar:
        task = bar.add_task("starting", left="")

        def advance(_: Reading) -> None:
            nonlocal logged
            now = counter.update(record)
            bar.update(
                task, description=now.activity, completed=now.done, total=now.total, left=now.time_left
            )
            stage = (now.activity, 5 * now.done // now.total)
            if not out.is_terminal and stage != logged:
                logged = stage
                out.print(f"{now.done:>5} of {now.total}  {now.activity}  {now.time_left}".rstrip())

        yield advance
