"""Whether a display is still as its record says, or is linear with the record's table loaded."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

from photopic.drivers.meter import MeterError
from photopic.drivers.screens.screen import ScreenError
from photopic.formats.text.lines import Heading, Text, number, record_heading, table, warning_lines
from photopic.formats.writers.check_history import add_to_history, check_history, history_path
from photopic.measure.findings import Assessment
from photopic.measure.measurements import check, linearity, settling, warmup
from photopic.measure.measurements.check import Check, Checked
from photopic.measure.measurements.linear_check import LinearCheck
from photopic.measure.plan import Plan
from photopic.measure.record.model import Reading, Record
from photopic.measure.record.store import MemoryWriter, RecordWriter, timestamp
from photopic.measure.results.baseline import Baseline, Tolerances
from photopic.measure.scheduler import RunStopped, StoppedByUser
from photopic.service.caller import Caller
from photopic.service.flags import Flags, plan_again
from photopic.service.rig.meters import meter_driver
from photopic.service.rig.reopening import (
    count_towards,
    finished_fit,
    rig_findings,
    same_meter,
    scheduled,
    unrecorded,
)
from photopic.service.runs.notify import Notifier
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding


@dataclass(frozen=True)
class CheckResult:
    path: Path
    record: Record  # that it was checked against
    readings: list[Reading]
    found: Checked
    warnings: list[Finding]  # of the rig
    plan: Plan
    kind: type[Check]

    @property
    def assessment(self) -> Assessment:
        return Assessment([*self.found.findings, *self.warnings])

    @property
    def outcome(self) -> str:
        found = self.found
        if found.passed:
            said = f"PASS: {self.kind.why_passed(found)}"
        else:
            said = f"FAIL: {self.kind.why_failed(found).rstrip('.')}. {found.findings[0].advice}"
        return said + " The display and the meter were virtual." * (self.record.origin == "virtual")

    def lines(self) -> Text:
        found, rows = self.found, []
        yield record_heading(self.path, self.record, f"made {self.record.created[:10]}")
        black = number(found.black, ".3g")
        yield f"{len(self.readings)} readings. White {found.white:.4g} cd/m², black {black} cd/m²."
        for one in found.figures:
            unit, form = check.UNITS[one.kind]
            limit = f"{one.tolerance:g}" + f" ({one.limit:{form}} with noise)" * (one.limit > one.tolerance)
            rows.append([one.name, one.change_text, limit, unit, "pass" if one.passed else "FAIL"])
        yield from table(self.kind.title, ["", self.kind.figure_name, "tolerance", "in", ""], rows)
        yield from ["", *found.notes, *warning_lines(self.warnings)]
        yield from [f"History: {history_path(self.path)}", Heading(self.outcome)]


def _measure(
    log: MemoryWriter, baseline: Baseline, plan: Plan, within: Tolerances, caller: Caller, kind: type[Check]
) -> tuple[Checked, list[Finding]]:
    if meter_driver(plan.meter.name).by_hand and not (caller.confirmed or plan.virtual.display):
        raise InputError("Typed readings need someone at a terminal. Run it there, or name another --meter.")
    with scheduled(plan, baseline.record, log, caller, keep_ramp=kind.table_loaded) as (scheduler, opened):
        procedure = kind(baseline, within, plan.screen.top, same_meter=same_meter(baseline.record, opened))
        try:
            warmup.measure(scheduler, plan.warmup, plan.warmup_limit)
            settling.measure(scheduler, plan.screen.settle)
            count_towards(2 + len(procedure.patches), scheduler, opened)
            # Under this step a typed reading can be taken back.
            found = scheduler.perform(lambda: procedure.run(partial(scheduler.measure, step=linearity.STEP)))
        except (MeterError, ScreenError) as error:
            raise RunStopped(str(error)) from error
        # A straight line is the same by any meter, and another window is what is being tried.
        other_rig = () if kind.table_loaded else rig_findings(baseline.record, opened)
        return found, [*log.record.warnings, *other_rig]


def _history_row(found: Checked, kind: type[Check]) -> dict[str, object]:
    """Of each kind of figure, the largest."""
    largest = {
        one.kind: round(one.change, 5) for one in sorted(found.figures, key=lambda one: abs(one.change))
    }
    outcome = {
        "outcome": "pass" if found.passed else "fail",
        "reason": f"{kind.history_note} {kind.why_failed(found)}".strip(),
    }
    return {**outcome, "white_Y": found.white, "black_Y": found.black, **largest}


def _check(
    path: Path, flags: Flags, tolerances: dict[str, float], caller: Caller, kind: type[Check]
) -> CheckResult:
    def remember(row: dict[str, object]) -> list[Finding]:
        """Returns a warning if it could not, since the result itself must still come out."""
        row |= {f"{name}_tolerance": value for name, value in asdict(within).items()}
        row |= {"date": timestamp(), "origin": record.origin, "record_created": record.created}
        row |= {"readings": len(log.record.readings), "meter": meter_driver(plan.meter.name).title}
        try:
            add_to_history(history, row)
        except OSError as error:
            message = f"{history} could not be added to: {error.strerror}."
            return [Finding("history", message, "Is it open elsewhere?", "note")]
        return []

    with RecordWriter(path) as held:
        record, history = held.record, history_path(path)
        baseline = Baseline(record, finished_fit(path, record))
        within = replace(baseline.tolerances, **tolerances)
        plan = plan_again(record, flags, bits=kind.bits or record.bits)
        log = unrecorded(held, plan.screen.bits)
        check_history(history)
        try:
            found, warnings = _measure(log, baseline, plan, within, caller, kind)
        except (RunStopped, MeterError, ScreenError) as error:
            remember({"outcome": "stopped", "reason": " ".join(str(error).split())})
            raise
        warnings += remember(_history_row(found, kind))
        return CheckResult(path, record, log.record.readings, found, warnings, plan, kind)


def check_display(
    path: Path, flags: Flags, caller: Caller, *, linear: bool = False, **tolerances: float
) -> CheckResult:
    """Whoever asked is told of any end but one that a person ordered."""
    notifier, title = Notifier(Flags(notify=flags.notify).plan().notify), f"Photopic: check of {path.name}"
    notifier.check()
    try:
        result = _check(path, flags, tolerances, caller, LinearCheck if linear else Check)
        passed, message = result.found.passed, "\n".join([result.outcome, *map(str, result.warnings)])
        notifier.send("done" if passed else "failed", f"{title} {'passed' if passed else 'failed'}", message)
        return result
    except (RunStopped, InputError, MeterError, ScreenError) as error:
        if not isinstance(error, StoppedByUser):
            notifier.send("failed", f"{title} could not be made", str(error))
        raise
    finally:
        caller.tell(*notifier.close(), kind="error")
