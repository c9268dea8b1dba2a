"""A PR-650, PR-655 and PR-670 as their serial ports show them. Their ranges and timing are made up."""

import numpy as np

from photopic.drivers.virtual.meters.spectra import radiance_of
from photopic.drivers.virtual.port import Answer, LineEmulator
from photopic.drivers.virtual.sensor import Sensor
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import CD_PER_FOOTLAMBERT

TOO_WEAK, LOW_LIGHT, OVERLOAD = 0.02, 1.0, 30_000.0  # cd/m²
READING_SECONDS = 2.0


class PhotoResearchEmulator(LineEmulator):
    step = 4  # nm

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self._metric = False
        self._XYZ = np.zeros(3)  # of the last measurement

    def _tristimulus(self) -> Floats:
        return self._XYZ / (1 if self._metric else CD_PER_FOOTLAMBERT)

    def _spectrum(self) -> list[tuple[int, float]]:
        wavelengths = range(380, 781, self.step)
        radiance = np.maximum(radiance_of(self._XYZ, wavelengths), 1e-12)
        return list(zip(wavelengths, radiance.tolist(), strict=True))


class PR650Emulator(PhotoResearchEmulator):
    reports_battery = True
    _code = "10"

    def answer(self, command: bytes) -> Answer:
        text = command.decode("latin-1").upper()
        seconds = {"M0": READING_SECONDS, "D5": 1.9}.get(text, 0.05)
        return "".join(f"{line}\r\n" for line in self._lines(text)).encode(), seconds

    def _lines(self, command: str) -> list[str]:
        if command in ("B0", "B1", "B2", "B3"):
            return ["000"]
        if command.startswith("S"):
            units = command.split(",")[7:8]
            self._metric = units == ["1"] or (self._metric and units != ["0"])
            return ["00"]
        if command == "M0":
            XYZ = np.array(self._sensor.XYZ())
            codes = {
                "17": self.flat,
                "10": XYZ[1] < TOO_WEAK,
                "18": XYZ[1] < LOW_LIGHT,
                "19": XYZ[1] > OVERLOAD,
            }
            self._code = next((code for code, holds in codes.items() if holds), "00")
            self._XYZ = XYZ * (self._code in ("00", "18"))
            return ["000"]
        if command == "D2":
            return [f"{self._code},0," + ",".join(f"{value:.3E}" for value in self._tristimulus())]
        if command == "D5":
            spectrum = self._spectrum()
            total = self.step * sum(value for _, value in spectrum)
            return [f"{self._code},0", f"{total:.3E}", *(f"{nm:04d}.,{value:.3E}" for nm, value in spectrum)]
        return []


class PR655Emulator(PhotoResearchEmulator):
    model = "PR-655"
    _remote = False
    _keys = b""
    _code = -8

    def receive(self, data: bytes) -> Answer:
        reply, seconds = b"", 0.0
        for key in (bytes([byte]) for byte in data):
            if not self._remote:
                self._keys = (self._keys + key)[-5:]
                self._remote = self._keys == b"PHOTO"
                more = (b" REMOTE MODE\r\n", 0.1) if self._remote else (b"", 0.0)
            elif key == b"Q":
                self._remote, self._heard, more = False, b"", (b"", 0.0)
            else:
                more = super().receive(key)
            reply, seconds = reply + more[0], seconds + more[1]
        return reply, seconds

    def answer(self, command: bytes) -> Answer:
        text = command.decode("latin-1")
        lines = self._lines(text[:1], text[1:])
        return "".join(f"{line}\r\n" for line in lines).encode(), READING_SECONDS if text[0] == "M" else 0.05

    def _lines(self, letter: str, rest: str) -> list[str]:
        if letter == "S" and rest[:1] in tuple("UENOSK") and rest[1:].isdecimal():
            self._metric = rest == "U1" or (self._metric and rest != "U0")
            return ["0000"]
        if letter == "M":
            XYZ = np.array(self._sensor.XYZ())
            self._code = -8 if XYZ[1] < TOO_WEAK else -2 if XYZ[1] > OVERLOAD else 0
            self._XYZ = self._XYZ if self._code else XYZ
        if letter not in "MD":
            return ["-1000"]
        about = {
            "110": "00000001",
            "111": self.model,
            "114": "2.22D",
            "120": f"{400 // self.step + 1},0.00,380,780,{self.step},256,7,247",
            "601": f"0,-1,-1,-1,0,{int(self._metric)},0,0,0,1,2,0,0,0,60.00",
        }
        if rest in about:
            return [f"00000,{about[rest]}"]
        return [f"{self._code:05d}"] if self._code or rest == "0" else self._report(rest)

    def _report(self, number: str) -> list[str]:
        X, Y, Z = self._tristimulus()
        if number == "5":
            spectrum = self._spectrum()
            nm, radiance = np.array(spectrum).T
            total, photons = self.step * radiance.sum(), self.step * radiance @ nm / 1.986e-16
            head = f"00000,0,{nm[radiance.argmax()]:.3e},{total:.3e},{photons:.3e}"
            return [head, *(f"{place},{value:.3e}" for place, value in spectrum)]
        reports = {
            "1": f"{Y:.3e},{X / (X + Y + Z):.4f},{Y / (X + Y + Z):.4f}",
            "2": f"{X:.3e},{Y:.3e},{Z:.3e}",
        }
        return [f"00000,0,{reports[number]}" if number in reports else "-2000"]


class PR670Emulator(PR655Emulator):
    model = "PR-670"
    step = 2
