"""Holding off sleep and the screen saver. No setting is changed, so a crash leaves nothing to undo."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from threading import Event, Thread

from photopic.drivers.machine.xcb import Connection

PATIENCE = 1.0  # seconds: a desktop's services can hang, and a run does not wait for them
RESET_SECONDS = 10.0
RESET = 0  # X11's ScreenSaverReset

Method = Future[str | None]  # the name of what holds, or None if nothing does


def ask_desktop(method: Method, done: Event) -> None:
    from wakepy import keep

    with keep.presenting(on_fail="pass") as mode:
        name = mode.result.method.name if mode.result.real_success and mode.result.method else None
        method.set_result(name)
        done.wait()


def reset_x11_idle_time(method: Method, done: Event) -> None:
    """The X server's own screen saver and its DPMS both count from the last input or reset."""
    with closing(Connection()) as server:
        while not done.is_set():
            server.send("force_screen_saver", RESET)
            if not method.done():
                server.ask("get_screen_saver")  # a round trip: the reset has arrived
                method.set_result("X11 idle reset")
            done.wait(RESET_SECONDS)


@contextmanager
def in_background(hold: Callable[[Method, Event], None]) -> Iterator[Method]:
    method: Method = Future()
    done = Event()

    def work() -> None:
        with suppress(Exception):  # whatever a desktop throws, the run goes on
            hold(method, done)
        if not method.done():
            method.set_result(None)

    thread = Thread(target=work, daemon=True)
    thread.start()
    try:
        yield method
    finally:
        done.set()
        if method.done():
            thread.join(PATIENCE)
