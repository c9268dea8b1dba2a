"""Octave's text format, which its `save` writes by default, also under the name .mat."""

import io
import math
from typing import Any

import numpy as np

from photopic.formats.tables.sheets import MOST_CELLS
from photopic.solvers.errors import InputError


class _Parser:
    def __init__(self, content: bytes) -> None:
        self._file = io.BytesIO(content.replace(b"\r\n", b"\n"))

    def line(self) -> str:
        """The next that is not blank, or "" at the end."""
        while (line := self._file.readline()) and not line.strip():
            pass
        return line.decode(errors="replace").strip()

    def keyword(self, *names: str) -> tuple[str, str]:
        name, _, value = self.line().removeprefix("#").partition(":")
        if name.strip() not in names:
            raise ValueError(f"'{names[0]}' is missing")
        return name.strip(), value.strip()

    def numbers(self, count: int) -> np.ndarray:
        words: list[str] = []
        while len(words) < count and (line := self.line()):
            words += line.replace("NA", "NaN").split()
        return np.array(words, dtype=float).reshape(count)

    def shape(self) -> tuple[list[int], bool]:
        """And whether the values follow row by row."""
        name, value = self.keyword("rows", "ndims")
        if name == "rows":
            shape = [int(value), int(self.keyword("columns")[1])]
        else:
            shape = [int(size) for size in self.numbers(int(value))]
        if math.prod(shape) > MOST_CELLS:
            raise InputError(
                f"it has an array past the limit of {MOST_CELLS:,} numbers. Save the calibration by itself"
            )
        return shape, name == "rows"

    def text(self) -> str:
        rows = range(int(self.keyword("elements")[1]))
        return "\n".join(
            self._file.read(int(self.keyword("length")[1])).decode(errors="replace") for _ in rows
        )

    def named(self) -> tuple[str, Any]:
        return self.keyword("name")[1], self.value()

    def struct(self, is_array: bool) -> Any:
        self.shape()
        fields = dict(self.named() for _ in range(int(self.keyword("length")[1])))
        if is_array:
            return [dict(zip(fields, items, strict=True)) for items in zip(*fields.values(), strict=True)]
        return fields

    def value(self) -> Any:
        kind = self.keyword("type")[1].removeprefix("global ")
        if kind.endswith("struct"):
            return self.struct(is_array=kind == "struct")
        if kind.endswith("string"):
            return self.text()
        if kind == "cell":
            return [self.named()[1] for _ in range(math.prod(self.shape()[0]))]
        if kind.endswith("range"):
            self.line()
            first, last, step = map(float, self.line().split()[:3])
            return first + step * np.arange(min(int((last - first) / step + 1e-9) + 1, MOST_CELLS))
        if kind.endswith("diagonal matrix"):
            return np.diag(self.numbers(min(self.shape()[0])))
        if kind.endswith("matrix") and "complex" not in kind and "sparse" not in kind:
            shape, by_rows = self.shape()
            return self.numbers(math.prod(shape)).reshape(shape, order="C" if by_rows else "F")
        if kind.endswith(("scalar", "bool")) and "complex" not in kind:
            return self.numbers(1)
        raise InputError(f"it holds a {kind[:30]}, which cannot be read from text. Save it again with -v7")


def octave_variables(content: bytes) -> dict[str, Any]:
    parser, variables = _Parser(content), {}
    while line := parser.line():
        if line.startswith("# name:"):
            variables[line.removeprefix("# name:").strip()] = parser.value()
    return variables
