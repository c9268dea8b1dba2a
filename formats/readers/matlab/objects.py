"""MAT files with objects in them, whose properties lie in a part of the file that scipy does not read."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from photopic.formats.tables.sheets import MOST_CELLS


def object_variables(content: bytes) -> dict[str, Any]:
    """Each object is a dict of its properties, and a MATLAB table one of its columns."""
    room = MOST_CELLS

    def plain(value: Any, inside: tuple[int, ...]) -> Any:
        nonlocal room
        room -= 1
        if room < 0:
            raise ValueError("its objects are too many")
        if id(value) in inside:  # a handle to its own owner
            return None
        inside = (*inside, id(value))
        if hasattr(value, "columns"):
            value = {str(name): value[name].to_numpy() for name in value.columns}
        value = getattr(value, "properties", value)
        if isinstance(value, dict):
            return {name: plain(item, inside) for name, item in value.items()}
        if not isinstance(value, np.ndarray) or value.dtype.kind in "biuf":
            return value
        items = np.asarray(value).ravel(order="F")
        if names := value.dtype.names:
            return [{name: plain(item[name], inside) for name in names} for item in items]
        if value.dtype.kind in "UT":
            return list(map(str, items)) or ""
        return [plain(item, inside) for item in items]

    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from matio import load_from_mat  # it loads pandas, which is slow

        (file := Path(folder, "objects.mat")).write_bytes(content)  # the reader takes nothing but a path
        return dict(plain(load_from_mat(file), ()))
