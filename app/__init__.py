"""Display characterization for vision labs.

The names in `__all__` are the whole public interface. Every submodule is private.
"""

from photopic._api.calibration import Calibration, load

__all__ = ["Calibration", "load"]
