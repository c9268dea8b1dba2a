"""A plan: every setting of a run. Flags override the plan file, which overrides the preset."""

import re
import secrets
import tomllib
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from photopic import data
from photopic.drivers.catalogue import DRIVERS
from photopic.drivers.screens.stimulus import Patch
from photopic.measure.display_tests.result import Name
from photopic.measure.files import decode, encoding_is_guessed, read_bytes
from photopic.solvers.arrays import Code, as_code
from photopic.solvers.cones.sensitivities import AGES, FIELDS, ConeObserver
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.names import did_you_mean, likely_names

Level = Annotated[float, Field(ge=0, le=1)]
Settings = dict[str, Any]

JUST_PASSED = timedelta(minutes=15)
PATHS = (("out",), ("search", "targets"), ("meter", "ccmx"))  # in a plan file these are relative to the file


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class MeterSettings(Section):
    name: str | None = None
    port: str | None = None
    unit: Literal["cd/m2", "fL"] = "cd/m2"
    rtscts: bool = False
    refresh: float | None = Field(default=None, ge=20, le=1000)
    display_type: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_]{1,2}$")
    ccmx: str | None = None

    @property
    def by_hand(self) -> bool:
        """Whether a person gives each reading."""
        return self.name in DRIVERS and DRIVERS[self.name].by_hand


class ScreenSettings(Section):
    number: int = Field(default=0, ge=0)
    bits: int = Field(default=8, ge=8, le=16)
    area: float = Field(default=1.0, gt=0, le=1)
    surround: Level | Annotated[list[Level], Field(min_length=3, max_length=3)] = 0.0
    settle: Annotated[float, Field(ge=0, le=600)] | Literal["auto"] = "auto"
    rest: float = Field(default=0.0, ge=0, le=600)
    spot: float = Field(default=0.0, ge=0, le=1)

    @field_validator("spot")
    @classmethod
    def _within_the_patch(cls, spot: float, known: ValidationInfo) -> float:
        if spot > known.data.get("area", 1):
            raise ValueError("it should be no larger than screen.area, or the meter would see the surround")
        return spot

    @property
    def top(self) -> int:
        """The highest code."""
        return (1 << self.bits) - 1

    def patch(self, code: Code, dither: float = 0.0) -> Patch:
        levels = self.surround if isinstance(self.surround, list) else [self.surround] * 3
        surround = as_code([round(level * self.top) for level in levels])
        return Patch(code, dither, self.area, surround=surround, top=self.top)

    @property
    def usual_settle(self) -> float:
        """Seconds, for use where the display's own time has not been measured."""
        return 1.0 if self.settle == "auto" else self.settle


class RampSettings(Section):
    levels: Annotated[int, Field(ge=5, le=1024)] | Literal["all"]
    grey_levels: Annotated[int, Field(ge=5, le=1024)] | Literal["all", 0]
    repeats: int = Field(ge=1, le=1000)
    end_repeats: int = Field(ge=1, le=1000)


class MixedSettings(Section):
    colours: int = Field(ge=0, le=100_000)


class SearchSettings(Section):
    targets: str | None = None
    method: str = "adaptive"
    tolerance: float = Field(default=1.0, gt=0)
    budget: int | None = Field(default=None, ge=1)
    background: Annotated[list[Annotated[float, Field(gt=0)]], Field(min_length=3, max_length=3)] | None = (
        None
    )
    field_degrees: float = Field(default=2.0, ge=FIELDS[0], le=FIELDS[1])
    age: float = Field(default=32.0, ge=AGES[0], le=AGES[1])

    @property
    def observer(self) -> ConeObserver:
        return ConeObserver(self.field_degrees, self.age)


class VerifySettings(Section):
    levels: int = Field(ge=2, le=200)
    contrast: bool = False


class DisplayTestSettings(Section):
    only: list[Name] = Field(default_factory=list)
    limiter: bool = False
    hold_minutes: float = Field(default=10.0, gt=0, le=600)
    hold_white: bool = False


class NotifySettings(Section):
    urls: list[str] = Field(default_factory=list)
    command: list[str] = Field(default_factory=list)


class VirtualSettings(Section):
    display: str | None = None
    noise: float = Field(default=1.0, ge=0, le=1000)
    faults: list[str] = Field(default_factory=list)


class Plan(Section):
    preset: str
    out: str | None = None
    notes: str = ""
    seed: int = Field(default_factory=lambda: secrets.randbelow(2**31), ge=0, lt=2**63)
    warmup: Annotated[float, Field(ge=0, le=1440)] | Literal["auto", "off"]
    warmup_limit: float = Field(default=120.0, gt=0, le=1440)
    delay: float = Field(default=0.0, ge=0, le=86400)
    start: str | None = None
    suspend_minutes: float = Field(default=30.0, ge=0, le=10080)
    fit: Literal["auto", "gog", "gogo", "spline"] = "auto"
    meter: MeterSettings = MeterSettings()
    screen: ScreenSettings = ScreenSettings()
    ramps: RampSettings
    mixed: MixedSettings
    search: SearchSettings = SearchSettings()
    verify: VerifySettings
    tests: DisplayTestSettings = DisplayTestSettings()
    virtual: VirtualSettings = VirtualSettings()
    notify: NotifySettings = Field(default=NotifySettings(), exclude=True, repr=False)  # it holds secrets

    @field_validator("start", mode="before")
    @classmethod
    def _time_of_day(cls, value: object) -> object:
        text = f"{value:%H:%M}" if isinstance(value, time) else value
        if text is not None and not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", str(text)):
            raise ValueError("it should be a time of day, such as 22:30")
        return text

    def start_after(self, now: datetime) -> datetime | None:
        """The next time that the clock shows `start`. One that has only just passed means now."""
        if self.start is None:
            return None
        hour, minute = map(int, self.start.split(":"))
        today = now.replace(hour=hour, minute=minute, second=0, microsecond=0)
        days = (today + timedelta(days=day) for day in (-1, 0, 1))
        start = next(day for day in days if day > now - JUST_PASSED)
        return start if start > now else None


def merge(under: Settings, over: Settings) -> Settings:
    """Lay one set of settings over another. None stands for a flag that was not given."""
    merged = dict(under)
    for key, value in over.items():
        if isinstance(value, dict):
            below = merged.get(key, {})
            merged[key] = merge(below, value) if isinstance(below, dict) else below
        elif value is not None:
            merged[key] = value
    return merged


def known_keys(model: type[BaseModel] = Plan, prefix: str = "") -> list[str]:
    keys = []
    for name, field in model.model_fields.items():
        keys.append(prefix + name)
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            keys += known_keys(field.annotation, f"{name}.")
    return keys


def _likely_keys(place: list[str], known: list[str]) -> list[str]:
    """A key may be misspelt, in the wrong section, or both. Its own section is the likeliest."""
    own_first = sorted(known, key=lambda key: key.split(".")[:-1] != place[:-1])
    others = {"settle": "settling", "port": "com device", "bits": "depth"}
    names = likely_names(place[-1], [key.split(".")[-1] for key in own_first], others)
    return [key for name in names for key in own_first if key.split(".")[-1] == name]


def _explain(error: ValidationError) -> str:
    known = known_keys()
    wrong: dict[str, list[str]] = {}
    unknown = []
    for fault in error.errors():
        place = [str(part) for part in fault["loc"]]
        if fault["type"] == "extra_forbidden":
            likely = _likely_keys(place, known)
            unknown.append(f"There is no setting '{'.'.join(place)}'.{did_you_mean(likely[:1])}")
            continue
        key = ".".join(place[:2]) if ".".join(place[:2]) in known else place[0]
        need = (
            f"be a section, [{key}]" if fault["type"] == "model_type" else fault["msg"].split(" should ")[-1]
        )
        value = "wrong" if key.startswith("notify") else repr(fault["input"])  # it may be a secret
        wrong.setdefault(f"The setting '{key}' is {value}, but should", []).append(need)
    return "\n".join(unknown + [f"{start} {', or '.join(needs)}." for start, needs in wrong.items()])


def check_plan(settings: Settings) -> Plan:
    try:
        return Plan.model_validate(settings)
    except ValidationError as error:
        raise InputError(_explain(error)) from None


def _plan_text(path: Path) -> str:
    if path.suffix == ".h5":
        raise InputError(
            f"{path} names a record, not a plan. For a new record put --out before it, "
            "and to go on with one use `photopic resume`."
        )
    content = read_bytes(path, limit=2**20)
    text = decode(content)
    if encoding_is_guessed(content) and (garbled := re.search(r"[^\x00-\x7f]{3,}", text)):
        raise InputError(
            f"{path} does not say its encoding, and some text came out as '{garbled[0]}'. Save it as UTF-8."
        )
    if not text.strip():
        raise InputError(f"{path} is empty. Check that it was saved, or leave it out and use flags.")
    return text


def _parse(text: str) -> Settings:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # text pasted from a web page has no-break spaces
        return tomllib.loads(text.replace("\xa0", " "))


def read_plan_file(path: Path) -> Settings:
    try:
        settings = _parse(_plan_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, a Windows path single ones, "
            "and a number a decimal point."
        ) from None
    for *sections, key in PATHS:
        holder = settings.get(sections[0]) if sections else settings
        if isinstance(holder, dict) and isinstance(holder.get(key), str):
            holder[key] = str(path.parent / Path(holder[key]).expanduser())
    return settings


def make_plan(file: Path | None = None, flags: Settings | None = None) -> Plan:
    chosen = merge(read_plan_file(file) if file else {}, flags or {})
    preset = chosen.setdefault("preset", "standard")
    if preset not in data.names("presets"):
        others = {"quick": "fast short", "standard": "default normal", "overnight": "night full long"}
        raise unknown_name("preset", str(preset), data.names("presets"), others)
    return check_plan(merge(data.read_toml("presets", preset), chosen))
