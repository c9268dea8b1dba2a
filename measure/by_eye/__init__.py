"""Calibration by eye: tasks as pages for a person, and what follows from the answers."""
