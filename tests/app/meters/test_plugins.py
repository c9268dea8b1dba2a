"""The driver that docs/extending.md shows, installed as a package would be."""

import re
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from photopic.drivers.catalogue import find_driver
from photopic.drivers.meter import Disconnected, GarbledReply, MeterFault, MeterOptions, Quality
from photopic.drivers.virtual.port import LineEmulator
from support.commands import photopic, refused
from support.emulated import on_terminal
from support.machine import ROOT
from support.manual import block_with

SOURCE, PROJECT = (block_with(ROOT / "docs" / "extending.md", words) for words in ("class Acme", "[project]"))


class Acme(LineEmulator):
    def answer(self, command):
        return {b"ID?": b"ACME 7\r\n", b"LUM?": b"83.02\r\n"}[command], 0


@pytest.fixture
def install(tmp_path, monkeypatch):
    def installed(source=SOURCE):
        project = tomllib.loads(PROJECT)["project"]
        [(group, entries)] = project["entry-points"].items()
        [(name, target)] = entries.items()
        notes = Path("photopic_acme-1.0.dist-info")
        notes.mkdir()
        (notes / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
        (notes / "entry_points.txt").write_text(f"[{group}]\n{name} = {target}\ncs100a = {target}\n")
        Path("photopic_acme.py").write_text(source, encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)

    yield installed
    sys.modules.pop("photopic_acme", None)


def test_the_documented_driver_is_listed_and_reads(install):
    install()
    assert re.search(r"acme +luminance +plug-in +photopic-acme 1.0", photopic("meters"))
    with on_terminal(Acme()) as port:
        options = ("--meter", "acme", "--port", port, "--transcript", "bytes.txt")
        text = photopic("doctor", *options, status=1)  # there is no display
    assert r"< b'83.02\r\n'" in Path("bytes.txt").read_text(encoding="utf-8")
    assert "Meter: ACME 7; driver: photopic-acme 1.0" in text
    assert "83.02 cd/m²" in text
    assert "no emulator" in refused("demo", "--headless", "--meter", "acme")
    assert find_driver("cs100a").link == "serial"


def test_a_broken_plugin_is_named_and_harms_no_other(install):
    install("import absent_library")
    assert re.search(r"(?s)cs100a.*absent_library", photopic("meters"))
    assert "uninstall photopic-acme" in refused("run", "--meter", "acme", "--out", "run.h5")


def reading(install, body):
    install(f"{SOURCE}\n    def read(self):\n        {body}\n")
    return find_driver("acme").make(MeterOptions(), None).read()


@pytest.mark.parametrize(
    ("body", "error"),
    [
        ("raise OSError", Disconnected),
        ("1 / 0", MeterFault),
        ("return 83.02", MeterFault),
        ("return Measurement((0, 0, float('inf')), Quality.OK, b'')", GarbledReply),
    ],
)
def test_a_plugins_own_failure_becomes_a_message(install, body, error):
    with pytest.raises(error):
        reading(install, body)


def test_a_plugins_over_range_never_keeps_a_number(install):
    found = reading(install, "return Measurement((0.3, 0.3, 999999), Quality.OVER_RANGE, b'')")
    assert found.quality is Quality.OVER_RANGE
    assert np.isnan(found.xyY).all()
