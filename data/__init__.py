"""Files that ship with Photopic: presets, virtual displays, painters and standard tables."""

import tomllib
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import NDArray


def names(folder: str) -> list[str]:
    """The TOML files of a folder, without their endings."""
    entries = (files(__name__) / folder).iterdir()
    return sorted(entry.name.removesuffix(".toml") for entry in entries if entry.name.endswith(".toml"))


def read_text(folder: str, name: str) -> str:
    return (files(__name__) / folder / name).read_text(encoding="utf-8")


def read_toml(folder: str, name: str) -> dict[str, Any]:
    return tomllib.loads(read_text(folder, f"{name}.toml"))


def read_standard(name: str) -> NDArray[np.float64]:
    """One of the tables that standards/NOTICE.md describes."""
    return np.loadtxt(read_text("standards", f"{name}.csv").splitlines(), delimiter=",")
