"""The whole job on a virtual rig."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

import numpy as np

from photopic.drivers.screens.launch import has_display
from photopic.drivers.virtual.display import display_names
from photopic.service.caller import Caller
from photopic.service.flags import Flags
from photopic.service.rig.meters import meter_driver
from photopic.service.rig.virtual import find_display, virtual_display
from photopic.service.runs.finishing import Finished
from photopic.service.runs.preflight import check_settings
from photopic.service.runs.running import start
from photopic.solvers.arrays import as_triple
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.search.result import Target

WATCHED_PACE = 0.01  # real seconds for each virtual one, so that the plots can be followed
# The demo asks for colours that its display can show: those of these drive levels, which fall between codes.
COLOURS = {
    "grey": (0.571, 0.567, 0.563),
    "coral": (0.853, 0.451, 0.402),
    "leaf": (0.371, 0.724, 0.351),
    "sky": (0.402, 0.618, 0.883),
}


def _free_folder() -> Path:
    folders = (Path("photopic-demo" if number == 1 else f"photopic-demo-{number}") for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def demo(
    display: str, folder: Path | None, flags: Flags, caller: Caller, faults: Sequence[str] = ()
) -> Finished:
    find_display(display)
    display = display if display in display_names() else str(Path(display).resolve())
    folder = folder or _free_folder()
    plan = flags.plan(
        {"out": str(folder / "demo.h5"), "virtual": {"display": display, "faults": list(faults)}}
    )
    truth, _ = virtual_display(plan.virtual)
    folder.mkdir(parents=True, exist_ok=True)
    targets = check_settings(plan)
    if not (targets or faults) and meter_driver(plan.meter.name).colour:
        colours = np.round(XYZ_to_xyY(truth.light(list(COLOURS.values()))), 4)
        targets = [Target(name, as_triple(xyY)) for name, xyY in zip(COLOURS, colours, strict=True)]
    caller.tell(
        f"Demo: an emulated meter looks at a virtual display, {truth.description}. Times are virtual too."
    )
    return start(plan, targets, caller, WATCHED_PACE if caller.plots and has_display() else 0.0)
