"""The computer itself: its sleep, its screen saver and its video ramps."""
