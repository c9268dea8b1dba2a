import errno
from unittest.mock import patch

import pytest
from serial.tools.list_ports_common import ListPortInfo

from photopic.drivers.catalogue import DRIVERS
from photopic.drivers.clock import SystemClock, VirtualClock
from photopic.drivers.meter import Disconnected, MeterOptions
from photopic.drivers.ports import NamedPort
from photopic.drivers.transport import SerialFormat
from photopic.drivers.virtual.meters.minolta import LS100Emulator
from support.emulated import ORANGE, Bench, on_terminal


@pytest.mark.parametrize(
    ("names", "form"),
    [
        (["cs100a", "ls100", "ls110"], (4800, 7, "E", 2)),
        (["colorcal", "pr650", "pr655", "pr670", "optical"], (9600, 8, "N", 1)),
        (["il1700"], (1200, 8, "N", 1)),
    ],
)
def test_each_port_is_opened_in_its_meters_format_with_deadlines(names, form):
    for name in names:
        with patch("serial.Serial", side_effect=OSError) as port, pytest.raises(Disconnected):
            DRIVERS[name].make(MeterOptions("COM3"), VirtualClock(0)).open()
        assert port.call_args.args == ("COM3", *form)
        assert port.call_args.kwargs == {
            "timeout": 0.05,
            "write_timeout": 2,
            "rtscts": False,
            "exclusive": True,
        }


def test_a_port_without_permission_names_the_group():
    with (
        patch("serial.Serial", side_effect=OSError(errno.EACCES, "")),
        pytest.raises(Disconnected, match="dialout"),
    ):
        NamedPort("ttyUSB0")(SerialFormat(9600))


def adapter(device, serial=None, location="1-2", product=0x6001):
    port = ListPortInfo(device, skip_link_detection=True)
    port.vid, port.pid, port.serial_number, port.location = 0x0403, product, serial, location
    return port


def reopened(before, after):
    """The name that is opened when the ports have changed, if any is."""
    port = NamedPort("USB0")
    with patch("serial.Serial", side_effect=lambda name, *_, **__: name):
        with patch("serial.tools.list_ports.comports", return_value=before):
            assert port(SerialFormat(9600)) == "USB0"
        with patch("serial.tools.list_ports.comports", return_value=after):
            try:
                return port(SerialFormat(9600))
            except Disconnected:
                return None


def test_an_adapter_is_followed_by_its_serial_number():
    assert reopened([adapter("USB0", "A")], [adapter("USB0", "B"), adapter("USB1", "A", "1-3")]) == "USB1"


def test_an_adapter_with_no_serial_number_is_followed_by_its_socket():
    assert reopened([adapter("USB0")], [adapter("USB0", location="1-3"), adapter("USB1")]) == "USB1"


def test_a_meter_that_is_unplugged_is_read_again_under_its_new_name(monkeypatch):
    with on_terminal(LS100Emulator(Bench(light=ORANGE).sensor)) as new:
        with on_terminal(LS100Emulator(Bench().sensor)) as old:
            monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [adapter(old, "A")])
            meter = DRIVERS["ls100"].make(MeterOptions(old), SystemClock())
            meter.open()
            assert meter.read().xyY[2] == 100
        with pytest.raises(Disconnected):
            meter.read()
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [adapter(new, "A")])
        meter.open()
        assert meter.read().xyY[2] == 20
        meter.close()


def test_a_port_that_is_not_on_usb_keeps_its_name():
    assert reopened([], [adapter("USB1")]) == "USB0"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([adapter("USB0", "A")], [adapter("USB0", "B")]),
        ([adapter("USB0")], [adapter("USB0", location="1-3")]),
        ([adapter("USB0")], [adapter("USB0", product=0x6010)]),
        ([adapter("USB0", "A"), adapter("USB1", "A", "1-3")], [adapter("USB0", "A", "1-3")]),
        ([adapter("USB0", location=None)], [adapter("USB1", location=None)]),
        ([adapter("USB0"), adapter("USB1")], [adapter("USB1"), adapter("USB2")]),
    ],
    ids=["another serial number", "another socket", "another product", "its twin", "no marks", "two ports"],
)
def test_a_port_that_could_be_another_device_is_left_alone(before, after):
    assert reopened(before, after) is None


def test_the_group_that_owns_a_port_is_named_with_the_command_to_join_it():
    with (
        patch("serial.Serial", side_effect=OSError(errno.EACCES, "")),
        patch("pathlib.Path.group", return_value="uucp"),
        pytest.raises(Disconnected, match="usermod -aG uucp"),
    ):
        NamedPort("ttyUSB0")(SerialFormat(9600))
