"""Contrast finer than a display's codes, and how much of it an eye can see."""
