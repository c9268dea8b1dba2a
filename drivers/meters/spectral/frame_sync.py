"""Meters that expose for whole frames of the display, and may fail to."""

from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace

from photopic.drivers.meter import GarbledReply, Measurement, Quality
from photopic.drivers.meters.wired import WiredMeter


class NoFrameSync(GarbledReply):
    """The meter could not keep to the display's rate."""


class FrameSyncMeter(WiredMeter):
    @abstractmethod
    def _set_frame_sync(self, hertz: float | None) -> None:
        """None turns it off."""

    @abstractmethod
    def _take(self) -> Measurement: ...

    @property
    def _frame_sync(self) -> str:
        """For the record."""
        return f"{self._options.refresh:g} Hz" if self._options.refresh else "off"

    def _measure(self) -> Measurement:
        with suppress(NoFrameSync):
            return self._take()
        self._warn_once(
            "The meter cannot synchronise to some patches, and reads those without. Check meter.refresh."
        )
        self._set_frame_sync(None)
        found = self._take()
        self._set_frame_sync(self._options.refresh)
        return replace(found, quality=Quality.DIM) if found.quality is Quality.OK else found
