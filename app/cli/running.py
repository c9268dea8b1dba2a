"""Starting, resuming and ending a run."""

import shlex
import signal
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from threading import Event

from photopic.cli.rigs import OpenRig, attended, check_meter, meter_driver, real_rig
from photopic.cli.summary import print_summary
from photopic.cli.terminal import out, progress_bar
from photopic.cli.virtual_rig import find_display, virtual_rig
from photopic.formats.exporting import check_replaceable, write_export
from photopic.formats.targets import read_targets
from photopic.formats.writers.export import Export
from photopic.formats.writers.spreadsheet import searches_csv
from photopic.gui.launch import start_watcher
from photopic.measure.analysis import current_fit, record_warnings
from photopic.measure.files import write_atomically
from photopic.measure.job import run_job
from photopic.measure.plan import Plan, Settings, make_plan, merge
from photopic.measure.progress import duration_text, planned_readings
from photopic.measure.record.model import Record
from photopic.measure.record.store import RecordWriter, check_new, new_record, open_record
from photopic.measure.scheduler import RunStopped
from photopic.solvers.errors import InputError
from photopic.solvers.search.methods import find_method
from photopic.solvers.search.result import Target


def _beside(record: Path) -> tuple[Path, Path]:
    """Where a finished run puts its gamma table and its colours."""
    return record.with_name(f"{record.stem}-gamma.mat"), record.with_name(f"{record.stem}-colours.csv")


def check_settings(plan: Plan) -> list[Target]:
    """Check all that can be checked without the hardware, and read the targets."""
    find_method(plan.search.method)
    check_meter(plan, needs_colour=bool(plan.search.targets))
    if plan.virtual.display:
        find_display(plan.virtual.display)
    if plan.out:
        check_new(Path(plan.out))
        for path in _beside(Path(plan.out)):
            check_replaceable(path)
    return read_targets(Path(plan.search.targets)) if plan.search.targets else []


def print_estimate(plan: Plan, targets: list[Target]) -> None:
    each = plan.screen.settle + meter_driver(plan).seconds
    count = sum(planned_readings(plan).values())
    out.print(
        f"{count} readings, about {duration_text(count * each)} at {each:.2g} s each ({plan.preset} preset)."
    )
    if targets:
        more = len(targets) * find_method(plan.search.method).usual
        out.print(
            f"Targets: {len(targets)} in {targets[0].space}, which usually take {more} more, "
            f"about {duration_text(more * each)}."
        )
    if plan.warmup == "auto":
        out.print("Warm-up comes first, and lasts until the display is steady.")
    elif plan.warmup != "off":
        out.print(f"Warm-up comes first, and lasts {plan.warmup:g} min.")


@contextmanager
def _signals_set(stop: Event) -> Iterator[None]:
    """Ctrl-C lets the reading in progress finish and be saved."""
    earlier = {
        number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def open_rig(plan: Plan, earlier: Record | None, pace: float = 0.0) -> AbstractContextManager[OpenRig]:
    return virtual_rig(plan, earlier, pace) if plan.virtual.display else real_rig(plan)


def _measure(plan: Plan, opened: OpenRig, writer: RecordWriter, watch: bool) -> None:
    with ExitStack() as stack:
        stack.enter_context(_signals_set(opened.rig.stop))
        writer.begin()
        if watch and opened.spare_screen is not None:
            watcher = start_watcher(writer.path, opened.spare_screen)
            if not attended():  # nobody is there to close it
                stack.callback(watcher.wait)
                stack.callback(watcher.kill)
        try:
            run_job(plan, opened.rig, writer, stack.enter_context(progress_bar(plan, writer.record)))
        except RunStopped as stop:
            raise RunStopped(
                f"{stop}\nThe {len(writer.record.readings)} readings so far are kept. "
                f"Go on with: photopic resume {shlex.quote(writer.path.as_posix())}"
            ) from None


def _finish(path: Path, record: Record) -> None:
    out.print()
    print_summary(path, record)
    fit = current_fit(record)
    table, colours = _beside(path)
    usage = write_export("ptb", Export(path, record, fit, record_warnings(record, fit), table))
    files = {path: "every reading, and the fits", table: "the gamma table"}
    if record.searches:
        write_atomically(colours, searches_csv(record))
        files[colours] = "the code for each colour"
    out.print("\nFiles written", style="bold")
    for file, content in files.items():
        out.print(f"  {file}: {content}")
    out.print("\nIn Psychtoolbox", style="bold")
    out.print("\n".join(f"  {line}" for line in usage))


def start(plan: Plan, targets: list[Target], *, watch: bool, pace: float = 0.0) -> None:
    if not plan.out:
        raise InputError("The record has no name. Give one with --out, such as --out run.h5.")
    with open_rig(plan, None, pace) as opened:
        record = new_record("virtual" if plan.virtual.display else "measured", plan.screen.bits, opened.setup)
        record.plan, record.targets = plan.model_dump(), targets
        with RecordWriter(Path(plan.out), record) as writer:
            _measure(plan, opened, writer, watch)
    _finish(writer.path, record)


def extend(path: Path, flags: Settings, *, watch: bool, targets: Sequence[Target] = ()) -> None:
    """Do what a record lacks under its own settings, changed by `flags`. It may have any origin."""
    with RecordWriter(path) as writer:
        record = writer.record
        plan = make_plan(flags=merge(record.plan or {"screen": {"bits": record.bits}}, flags))
        find_method(plan.search.method)
        check_meter(plan, needs_colour=bool(targets))
        if targets and record.fit:
            record.fit.colour_model()
        if targets and record.relative:
            raise InputError(
                f"{path} is in relative luminance, and a search needs cd/m². Use `photopic run`."
            )
        with open_rig(plan, record) as opened:
            record.plan = plan.model_dump()
            record.targets += targets
            _measure(plan, opened, writer, watch)
    _finish(path, record)


def resume(path: Path, flags: Settings, *, watch: bool) -> None:
    record = open_record(path)
    if record.origin == "by-eye" and not record.fit:
        raise InputError(f"{path} is a calibration by eye. Go on with it by `photopic by-eye --out {path}`.")
    if record.origin == "imported" and not record.plan:
        raise InputError(
            f"{path} was imported, so it has no run to go on with. Start one with `photopic run`."
        )
    if record.status == "complete":
        _finish(path, record)
    else:
        extend(path, flags, watch=watch)
