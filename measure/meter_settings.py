"""The [meter] section of a plan."""

from typing import Literal

from photopic.measure.section import Section


class MeterSettings(Section):
    name: str | None = None
    port: str | None = None
    unit: Literal["cd/m2", "fL"] = "cd/m2"
    rtscts: bool = False
    ccmx: str | None = None
