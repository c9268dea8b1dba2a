"""Screens: the patch window, a virtual display, or a user's painter, here or remote. Only `qt` loads Qt."""
