"""How two records were made differently."""

from dataclasses import dataclass
from typing import Any

from photopic.measure.record.model import Record

PATCH = ("area", "surround", "settle")
WIRING = ("address", "port")  # they change when a cable is moved, and no reading does


@dataclass(frozen=True)
class SetupDifference:
    part: str
    setting: str  # empty where the part has only one
    old: Any  # None if that record does not have it
    new: Any


def known(value: Any) -> Any:
    """Imports write "unknown" for what their file does not say."""
    return None if value in ("", "unknown") else value


def _parts(record: Record) -> dict[str, dict[str, Any]]:
    """A part of which the record knows nothing is empty."""
    setup, patch = record.setup, record.plan.get("screen", {})
    display = known(setup.get("source", {}).get("display"))
    meter = {name: value for name, value in setup.get("meter", {}).items() if name not in WIRING}
    ramp = setup.get("machine", {}).get("video_ramp")
    here = record.origin != "imported"  # an import knows only the computer that read the file
    return {
        "origin": {"": record.origin},
        "bits": {"": record.bits},
        "meter": meter if known(meter.get("model")) else {},
        "screen": setup.get("screen") or ({"model": display} if display else {}),
        "video ramp": {"": ramp["state"]} if ramp else {},
        "patch": {name: patch[name] for name in PATCH if name in patch and here},
        "computer": setup.get("computer", {}) if here else {},
        "notes": {"": record.plan.get("notes") or None},
    }


def setup_differences(old: Record, new: Record) -> list[SetupDifference]:
    before, after = _parts(old), _parts(new)
    return [
        SetupDifference(part, setting, before[part].get(setting), after[part].get(setting))
        for part in before
        if before[part] and after[part]
        for setting in before[part] | after[part]
        if before[part].get(setting) != after[part].get(setting)
    ]


def unrecorded_parts(old: Record, new: Record) -> list[str]:
    """Those that may differ unseen."""
    before, after = _parts(old), _parts(new)
    return [part for part in before if not (before[part] and after[part])]
