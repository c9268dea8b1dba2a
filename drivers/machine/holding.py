"""Holding the machine still for a run: awake, with no screen saver, and with an identity video ramp."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

from photopic.drivers.machine import awake
from photopic.drivers.machine.held_ramp import THROUGH_IT, HeldRamp, recover_after_crashes
from photopic.drivers.machine.macos import MacCard
from photopic.drivers.machine.ramp import DesktopError, VideoCard
from photopic.drivers.machine.saved_ramps import SavedRamps
from photopic.drivers.machine.status import Status
from photopic.drivers.machine.windows import WindowsCard
from photopic.drivers.machine.x11 import X11Card

CARDS: dict[str, Callable[[], VideoCard]] = {"xcb": X11Card, "windows": WindowsCard, "cocoa": MacCard}


@dataclass
class Machine(Status):
    """Its notes and findings grow during the run, and as it is given back."""

    about: dict[str, Any] = field(default_factory=dict)  # for the record's set-up
    ramps: list[HeldRamp] = field(default_factory=list)

    def ramp_changed(self) -> bool:
        """Whether the ramp is not as at the last call. Identity is then set again.

        It stays true for as long as identity, once held, cannot be had back.
        """
        changes = [ramp.changed() for ramp in self.ramps]
        return any(changes)


def _open_card(screen: dict[str, Any]) -> VideoCard:
    platform = screen.get("platform", "")
    # Xwayland keeps a ramp and gives it back, but never applies it.
    xwayland = platform == "xcb" and (os.environ.get("WAYLAND_DISPLAY") or "XWAYLAND" in screen["name"])
    if xwayland or platform.startswith("wayland"):
        raise DesktopError("Wayland gives no access to it, so use an X11 session")
    if platform not in CARDS:
        raise DesktopError(f"Qt's platform '{platform}' has none")
    return CARDS[platform]()


def _hold_ramps(screen: dict[str, Any], machine: Machine, stack: ExitStack) -> dict[str, Any]:
    try:
        card = stack.enter_context(closing(_open_card(screen)))
        saved = SavedRamps(card.desktop)
        recover_after_crashes(card, saved, machine)
        machine.ramps = [HeldRamp(card, saved, name, machine) for name in card.find(screen)]
        if not machine.ramps:
            raise DesktopError(f"the system lists no screen like '{screen['name']}'")
    except OSError as error:
        machine.warn(f"The video ramp cannot be read, so it may not be identity: {error}.", THROUGH_IT)
        return {"state": "unknown", "reason": str(error)}
    if len(machine.ramps) > 1:
        machine.note(f"{len(machine.ramps)} screens cannot be told apart, so each gets the identity ramp.")
    for ramp in machine.ramps:
        stack.callback(ramp.give_back)
        ramp.take()
    return {
        "state": "identity" if all(ramp.is_set for ramp in machine.ramps) else "not identity",
        "before": "identity" if all(ramp.was_identity for ramp in machine.ramps) else "not identity",
        "slots": machine.ramps[0].slots,
    }


@contextmanager
def held_machine(screen_about: dict[str, Any]) -> Iterator[Machine]:
    """What cannot be held is only reported.

    `screen_about` is Qt's description of the measured screen. A painter has none: its ramp is the user's.
    """
    machine = Machine()
    with ExitStack() as stack:
        methods = [stack.enter_context(awake.in_background(awake.ask_desktop))]
        if screen_about.get("platform") == "xcb" or (not screen_about and os.environ.get("DISPLAY")):
            methods.append(stack.enter_context(awake.in_background(awake.reset_x11_idle_time)))
        untouched = {"state": "left to the painter"}
        machine.about["video_ramp"] = _hold_ramps(screen_about, machine, stack) if screen_about else untouched
        wait(methods, awake.PATIENCE)
        names = [method.result() if method.done() else None for method in methods]
        machine.about["kept_awake_by"] = [name for name in names if name]
        sleep = "Sleep and the screen saver could not be held off.", "Turn them off for long runs."
        if not any(names) and screen_about:
            machine.warn(*sleep, "sleep", "note")
        elif not any(names):  # a painter's display may not be this computer's
            machine.note(" ".join(sleep))
        elif not names[0]:
            machine.note("X11's screen saver is held off. If this computer sleeps by itself, turn that off.")
        yield machine
