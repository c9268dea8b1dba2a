"""A model of a display's whole gamut."""
