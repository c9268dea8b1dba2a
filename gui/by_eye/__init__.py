"""The window of the tasks by eye."""
