"""Printing. Users' text is never read as markup."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from photopic.measure.plan import Plan
from photopic.measure.progress import ProgressCounter
from photopic.measure.record.model import Reading, Record

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
errors = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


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
    with Progress(*columns, console=out, transient=True, disable=not out.is_terminal) as bar:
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
