"""Search methods from other packages, which see only the documented part of a task."""

from collections.abc import Callable
from importlib.metadata import entry_points

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Code, Floats
from photopic.solvers.errors import InputError
from photopic.solvers.search.task import SearchTask

GROUP = "photopic.search_methods"


class _Interrupted(BaseException):
    """Carries what ends a search, such as a spent budget or Esc, past the plug-in's own `except`s."""


class Search:
    """One target, as a search method is handed it. The method returns the code that it found.

    Attributes:
        target: The x, y and Y that are wanted, with Y in cd/m².
        top: The highest code.
        tolerance: The error that counts as reached, in percent.
        first_guess: The model's code for the target.
        rng: A seeded generator. Draw from no other, or a resumed search cannot reuse its readings.
    """

    def __init__(self, task: SearchTask) -> None:
        self._task = task
        self.target: Floats = task.target.copy()
        self.top: int = task.top
        self.tolerance: float = task.tolerance
        self.first_guess: Code = task.first_guess
        self.rng: np.random.Generator = task.rng

    def predict(self, code: ArrayLike) -> Floats:
        """Give the model's x, y and Y, with no reading.

        Args:
            code: Codes with shape (..., 3).
        """
        return self._task.predict(code)

    def measure(self, code: ArrayLike) -> Floats:
        """Show a code, and return the x, y and Y that the meter reads.

        A method that asks for more than 100 readings is ended, at the best code so far.

        Args:
            code: R, G and B, which are rounded to whole codes.

        Raises:
            ValueError: If the code is not three finite numbers.
        """
        whole = _checked(code)
        try:
            return self._task.measure(whole).copy()
        except Exception as error:
            raise _Interrupted(error) from None


def _checked(code: object) -> Floats:
    levels = np.asarray(code, dtype=float)
    if levels.shape != (3,) or not np.isfinite(levels).all():
        raise ValueError(f"a code is three numbers, not {code!r}")
    return levels


def installed() -> list[str]:
    return sorted(entry_points(group=GROUP).names)


def load(name: str) -> Callable[[SearchTask], Code]:
    def failure(verb: str, error: Exception) -> InputError:
        return InputError(f"The search method '{name}' {verb}: {error!r}. Mend its package.")

    try:
        method = entry_points(group=GROUP)[name].load()
    except Exception as error:  # another package's code may raise anything
        raise failure("cannot be loaded", error) from None

    def guarded(task: SearchTask) -> Code:
        try:
            return task.nearest_code(_checked(method(Search(task))))
        except _Interrupted as carried:
            raise carried.args[0] from None
        except Exception as error:
            raise failure("failed", error) from None

    return guarded
