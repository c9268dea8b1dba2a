"""Screens: the patch window, a virtual display, or a user's own painter. Only `qt` loads Qt."""
