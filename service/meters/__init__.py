"""The commands that list and try meters."""
