"""cs150server and spotread as their pipes show them, and a person who types readings in."""

from photopic.drivers.clock import Clock
from photopic.drivers.virtual.meters.spectra import radiance_of
from photopic.drivers.virtual.port import Answer, Emulator, LineEmulator
from photopic.drivers.virtual.sensor import Sensor
from photopic.solvers.arrays import Triple

READY = "\nPlace instrument on spot to be measured,\nHit ESC or Q to exit, any other key to take a reading: "
CALIBRATE = (
    "\nSpot read needs a calibration before continuing\n\nPlace cap on the instrument,\n"
    " and then hit any key to continue,\n or hit Esc or Q to abort: "
)
GIVE_UP = "\nSpot read stopped at user request!\nHit Esc or Q to give up, any other key to retry:"


class CS150ServerEmulator(LineEmulator):
    is_program = True

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self._connected = False

    def answer(self, command: bytes) -> Answer:
        word = command.upper().partition(b" ")[0]
        if word in (b"DISCONNECT", b"EXIT"):
            self._connected = False
            return b"", 0.0
        if word == b"CONNECT":
            self._connected = True
            return b"SUCCESS,Connected to CS-150\r\n", 0.5
        if word not in (b"INTEG", b"MEASURE"):
            return b"ERROR,Unknown command\r\n", 0.01
        if not self._connected:
            return b"ERROR,Not connected\r\n", 0.01
        if word == b"INTEG":
            return b"SUCCESS,Integration time set\r\n", 0.05
        x, y, Y = self._sensor.xyY()
        return f"SUCCESS,{Y:.7G},{x:.7G},{y:.7G}\r\n".encode(), 1.5


def _spectrum_lines(XYZ: Triple) -> str:
    """On an i1Pro's grid."""
    values = ", ".join(f"{1000 * value:g}" for value in radiance_of(XYZ, range(380, 731, 10)))
    return f"\nSpectrum from 380.000 to 730.000 nm in 36 steps\n{values}\n"


class SpotreadEmulator(Emulator):
    """As in spotread, only the first key of a write counts."""

    is_program = True

    def __init__(self, sensor: Sensor, *, needs_calibration: bool = False, spectra: bool = False) -> None:
        self._sensor = sensor
        self._spectra = spectra
        self._needs_calibration = needs_calibration
        self._leaving = False

    def greeting(self) -> Answer:
        self._leaving = False
        return (CALIBRATE if self._needs_calibration else READY).encode(), 1.0

    def receive(self, data: bytes) -> Answer:
        leaving, self._leaving = self._leaving, data.startswith(b"q")
        if self._leaving:
            return b"" if leaving else GIVE_UP.encode(), 0.01
        if leaving:
            return READY.encode(), 0.01
        if self._needs_calibration:
            self._needs_calibration = False
            return f"\nCalibration complete\n{READY}".encode(), 2.0
        X, Y, Z = self._sensor.XYZ()
        total = X + Y + Z or 1.0
        result = f"\n Result is XYZ: {X:f} {Y:f} {Z:f}, Yxy: {Y:f} {X / total:f} {Y / total:f}\n"
        spectrum = _spectrum_lines((X, Y, Z)) if self._spectra else ""
        return (spectrum + result + READY).encode(), 1.0


def typist(sensor: Sensor, clock: Clock, prompt: str) -> str:
    """Reads four digits of luminance off a meter, and three of x and y where the prompt asks for them."""
    clock.sleep(6.0)
    x, y, Y = sensor.xyY()
    return f"{Y:.4g} {x:.3f} {y:.3f}" if "x and y, then" in prompt and Y > 0.1 else f"{Y:.4g}"
