"""Opening a meter and a screen, real or virtual."""
