"""Searches for the code that shows a given colour."""
