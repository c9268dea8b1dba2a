"""The plan as it is being edited, and as a file. This module does not load Qt."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

import tomli_w

from photopic.drivers.disk import write_atomically
from photopic.measure.files import check_writable
from photopic.measure.plan import PATHS, Settings, make_plan, read_plan_file
from photopic.measure.record.store import is_record
from photopic.solvers.errors import InputError

FIRST_SETTINGS: Settings = {"preset": "standard", "delay": 10.0, "meter": {"name": "cs100a"}}


def free_record(folder: Path, stem: str = "") -> Path:
    stem = stem or f"display-{date.today()}"
    names = (folder / (f"{stem}.h5" if number == 1 else f"{stem}-{number}.h5") for number in count(1))
    return next(name for name in names if not name.exists())


def typed_path(name: str) -> Path:
    with suppress(RuntimeError):  # as for ~nobody
        return Path(name).expanduser().absolute()
    return Path(name).absolute()


def pasted_file(plan: Path) -> Path:
    return plan.with_name(f"{plan.stem}-pasted.csv")


@dataclass
class Draft:
    """It holds only what was chosen, so the preset gives the rest. A key is dotted, as in "meter.port"."""

    settings: Settings
    pasted: str = ""  # targets, which count where no file of them is named

    @classmethod
    def read(cls, path: Path) -> "Draft":
        settings = read_plan_file(path.absolute())
        make_plan(flags=settings)
        return cls(settings)

    def get(self, key: str, default: Any = None) -> Any:
        section, _, name = key.rpartition(".")
        holder = self.settings.get(section) if section else self.settings
        return holder.get(name, default) if isinstance(holder, dict) else default

    def set(self, key: str, value: Any) -> None:
        """None takes a setting away."""
        section, _, name = key.rpartition(".")
        holder = self.settings.setdefault(section, {}) if section else self.settings
        holder[name] = value
        if value is None:
            del holder[name]
        if section and not holder:
            del self.settings[section]

    def without(self, *keys: str) -> "Draft":
        other = deepcopy(self)
        for key in keys:
            other.set(key, None)
        return other

    def text(self) -> str:
        return tomli_w.dumps(self.settings)

    def anchored(self) -> "Draft":
        """A name that was typed is relative to the current folder, and one in a plan file to that file."""
        other = deepcopy(self)
        for key in map(".".join, PATHS):
            if name := self.get(key):
                other.set(key, str(typed_path(name)))
        return other

    def write(self, path: Path) -> Path:
        """Pasted targets go into a file beside the plan."""
        check_writable(path)
        if is_record(path):
            raise InputError(f"{path} is a record, and a record is never overwritten. Choose another name.")
        written = self.anchored()
        if self.pasted.strip() and not self.get("search.targets"):
            write_atomically(pasted_file(path), self.pasted.encode())
            written.set("search.targets", pasted_file(path).name)
        write_atomically(path, written.text().encode())
        return path
