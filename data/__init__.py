"""Files that ship with Photopic: presets and virtual displays."""

import tomllib
from importlib.resources import files
from typing import Any


def names(folder: str) -> list[str]:
    """The TOML files of a folder, without their endings."""
    entries = (files(__name__) / folder).iterdir()
    return sorted(entry.name.removesuffix(".toml") for entry in entries if entry.name.endswith(".toml"))


def read_toml(folder: str, name: str) -> dict[str, Any]:
    return tomllib.loads((files(__name__) / folder / f"{name}.toml").read_text(encoding="utf-8"))
