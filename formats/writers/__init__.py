"""Writers of the files that other programs load."""
