"""Stands in for spotread with USB meters, which the real one cannot be given. Its words are the real one's.

As a program it takes its state from spotread.json in the working folder, and adds its starts to it.
"""

import json
import os
import sys
from itertools import pairwise
from pathlib import Path

STATE = Path("spotread.json")
I1_DISPLAY = "X-Rite i1 DisplayPro, ColorMunki Display"
READY = "\nHit ESC or Q to exit, any other key to take a reading: "
RESULT = "\n Result is XYZ: 24.000000 20.000000 6.000000, Yxy: 20.000000 0.480000 0.400000\n"


class StandIn:
    def __init__(self, monkeypatch):
        folder = Path("programs").resolve()
        folder.mkdir()
        start = f'"{sys.executable}" -I "{__file__}"'
        if os.name == "nt":
            (folder / "spotread.bat").write_text(f"@{start} %*\n", encoding="oem")
        else:
            (folder / "spotread").write_text(f'#!/bin/sh\nexec {start} "$@"\n')
            (folder / "spotread").chmod(0o755)
        monkeypatch.setenv("PATH", str(folder))
        self.plug(f"hid:/10 ({I1_DISPLAY})")

    def plug(self, *ports, version="3.2.0"):
        STATE.write_text(json.dumps({"ports": ports, "version": version, "starts": []}))

    @property
    def starts(self):
        """Those that went on to a port, each with its `arguments`, `port` and `environment`."""
        return json.loads(STATE.read_text())["starts"]


def usage(state, diagnostic):
    ports = [f"    {number} = '{port}'" for number, port in enumerate(state["ports"], 1)]
    lines = [
        f"Measure spot values, Version {state['version']}",
        f"Diagnostic: {diagnostic}",
        "usage: spotread [-options] [logfile]",
        " -c listno            Set instrument port from the following list (default 1)",
        *(ports or ["    ** No ports found **"]),
        " -t                   Use transmission measurement mode",
    ]
    sys.exit("\n".join(lines))


def main(arguments):
    state = json.loads(STATE.read_text())
    values = dict(pairwise(arguments))
    if "-?" in arguments:
        usage(state, "Usage requested")
    if int(values.get("-c", 1)) > len(state["ports"]):
        usage(state, "Unknown, inappropriate or no instrument detected")
    if values.get("-y") == "z":
        usage(state, "Failed to locate display type matching 'z'")
    port = state["ports"][int(values.get("-c", 1)) - 1]
    if "-s" in arguments and I1_DISPLAY in port:
        sys.exit(
            "Need spectral information for custom illuminant or observer\nand instrument doesn't support it"
        )
    state["starts"].append({"arguments": " ".join(arguments), "port": port, "environment": dict(os.environ)})
    STATE.write_text(json.dumps(state))
    print(READY, end="", flush=True)
    while sys.stdin.readline() == " \n":
        print(RESULT + READY, end="", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
