"""A ColorCAL MKII and an OptiCAL as their serial ports show them."""

import struct

import numpy as np

from photopic.drivers.virtual.port import Answer, Emulator, LineEmulator
from photopic.drivers.virtual.sensor import Sensor

# The first row is a real meter's. The others are made up, and as far from an identity matrix.
MATRIX = np.array([[0.8053, -0.2040, -0.0642], [-0.0912, 1.1207, 0.0135], [0.0214, -0.0488, 1.3311]])
DARK_OFFSET = 0.8  # of an old meter's sensors, until it is zeroed

ACK, NAK = b"\x06", b"\x15"
# The sample in the OptiCAL's manual: the address and bytes of each constant.
EEPROM = {
    0: struct.pack("<HIH", 1, 3, 102),
    16: struct.pack("<i", 2_500_000),
    48: struct.pack("<i", 2_000_000),
    64: struct.pack("<i", -1_000_000),
    80: b"UDT Test Probe",
    96: struct.pack("<i", 1_237_000),
}
AMPS_PER_CANDELA, OHMS, FULL_SCALE_VOLTS = 1.237e-9, 2e6, 2.5


class ColorCALEmulator(LineEmulator):
    def __init__(self, sensor: Sensor, build: int = 877) -> None:
        self._sensor = sensor
        self._build = build
        self._offset = np.full(3, DARK_OFFSET if build < 877 else 0.0)

    def answer(self, command: bytes) -> Answer:
        return f"\n\r{self._reply(command)}\n\r>".encode(), 1.0 if command in (b"MES", b"UZC") else 0.02

    def _reply(self, command: bytes) -> str:
        if command == b"IDR":
            return f"OK00,1,200,100.10,00000001,{self._build}"
        if command in (b"r01", b"r02", b"r03"):
            row = MATRIX[int(command[1:]) - 1]
            return "OK00" + "".join(f",{round(abs(value) * 10000) + 50000 * (value < 0):5d}" for value in row)
        if command not in (b"MES", b"UZC"):
            return "ER00"
        raw = np.linalg.solve(MATRIX, self._sensor.XYZ())
        if command == b"MES":
            return "OK00" + "".join(f",{value:6.2f}" for value in raw + self._offset)
        if raw[1] > 5:
            return "ER11"
        self._offset = -raw
        return "OK00"


class OptiCALEmulator(Emulator):
    def __init__(self, sensor: Sensor, zero: int = 137) -> None:
        self._sensor = sensor
        self._zero = zero
        self._memory = bytearray(100)
        for address, content in (EEPROM | {32: struct.pack("<i", zero)}).items():
            self._memory[address : address + len(content)] = content

    def receive(self, data: bytes) -> Answer:
        return b"".join(map(self._reply, data)), 3.0 if b"C" in data else 0.05

    def _reply(self, command: int) -> bytes:
        if 128 <= command < 228:
            return bytes([self._memory[command - 128]]) + ACK
        if command == ord("L"):
            volts = self._sensor.luminance() * AMPS_PER_CANDELA * OHMS
            count = round(2**19 * (1 + volts / FULL_SCALE_VOLTS)) + self._zero
            return min(count, 2**20 - 1).to_bytes(3, "little") + ACK
        return ACK if command in b"CI" else NAK
