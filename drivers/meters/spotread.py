"""Any meter that ArgyllCMS drives, through its program spotread. Written from the source of version 2.3.1."""

import os
import re
from contextlib import suppress

from photopic.drivers.meter import (
    Disconnected,
    GarbledReply,
    Measurement,
    MeterError,
    MeterFault,
    MeterOptions,
    from_XYZ,
    nonsense,
)
from photopic.drivers.meters.wired import WiredMeter
from photopic.drivers.ports import serial_ports
from photopic.drivers.program import Program
from photopic.drivers.transport import OpenPort
from photopic.solvers.arrays import as_triple
from photopic.solvers.errors import InputError

PROMPT_SECONDS = 60.0
KEY = b" \n"  # in one write, and only at a prompt: spotread does not queue keys
READY, RETRY = b"to take a reading:", b"any other key to retry:"
PROMPT = re.compile(rb"to take a reading:|any other key to retry:|Esc or Q to abort(, or S to skip)?:")
RESULT = re.compile(rb"Result is XYZ:" + rb" (-?\d+\.\d{6})" * 3 + rb",")
NEEDS_CALIBRATION = "The meter must be calibrated again. Resume in a terminal, where this is asked for."
EXCLUDED = "ARGYLL_EXCLUDE_SERIAL_SCAN"


def program(options: MeterOptions) -> OpenPort:
    command = ["spotread", "-e", "-x"]  # emission in cd/m²
    if options.port:
        if not re.fullmatch(r"[0-9]+", options.port):
            raise InputError(
                f"For spotread, --port is a number from the list of `spotread -?`, not {options.port}. "
                "With one meter, leave it out."
            )
        command += ["-c", options.port]
    if options.display_type:
        command += ["-y", options.display_type]
    if options.refresh:
        command += ["-Y", f"R:{options.refresh:g}"]

    def start(_: object) -> Program:
        # spotread would send to every serial port in search of a meter.
        names = [os.environ.get(EXCLUDED), *(port.device for port in serial_ports())]
        names += [name.replace("/cu.", "/tty.") for name in names if name and "/cu." in name]
        environment = {"ARGYLL_NOT_INTERACTIVE": "1", EXCLUDED: ";".join(filter(None, names))}
        return Program(command, "Install ArgyllCMS, and put its programs on the PATH.", environment)

    return start


def _words(text: bytes) -> str:
    """What spotread asks of a person, less its talk of keys."""
    lines = (line.strip() for line in text.decode(errors="replace").splitlines())
    words = " ".join(line for line in lines if line and not re.search(r"(?i)\bhit\b", line))
    return words[-300:].rstrip(",.")


def parse_result(text: bytes) -> Measurement:
    """All that spotread prints between a key and its next prompt. Only a result line proves success."""
    if found := RESULT.search(text):
        line = text[found.start() :].splitlines()[0]
        return from_XYZ(as_triple([float(field) for field in found.groups()]), line)
    if b"wrong position" in text:
        raise MeterFault("The meter's diffuser or dial is in the wrong position. Turn it to face the screen.")
    if b"calibration" in text:
        raise MeterFault(NEEDS_CALIBRATION)
    if b"Spot read failed" in text:
        raise GarbledReply(f"spotread says: {_words(text)}.")
    raise nonsense("spotread program", text.strip())


class Spotread(WiredMeter):
    port_for = staticmethod(program)
    _prompt = b""  # all that came up to the prompt at which spotread waits; empty while it is busy

    def _set_up(self) -> dict[str, str]:
        try:
            self._await_prompt()
        except MeterError as error:
            raise Disconnected(
                f"spotread finds no meter that it can use. Check that `spotread -e` reads yours. {error}"
            ) from None
        calibrated = False
        for _ in range(10):
            if self._prompt.endswith(READY):
                break
            # Never answered unasked: an uncovered sensor would be zeroed on a lit screen.
            self._options.ask(f"{_words(self._prompt)}.")
            calibrated = True
            self._press()
        else:
            raise MeterFault(f"The meter's calibration keeps failing. spotread says: {_words(self._prompt)}.")
        if calibrated:
            self._options.ask("The meter is calibrated. Put it back on the screen, ready to measure.")
        return {
            "model": "meter read by ArgyllCMS spotread",
            "display type": self._options.display_type or "default",
        }

    def _await_prompt(self) -> None:
        self._prompt = b""
        self._prompt = self._wire.read_through(PROMPT, PROMPT_SECONDS)

    def _press(self) -> None:
        self._prompt = b""
        self._wire.send(KEY)
        self._await_prompt()

    def _synchronise(self) -> None:
        if not self._prompt:
            self._await_prompt()  # a late result comes before it, and is dropped

    def _measure(self) -> Measurement:
        if self._prompt.endswith(RETRY):
            self._press()
        if not self._prompt.endswith(READY):
            raise MeterFault(NEEDS_CALIBRATION)
        self._press()
        return parse_result(self._prompt)

    def close(self) -> None:
        with suppress(MeterError):
            self._wire.write(b"q\n")
            self._wire.read_until(RETRY, 1.0)  # it asks once more
            self._wire.write(b"q\n")
        super().close()
