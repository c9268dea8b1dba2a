"""No bytes crash or hang a parser or a driver, or become a number that is not one."""

import math
from contextlib import suppress
from functools import partial
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from photopic.drivers import usbtmc
from photopic.drivers.meter import Measurement, MeterError, MeterOptions, Quality
from photopic.drivers.meters import (
    brontes,
    colorcal,
    cs150,
    il1700,
    klein,
    minolta,
    optical,
    spotread,
    typed,
)
from photopic.drivers.meters.spectral import colorimetry_research, jeti, photo_research
from photopic.drivers.virtual.meters.brontes import BrontesEmulator
from photopic.drivers.virtual.port import EmulatedPort, Emulator
from photopic.drivers.virtual.rig import WIRED
from photopic.drivers.virtual.usb import EmulatedBus
from photopic.solvers.errors import InputError
from support.emulated import Bench

PARSERS = {
    "cs100a": (minolta.parse_cs100a, b"OK00,  120.5, .3127, .3290\r\n"),
    "ls100": (minolta.parse_ls100, b"OK00,CfPH125.35\r\n"),
    "brontes": (brontes.parse_reading, b"95.047000,100.000000,108.883000,0,0\n"),
    "burst": (partial(brontes.parse_burst, count=1), b"\x40\xb0" + bytes(10) + b"\x7f\x00\x00\x01"),
    "usbtmc": (partial(usbtmc.parse_header, tag=2), bytes.fromhex("0202FD000400000001000000")),
    "colorcal row": (colorcal.parse_row, b"OK00, 8053,52040,50642"),
    "colorcal": (colorcal.parse_reading, b"OK00,242.85,248.11, 89.05"),
    "pr": (photo_research.parse_tristimulus, b"00000,0,6.136e+01,1.865e+01,2.681e+01\r\n"),
    "pr grid": (photo_research.parse_grid, b"00000,201,0.00,380,780,2,256,7,247\r\n"),
    "pr spectrum": (lambda line: photo_research.parse_spectrum([line], 382, 2), b"382,9.910e-07\r"),
    "jeti": (partial(jeti.parse_numbers, labels=(b"X:", b"Y:")), b"X:\t95.047\rY:\t100.0\r"),
    "jeti spectrum": (jeti.parse_spectrum, b"".join(b"%d\t1.369e-03\r" % nm for nm in range(380, 781))),
    "cr": (colorimetry_research.parse_reply, b"OK:0:RM Y:2.239e+00"),
    "cr grid": (colorimetry_research.parse_grid, b"380.0,780.0,2.0,201"),
    "klein": (klein.parse_sample, bytes.fromhex("4E355F0C086400086CE208003C303E")),
    "optical": (partial(optical.parse_reading, constants=optical.Constants(1, 0, 1, 1)), b"\xac\xca\x08\x06"),
    "il1700": (il1700.parse_line, b"+1.234e+02\r"),
    "cs150": (cs150.parse_reading, b"SUCCESS,80.25,0.3127,0.329\r\n"),
    "spotread": (spotread.parse_result, b" Result is XYZ: 90.679712 88.502684 54.000202, Yxy"),
    "typed": (lambda text: typed.parse_entry(text.decode("latin-1"), "fL", colour=True), b"80.5 .313 .329"),
}
SISTERS = ("ls110", "ls150", "pr670", "spectrocal", "cr300")  # each shares another's driver
NOISE = (
    st.binary(max_size=40)
    | st.text("0123456789.,+-eE \r\n", max_size=6).map(str.encode)
    | st.just(b"9" * 5000)
)


def assert_sound(found):
    if isinstance(found, Measurement):
        x, y, Y = found.xyY
        assert (
            math.isnan(Y) if found.quality in (Quality.UNDER_RANGE, Quality.OVER_RANGE) else 0 <= Y < math.inf
        )
        assert np.isnan([x, y]).all() or (0 < x < 1 and 0 < y < 1)


@pytest.mark.parametrize("name", PARSERS)
@given(start=st.integers(0, 50), noise=NOISE, lost=st.integers(0, 3) | st.just(99))
def test_a_parser_gives_a_sound_reading_or_its_own_error(name, start, noise, lost):
    parse, reply = PARSERS[name]
    assert_sound(parse(reply))
    start %= len(reply) + 1
    with suppress(MeterError, InputError):
        assert_sound(parse(reply[:start] + noise + reply[start + lost :]))


class Babbler(Emulator):
    """Puts some bytes in the place of a meter's replies, after the first few."""

    def __init__(self, meter, sane, noises):
        self.meter, self.sane, self.noises = meter, sane, cycle(noises)

    def babble(self, reply):
        self.sane -= bool(reply)
        return next(self.noises) if reply and self.sane < 0 else reply

    def greeting(self):
        return self.babble(self.meter.greeting()[0]), 0.01

    def receive(self, data):
        return self.babble(self.meter.receive(data)[0]), 0.01

    def unasked(self, now):
        return [(time, self.babble(line)) for time, line in self.meter.unasked(now)]


@pytest.mark.parametrize("name", [*(name for name in WIRED if name not in SISTERS), "brontes"])
@settings(max_examples=20)
@given(sane=st.integers(0, 24), noises=st.lists(NOISE, min_size=1, max_size=4))
def test_a_driver_ends_in_time_whatever_it_is_sent(name, sane, noises):
    bench = Bench()
    if name == "brontes":
        bus = EmulatedBus(Babbler(BrontesEmulator(bench.sensor), sane, noises), bench.clock)
        meter = brontes.Brontes(MeterOptions(), bench.clock, bus)
    else:
        driver, emulator = WIRED[name]
        meter = driver(
            EmulatedPort(Babbler(emulator(bench.sensor), sane, noises), bench.clock).open, bench.clock
        )
    for action in (meter.open, meter.read, meter.read):
        with suppress(MeterError):
            assert_sound(action())
    meter.close()
    assert bench.clock.ticks() < 300
