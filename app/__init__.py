"""Display characterization for vision labs.

The names in `__all__`, and those of `photopic.plugin`, are the whole public interface. The rest is private.
"""

from photopic._api.calibration import Calibration, OutOfGamutWarning, load
from photopic._api.measuring import Interrupted, open_rig, resume, run
from photopic.solvers.by_eye.matches import gamma_from_matches
from photopic.solvers.contrast.ambient import ambient_remap, ambient_remap_inverse
from photopic.solvers.contrast.csf import csf

__all__ = [
    "Calibration",
    "Interrupted",
    "OutOfGamutWarning",
    "ambient_remap",
    "ambient_remap_inverse",
    "csf",
    "gamma_from_matches",
    "load",
    "open_rig",
    "resume",
    "run",
]
