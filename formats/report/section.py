"""What the page is made of. All of it is plain text, which the template escapes."""

from dataclasses import dataclass, field

from photopic.measure.record.model import Record


@dataclass(frozen=True)
class Picture:
    svg: bytes
    caption: str


@dataclass(frozen=True)
class Section:
    title: str
    lines: list[str] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    picture: Picture | None = None
    new_page: bool = False  # in print


def unit_of(record: Record) -> str:
    return "share of white" if record.relative else "cd/m²"
