"""Opening the screen that a caller has chosen: the patch window, a script's painter, or a remote one."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from photopic.drivers.screens.painter import PainterScreen
from photopic.drivers.screens.remote.address import Address
from photopic.drivers.screens.remote.exchange import Exchange, Window
from photopic.drivers.screens.remote.screen import RemoteScreen
from photopic.drivers.screens.screen import ScreenError
from photopic.drivers.screens.window import WindowScreen, check_window_depth
from photopic.measure.plan import Plan, ScreenSettings
from photopic.measure.record.control import standing_order
from photopic.measure.scheduler import StoppedByUser
from photopic.service.caller import ADDRESS, Caller, Cancelled

FIRST_WAIT = 30  # minutes, after which nobody is coming
HOW = (
    "Give the address to PhotopicPaint or photopic_paint.paint, which `photopic painters DIR` writes, or "
    "open it in a browser."
)
UNENCRYPTED = (
    "Other computers can reach this port, and what passes is not encrypted. Keep the address secret."
)


def check_depth(plan: Plan, *, painted: bool) -> None:
    """Before any meter is opened."""
    if not (painted or plan.virtual.display):
        check_window_depth(plan.screen.bits)


def tell_address(address: Address, caller: Caller) -> None:
    """As a message, which is in no record and no log."""
    caller.tell(f"Waiting for a painter at {address.url}", kind=ADDRESS)
    caller.tell(HOW, *[UNENCRYPTED] * (not address.local))


def _first_window(exchange: Exchange, caller: Caller) -> Window:
    end = time.monotonic() + 60 * FIRST_WAIT
    while not exchange.window:
        if caller.stop.wait(0.05):
            raise Cancelled("Stopped on request.")
        if caller.held and standing_order(caller.held) == "stop":
            raise StoppedByUser("Stopped with `photopic stop`.")
        if time.monotonic() > end:
            raise ScreenError(f"No painter came in {FIRST_WAIT} min. Start again, and give one the address.")
    return exchange.window


@contextmanager
def remote_screen(address: Address, bits: int, caller: Caller) -> Iterator[RemoteScreen]:
    """Once a painter has joined, whose window can carry so many bits."""
    from photopic.drivers.screens.remote.server import serving

    exchange = Exchange()
    with serving(exchange, address) as listening:
        try:
            tell_address(listening, caller)
            window = _first_window(exchange, caller)
            if window.bits and window.bits < bits:
                raise ScreenError(
                    f"The painter's window has {window.bits} bits, and the run needs {bits}. Open it with "
                    "a floating-point buffer and your device's output mode, or use fewer --bits."
                )
            caller.tell(f"The painter has joined: {window}.")
            yield RemoteScreen(exchange, window)
        finally:
            if not address.queued:
                exchange.end()


def dismiss_painter(address: Address) -> None:
    """After the last run of a queue. Between runs the painter keeps trying to join."""
    from photopic.drivers.screens.remote.server import serving

    with serving(exchange := Exchange(), address):
        exchange.end(expected=True)


@contextmanager
def open_screen(
    settings: ScreenSettings, caller: Caller
) -> Iterator[WindowScreen | PainterScreen | RemoteScreen]:
    if isinstance(caller.painter, Address):
        with remote_screen(caller.painter, settings.bits, caller) as remote:
            yield remote
    elif caller.painter:
        yield PainterScreen(caller.painter)
    else:
        with closing(WindowScreen(settings.number, settings.bits)) as window:
            yield window
