"""A JETI specbos and spectraval as their serial ports show them. Ranges, timing and digits are made up."""

import re
from abc import abstractmethod

import numpy as np

from photopic.drivers.virtual.meters.spectra import radiance_of
from photopic.drivers.virtual.port import Answer, LineEmulator
from photopic.drivers.virtual.sensor import Sensor

ACK, BEL, NAK, ETX = "\x06", "\x07", "\x15", "\x03"
TOO_WEAK, OVERLOAD = 0.005, 70_000.0  # cd/m²
LASER = np.array([8.0, 3.2, 0.0])  # XYZ of the aiming spot
READING_SECONDS = 2.0


class JETIEmulator(LineEmulator):
    """It starts as another program might leave it: with its laser on, and on a coarse grid."""

    identity: str
    known_settings: str  # a pattern
    measure: str  # the command

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self.settings = {"LASER": "1", "WRAN": "380 780 5"}
        self._XYZ = np.zeros(3)  # of the last good measurement
        self._error = 0

    @abstractmethod
    def _report(self, word: str, argument: str) -> str | None: ...

    def answer(self, command: bytes) -> Answer:
        _, star, text = command.decode("latin-1").upper().partition("*")
        word, _, argument = text.partition(" ")
        if not star:
            return b"", 0.0
        if word == self.measure:
            return (ACK + self._expose()).encode(), READING_SECONDS
        if word == "CONTR:LASER" or re.fullmatch(self.known_settings, word):
            self.settings[word.rpartition(":")[2]] = argument
            return ACK.encode(), 0.01
        about = {"IDN?": f"{self.identity}\r", "VERS?": "2.0.0\r"}
        return (about.get(word) or self._report(word, argument) or self._refuse(4)).encode(), 0.02

    def _refuse(self, code: int) -> str:
        self._error = code
        return NAK

    def _expose(self) -> str:
        XYZ = self._sensor.XYZ() + LASER * int(self.settings["LASER"])
        if not TOO_WEAK <= XYZ[1] <= OVERLOAD:
            return self._refuse(121 if XYZ[1] < TOO_WEAK else 120)
        self._XYZ = XYZ
        return BEL

    def _xy(self) -> list[str]:
        return [f"{value / (self._XYZ.sum() or 1):.4f}" for value in self._XYZ[:2]]

    def _spectrum(self, *, numbered: bool = True) -> str:
        first, last, step = map(int, self.settings["WRAN"].split())
        wavelengths = range(first, last + 1, step)
        points = zip(wavelengths, radiance_of(self._XYZ, wavelengths), strict=True)
        return "".join(f"{nm}\t" * numbered + f"{value:.3e}\r" for nm, value in points)


class SpecbosEmulator(JETIEmulator):
    identity = "JETI_SB1211"
    known_settings = "CONF:(DEFAULT|EXPO|MAXTIN|FUNC|FORM|WRAN|AVER|CYCMOD|CYCTIM)|PARA:(CALIBN|EXPO)"
    measure = "INIT"
    diffuser = False

    def _report(self, word: str, argument: str) -> str | None:
        if word == "FETCH:SPRAD":
            return f"Spectral radiance\r\r{self._spectrum(numbered=argument == '7')}\r"
        return {
            "PARA:SPNUM?": "spectrometer number:\t1\r",
            "PARA:WAVBEG?": "Predefined start wave:\t380\r",
            "PARA:WAVEND?": "Predefined end wave:\t780\r",
            "CONTR:MHEAD?": f"mhead:\t{self.diffuser:d}\r",
            "CONTR:LASER?": f"laser:\t{self.settings['LASER']}\r",
            "STAT:ERR?": f"Error Code:\t{self._error}\r",
            "FETCH:XYZ": "X:\t{:.5g}\rY:\t{:.5g}\rZ:\t{:.5g}\r".format(*self._XYZ),
            "FETCH:PHOTO": f"Luminance[cd/m^2]:\t{self._XYZ[1]:.5g}\r",
            "FETCH:CHROMXY": "Chrom_x:\t{}\rChrom_y:\t{}\r".format(*self._xy()),
        }.get(word.removesuffix("METRIC"))


class SpectravalEmulator(JETIEmulator):
    identity = "JETI_SDCM3"
    known_settings = "PARA:(CALIBN|TINT|MAXTINT|MAXAVER|FORM|WRAN|AVER|SYNCMOD|SYNCFREQ)"
    measure = "MEAS:REFER"

    def _report(self, word: str, argument: str) -> str | None:
        if word == "CALC:SPRAD" and self.settings.get("FORM") == "2":
            return self._spectrum() + ETX
        value = {
            "PARA:SPNUM?": "1",
            "PARA:WRAN?": self.settings["WRAN"],
            "CONF:DISPEN?": "0",
            "CONF:BTEN?": "0",
            "CONTR:LASER?": self.settings["LASER"],
            "STAT:ERR?": str(self._error),
            "CALC:PHOTOMETRIC": f"{self._XYZ[1]:.5g}",
            "CALC:CHROMXY": "\t".join(self._xy()),
        }.get(word)
        return value and f"{value}\r"
