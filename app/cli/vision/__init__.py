"""Contrast, room light and the tasks by eye."""
