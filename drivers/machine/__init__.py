"""The computer itself: its sleep, its screen saver and its video ramps."""

import sys

WINDOWS = sys.platform == "win32"
