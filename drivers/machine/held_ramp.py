"""One screen's ramp, held at identity and then given back."""

from contextlib import suppress

import numpy as np

from photopic.drivers.machine.ramp import DesktopError, Ramp, VideoCard, identity, is_identity, load
from photopic.drivers.machine.saved_ramps import SavedRamps
from photopic.drivers.machine.status import Status

TURN_OFF = "Turn off night-light and colour-profile programs."
THROUGH_IT = "The results hold only while the same ramp is loaded, and a gamma table would replace it."


def _recover(card: VideoCard, saved: SavedRamps, name: str, status: Status) -> None:
    own = saved.read(name)
    if not is_identity(card.read(name)):
        status.note(f"A run on screen {name} had crashed. The video ramp loaded since then is kept.")
    elif own is None:
        status.note(f"A run on screen {name} had crashed, and its copy of the video ramp is damaged.")
    else:
        load(card, name, own)
        status.note(f"A run on screen {name} had crashed. The video ramp from before it was restored.")
    saved.forget(name)


def recover_after_crashes(card: VideoCard, saved: SavedRamps, status: Status) -> None:
    """On every screen of the desktop. A ramp that cannot be restored now stays saved for the next start."""
    with suppress(OSError), saved.turn():
        for name in saved.names():
            with suppress(OSError):
                if not saved.is_claimed(name):
                    _recover(card, saved, name, status)


class HeldRamp:
    def __init__(self, card: VideoCard, saved: SavedRamps, name: str, status: Status) -> None:
        """Reads the ramp, and changes nothing yet."""
        self._card, self._saved, self._name, self._status = card, saved, name, status
        self._own = self._expected = card.read(name)
        self.slots, self.was_identity, self.is_set = self._own.shape[1], is_identity(self._own), False

    def _save(self) -> None:
        with self._saved.turn():
            self._saved.claim(self._name)
            earlier = self._saved.read(self._name)  # of a live run, or of a crash that could not be undone
            self._own = self._card.read(self._name) if earlier is None else earlier
            self.was_identity = is_identity(self._own)
            if earlier is None:
                self._saved.write(self._name, self._own)

    def take(self) -> None:
        try:
            self._save()
        except OSError as error:
            self._status.note(f"The video ramp cannot be saved, so a crash would leave identity: {error}.")
        try:
            self._expected, self.is_set = load(self._card, self._name, identity(self.slots)), True
        except DesktopError as error:
            self._status.warn(f"The video ramp is not identity and cannot be set: {error}.", THROUGH_IT)

    def changed(self) -> bool:
        try:
            found = self._card.read(self._name)
        except DesktopError as error:
            self._status.warn(f"For part of the run the video ramp could not be checked: {error}.", TURN_OFF)
            return False
        if np.array_equal(found, self._expected):
            return False
        if self.is_set:
            self._set_again(found)
        else:
            self._expected = found
            self._warn_of_change("The video ramp changed during the run, so the readings may not agree.")
        return True

    def _set_again(self, found: Ramp) -> None:
        try:
            self._expected = load(self._card, self._name, identity(found.shape[1]))
        except DesktopError as error:
            self._warn_of_change(f"The video ramp was changed, and identity could not be set again: {error}.")
        else:
            self._warn_of_change("Another program changed the video ramp, and identity was set again.")

    def _warn_of_change(self, message: str) -> None:
        self._status.warn(message, TURN_OFF, "table-changed")

    def _restore(self) -> bool:
        try:
            if not np.array_equal(self._card.read(self._name), self._own):
                load(self._card, self._name, self._own)
        except DesktopError as error:
            self._status.note(f"The video ramp could not be restored: {error}. The next run tries again.")
            return False
        return True

    def give_back(self) -> None:
        """The last run to leave the screen restores its ramp."""
        try:
            with self._saved.turn():
                self._saved.release(self._name)
                if not self._saved.is_claimed(self._name) and self._restore():
                    self._saved.forget(self._name)
        except OSError:  # no state folder: the copy in memory will do
            self._saved.release(self._name)
            self._restore()
