"""Colour as the photoreceptors see it."""
