"""The flags that change a plan, and the plans of records that are measured again."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from photopic.drivers.screens.remote.address import Address
from photopic.measure.by_eye.result import screen_settings
from photopic.measure.measurements import settling
from photopic.measure.measurements.aim import has_begun
from photopic.measure.plan import Plan, Settings, make_plan, merge, read_plan_file
from photopic.measure.record.model import Record
from photopic.solvers.arrays import Triple
from photopic.solvers.errors import InputError

# Each flag that is no setting of the same name, with the one that it sets.
SETTINGS = {
    "meter": "meter.name",
    "port": "meter.port",
    "ccmx": "meter.ccmx",
    "screen": "screen.number",
    "bits": "screen.bits",
    "settle": "screen.settle",
    "targets": "search.targets",
    "method": "search.method",
    "background": "search.background",
    "field_degrees": "search.field_degrees",
    "age": "search.age",
    "verify_contrast": "verify.contrast",
    "spot": "screen.spot",
    "only": "tests.only",
    "hold_minutes": "tests.hold_minutes",
    "hold_white": "tests.hold_white",
}


@dataclass(frozen=True)
class Flags:
    """None leaves a setting as it is."""

    meter: str | None = None
    port: str | None = None
    ccmx: str | None = None
    out: str | None = None
    preset: str | None = None
    screen: int | None = None
    bits: int | None = None
    settle: float | str | None = None
    warmup: float | str | None = None
    delay: float | None = None
    start: str | None = None
    targets: str | None = None
    method: str | None = None
    background: Triple | None = None
    field_degrees: float | None = None
    age: float | None = None
    verify_contrast: bool | None = None
    seed: int | None = None
    notify: str | Settings | None = None  # a TOML file with that section, or the section
    notes: str | None = None
    spot: float | None = None
    only: str | None = None  # display tests, with commas between
    hold_minutes: float | None = None
    hold_white: bool | None = None
    # These two are no settings, so that no record or plan can open a port.
    painter: str | None = None
    listen: str | None = None

    def address(self) -> Address | None:
        """A new one, at which to wait for a remote painter."""
        if self.painter not in (None, "remote"):
            raise InputError(f"--painter is '{self.painter}', but the only one is 'remote'.")
        if self.listen is not None and not self.painter:
            raise InputError("--listen is for a remote painter. Add --painter remote, or leave it out.")
        return Address.parse(str(self.listen or "")) if self.painter else None

    def settings(self) -> Settings:
        given = vars(replace(self, painter=None, listen=None))
        given = {name: value for name, value in given.items() if value is not None}
        for name in {"settle", "warmup"} & set(given):
            with suppress(ValueError):
                given[name] = float(given[name]) if isinstance(given[name], str) else given[name]
        if isinstance(self.background, tuple):
            given["background"] = list(self.background)
        if isinstance(self.only, str):
            given["only"] = [name.strip() for name in self.only.split(",")]
        if isinstance(self.ccmx, str):
            given["ccmx"] = self.ccmx and str(Path(self.ccmx).absolute())
        if isinstance(self.notify, str):  # it holds secrets, so it is in no record and on no command line
            given["notify"] = read_plan_file(Path(self.notify)).get("notify")
        settings: Settings = {}
        for name, value in given.items():
            section, _, key = SETTINGS.get(name, name).rpartition(".")
            (settings.setdefault(section, {}) if section else settings)[key] = value
        return settings

    def plan(self, base: Path | Settings | None = None) -> Plan:
        """`base` is a plan's file, or its settings."""
        if isinstance(base, Path):
            return make_plan(base, self.settings())
        return make_plan(flags=merge(base or {}, self.settings()))


def stored_settings(record: Record, meter: str | None) -> Settings:
    """For use with that meter. A record may come from anyone, so it never names a command to run."""
    stored = {key: value for key, value in record.plan.items() if key != "notify"}
    if has_begun(record):  # its time to leave the room has been had
        stored.pop("delay", None)
    if meter not in (None, stored.get("meter", {}).get("name")):
        stored.pop("meter", None)  # its port, unit and correction are another meter's
    stored = stored or {"screen": {"bits": record.bits, **screen_settings(record)}}
    return {"tests": {"only": []}, **stored}  # a plan that names no display tests gets none from its preset


def plan_again(record: Record, flags: Flags, **screen: float) -> Plan:
    """The record's own meter, screen and settling time, with no warm-up, changed by `flags`."""
    stored = stored_settings(record, flags.meter)
    settle = settling.known_wait(record, make_plan(flags=stored).screen)
    return flags.plan(merge(stored, {"warmup": "off", "screen": {"settle": settle, **screen}}))
