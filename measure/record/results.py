"""The results of a record's measurements. They are typed in use, and JSON on disk."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, Generic, TypeVar

from photopic.solvers.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class ResultKey(Generic[T]):
    """A result's name in the record and in `show --json`, and its type."""

    name: str
    type: type[T]


FIRST_PLAN = ResultKey("first_plan", dict[str, Any])  # kept here while an addition's own plan serves


@cache
def _adapter(key: ResultKey[Any]) -> Any:
    from pydantic import TypeAdapter  # it is slow to load, and most scripts need no result

    return TypeAdapter(key.type)


@dataclass
class Results:
    document: dict[str, Any] = field(default_factory=dict)  # as it is stored

    def __contains__(self, key: ResultKey[Any]) -> bool:
        return key.name in self.document

    def get(self, key: ResultKey[T]) -> T | None:
        try:
            return _adapter(key).validate_python(self.document[key.name]) if key in self else None
        except ValueError:
            raise InputError(f"The record's result '{key.name}' is damaged. Copy the record again.") from None

    def set(self, key: ResultKey[T], result: T | None) -> None:
        """None takes it away."""
        if result is None:
            self.document.pop(key.name, None)
        else:
            self.document[key.name] = _adapter(key).dump_python(result)

    def retire(self, key: ResultKey[Any]) -> None:
        """Keep a result among the earlier ones of its name, so that a new one loses nothing."""
        if key in self:
            self.document.setdefault(f"earlier_{key.name}", []).append(self.document.pop(key.name))
