"""The [meter] section of a plan."""

from typing import Literal

from pydantic import Field

from photopic.measure.section import Section


class MeterSettings(Section):
    name: str | None = None
    port: str | None = None
    unit: Literal["cd/m2", "fL"] = "cd/m2"
    rtscts: bool = False
    refresh: float | None = Field(default=None, ge=20, le=1000)
    display_type: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_]{1,2}$")
    ccmx: str | None = None
