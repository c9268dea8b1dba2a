"""The statistics of the display tests."""
