import os
import subprocess
import sys
from functools import partial
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest

from photopic.drivers.screens.virtual import Conditions, Disturbance
from photopic.drivers.virtual.faults import Fault
from photopic.service.rig.virtual import virtual_rig
from support.commands import photopic


@pytest.fixture
def export():
    """Exports a record, and returns the lines that the command gave for loading the file."""

    def run(record, name, out, *options):
        text = photopic("export", record, "--format", name, "--out", out, *options)
        return "\n".join(line[2:] for line in text.partition("To load it:\n")[2].splitlines())

    return run


@pytest.fixture
def psychopy(tmp_path):
    """Runs a script after importing PsychoPy's `monitors`, with the test's folder for a home."""

    def run(script):
        env = {**os.environ, "HOME": str(tmp_path), "APPDATA": str(tmp_path)}
        whole = "import numpy as np\nfrom psychopy import monitors\n"
        whole += f"monitors.calibTools.monitorFolder = '.'\n{script}"
        done = subprocess.run(
            [sys.executable, "-c", whole], env=env, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def ideal(tmp_path_factory):
    """A display that every model fits, so that any error is the export's: its record, and its light."""
    primaries = np.array([[41.0, 21.0, 2.0], [36.0, 72.0, 12.0], [18.0, 7.0, 95.0]])

    def light(drive):
        return np.asarray(drive) ** [2.0, 2.2, 2.5] @ primaries + [0.5, 0.5, 0.6]

    folder = tmp_path_factory.mktemp("ideal")
    drive = np.vstack([np.outer(np.linspace(0, 1, 18), way) for way in (*np.eye(3), np.ones(3))])
    np.savetxt(folder / "ideal.txt", np.hstack([drive, light(drive)]), header="r g b X Y Z")
    photopic("import", folder / "ideal.txt", "--out", folder / "ideal.h5")
    return SimpleNamespace(record=folder / "ideal.h5", light=light)


@pytest.fixture(scope="session")
def troubled(tmp_path_factory):
    """A run on a display that dims, with a lamp on for a minute and a meter that falls silent."""
    lamp = Disturbance("light", start=170, seconds=40, size=5.0)
    rig = partial(
        virtual_rig,
        conditions=Conditions(dimming=0.3, disturbances=[lamp]),
        faults=[Fault("silent", start=100, seconds=8)],
    )
    folder = tmp_path_factory.mktemp("troubled")
    (folder / "plan.toml").write_text('preset = "quick"\nseed = 1\nwarmup = 1\n[virtual]\ndisplay = "crt"')
    with patch("photopic.service.rig.opening.virtual_rig", rig):
        photopic("run", folder / "plan.toml", "--out", folder / "run.h5", "--no-watch")
    return folder / "run.h5"
