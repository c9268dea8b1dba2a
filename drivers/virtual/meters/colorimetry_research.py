"""A CR-100, CR-250 and CR-300 as their serial ports show them. Their ranges and timing are made up."""

import numpy as np

from photopic.drivers.virtual.meters.spectra import radiance_of
from photopic.drivers.virtual.port import Answer, LineEmulator
from photopic.drivers.virtual.sensor import Sensor

TOO_WEAK, LOW_LIGHT, OVERLOAD = 0.002, 0.02, 50_000.0  # cd/m²
STORED_CORRECTION = np.array([1.03, 1.02, 0.97])
SPEEDS = ("Slow", "Normal", "Fast", "2x Fast")


class CR100Emulator(LineEmulator):
    """It starts as another program might leave it: with a stored correction in force."""

    model, instrument_type = "CR-100", 1
    own_settings = ("Mode", "RangeMode")
    reading_seconds = 1.0
    accessory, filters = "Standard", "None,None,None"

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        shared = ("ExposureMode", "ExposureX", "UserCalibMode", "SyncMode", "SyncFreq")
        self.settings = dict.fromkeys((*shared, *self.own_settings), "1")
        self._XYZ = np.zeros(3)  # of the last good measurement

    def answer(self, command: bytes) -> Answer:
        text = command.decode("latin-1")
        return f"{self._reply(text)}\r\n".encode("latin-1"), self.reading_seconds if text == "M" else 0.02

    def _reply(self, command: str) -> str:
        match command.split():
            case ["M"]:
                return self._expose()
            case ["SM", key, value] if key in self.settings:
                self.settings[key] = value
                return f"OK:0:SM {key}:No errors"
        report = self._report(command)
        return f"OK:0:{command}:{report}" if report else f"ER:-500:Invalid command:{command}"

    def _expose(self) -> str:
        XYZ = np.array(self._sensor.XYZ())
        if XYZ[1] < TOO_WEAK:
            return "ER:-305:M:Light intensity too low"
        if XYZ[1] > OVERLOAD:
            return "ER:-306:M:Light intensity too high"
        self._XYZ = XYZ if self.settings["UserCalibMode"] == "0" else XYZ * STORED_CORRECTION
        return "OK:100:M:Light intensity low" if XYZ[1] < LOW_LIGHT else "OK:0:M:No errors"

    def _report(self, command: str) -> str | None:
        return {
            "RC Model": self.model,
            "RC ID": "A00001",
            "RC Firmware": "1.36",
            "RC InstrumentType": str(self.instrument_type),
            "RC Accessory": "2\r\n0,Standard,Radiance\r\n1,IR-100,Irradiance",
            "RC Filter": "1\r\n3,ND-100-1,Radiance",
            "RS Accessory": self.accessory,
            "RS Filter": self.filters,
            "RS ExposureX": self.settings["ExposureX"],
            "RM XYZ": ",".join(f"{value:.3e}" for value in self._XYZ),
            "RM Exposure": "111.622 msec",
        }.get(command)


class CR250Emulator(CR100Emulator):
    model, instrument_type = "CR-250", 2
    own_settings = ("Speed", "CMF")
    reading_seconds = 2.0
    step = 2  # nm

    def _report(self, command: str) -> str | None:
        if command == "RS Speed":
            return SPEEDS[int(self.settings["Speed"])]
        if command not in ("RM Radiometric", "RM Spectrum"):
            return super()._report(command)
        wavelengths = range(380, 781, self.step)
        radiance = radiance_of(self._XYZ, wavelengths)
        if command == "RM Radiometric":
            photons = np.dot(radiance, wavelengths) / 1.986e-16
            return f"0,{self.step * sum(radiance):.3e},{self.step * photons:.3e}"
        head = f"380.0,780.0,{self.step:.1f},{len(radiance)}"
        return "\r\n".join([head, *(f"{value:.3e}" for value in radiance)])


class CR300Emulator(CR250Emulator):
    model = "CR-300"
    step = 1
