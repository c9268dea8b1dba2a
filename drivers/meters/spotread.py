"""Any meter that ArgyllCMS drives, through its program spotread. Written from the source of version 2.3.1."""

import re
from contextlib import suppress

from photopic.drivers.meter import (
    Disconnected,
    GarbledReply,
    Measurement,
    MeterError,
    MeterFault,
    from_XYZ,
    nonsense,
)
from photopic.drivers.meters.argyll import Launcher
from photopic.drivers.meters.spectral.agreement import with_spectrum
from photopic.drivers.meters.wired import WiredMeter
from photopic.solvers.arrays import as_triple
from photopic.solvers.spectra import Spectrum

PROMPT_SECONDS = 60.0
EMPTYING_SECONDS = 0.5  # on Windows, versions before 3.2.0 empty their input after a calibration's prompt
KEY = b" \n"  # in one write, and only at a prompt: spotread does not queue keys
READY, RETRY = b"to take a reading:", b"any other key to retry:"
PROMPT = re.compile(rb"to take a reading:|any other key to retry:|Esc or Q to abort(, or S to skip)?:")
RESULT = re.compile(rb"Result is XYZ:" + rb" (-?\d+\.\d{6})" * 3 + rb",")
NO_SPECTRA = b"Need spectral information"
FIRST_WORDS = re.compile(PROMPT.pattern + b"|" + NO_SPECTRA)
SPECTRUM = re.compile(rb"Spectrum from (\d{3}\.\d+) to (\d{3,4}\.\d+) nm in (\d{1,4}) steps\s+(.*)")
VALUE = re.compile(rb"\s*-?\d+(\.\d+)?(e[+-]\d+)?\s*")
NEEDS_CALIBRATION = "The meter must be calibrated again. Resume in a terminal, where this is asked for."


def _words(text: bytes) -> str:
    """What spotread asks of a person, less its talk of keys."""
    lines = (line.strip() for line in text.decode(errors="replace").splitlines())
    words = " ".join(line for line in lines if line and not re.search(r"(?i)\bhit\b", line))
    return words[-300:].rstrip(",.")


def parse_spectrum(text: bytes) -> Spectrum:
    """spotread's "steps" are its values, which include both ends and are in mW/(sr m² nm).

    >>> parse_spectrum(b"Spectrum from 400.000 to 700.000 nm in 3 steps\\n1.5, 2, 1e+03\\n")
    Spectrum(start=400.0, step=150.0, radiance=(0.0015, 0.002, 1.0))
    """
    if found := SPECTRUM.search(text):
        first, last, values = float(found[1]), float(found[2]), found[4].split(b",")
        if first < last and 1 < len(values) == int(found[3]) and all(map(VALUE.fullmatch, values)):
            return Spectrum(first, (last - first) / (len(values) - 1), tuple(float(v) / 1000 for v in values))
    raise nonsense("spotread program", text.strip())


def parse_result(text: bytes) -> Measurement:
    """All that spotread prints between a key and its next prompt. Only a result line proves success."""
    if found := RESULT.search(text):
        line = text[found.start() :].splitlines()[0]
        reading = from_XYZ(as_triple([float(field) for field in found.groups()]), line)
        return with_spectrum(reading, parse_spectrum(text)) if b"Spectrum from" in text else reading
    if b"wrong position" in text:
        raise MeterFault("The meter's diffuser or dial is in the wrong position. Turn it to face the screen.")
    if b"calibration" in text:
        raise MeterFault(NEEDS_CALIBRATION)
    if b"Spot read failed" in text:
        raise GarbledReply(f"spotread says: {_words(text)}.")
    raise nonsense("spotread program", text.strip())


class Spotread(WiredMeter):
    port_for = staticmethod(Launcher)
    _prompt = b""  # all that came up to the prompt at which spotread waits; empty while it is busy

    def _set_up(self) -> dict[str, str]:
        launcher = self._open_port if isinstance(self._open_port, Launcher) else None
        about = launcher.about if launcher else {}
        try:
            self._await_prompt(FIRST_WORDS)
            if launcher and self._prompt.endswith(NO_SPECTRA):
                launcher.spectra = False
                self._wire.close()
                self._connect()
                self._await_prompt()
        except MeterError as error:
            raise Disconnected(
                f"spotread cannot start the {about.get('instrument', 'meter')}. Check the plan's [meter] "
                f"settings, and that no other program has it. {error}"
            ) from None
        calibrated = False
        for _ in range(10):
            if self._prompt.endswith(READY):
                break
            # Never answered unasked: an uncovered sensor would be zeroed on a lit screen.
            self._options.ask(f"{_words(self._prompt)}.")
            calibrated = True
            self._clock.sleep(EMPTYING_SECONDS)
            self._press()
        else:
            raise MeterFault(f"The meter's calibration keeps failing. spotread says: {_words(self._prompt)}.")
        if calibrated:
            self._options.ask("The meter is calibrated. Put it back on the screen, ready to measure.")
        return {
            "model": "meter read by ArgyllCMS spotread",
            "display type": self._options.display_type or "default",
            **about,
        }

    def _await_prompt(self, prompt: re.Pattern[bytes] = PROMPT) -> None:
        self._prompt = b""
        self._prompt = self._wire.read_through(prompt, PROMPT_SECONDS)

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
