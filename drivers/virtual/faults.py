"""What can go wrong between a computer and an emulated meter."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Kind = Literal["silent", "garbled", "cut", "late", "unplugged", "flat"]
Replies = deque[tuple[float, bytes]]  # on their way, each with the time at which it comes


@dataclass(frozen=True)
class Fault:
    """Acts on the commands that are sent while it lasts.

    silent: no reply. garbled: every third byte is wrong. cut: half of the reply comes.
    late: replies are held until the fault ends. unplugged: the port fails, and must be opened again.
    flat: the meter reports its battery, or falls silent if it has no code for that.
    """

    kind: Kind
    start: float  # in the clock's ticks
    seconds: float = math.inf

    @property
    def end(self) -> float:
        return self.start + self.seconds


def active(faults: Sequence[Fault], kind: Kind, time: float) -> Fault | None:
    return next((fault for fault in faults if fault.kind == kind and fault.start <= time < fault.end), None)


def unplugged_between(faults: Sequence[Fault], opened: float, now: float) -> bool:
    return any(fault.kind == "unplugged" and fault.start <= now and opened < fault.end for fault in faults)


def queue_reply(coming: Replies, faults: Sequence[Fault], reply: bytes, sent: float, seconds: float) -> None:
    """Queue what the faults leave of the reply to a command. A meter answers one command at a time."""
    free = max(sent, coming[-1][0]) if coming else sent
    if active(faults, "garbled", sent):
        reply = bytes(
            ord("~") if i % 3 == 0 and byte not in b"\r\n" else byte for i, byte in enumerate(reply)
        )
    if active(faults, "cut", sent):
        reply = reply[: len(reply) // 2]
    if reply and not active(faults, "silent", sent):
        late = active(faults, "late", sent)
        coming.append((max(free + seconds, late.end) if late else free + seconds, reply))
