"""The patch window's own process."""
