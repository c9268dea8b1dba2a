"""From one ramp's readings to its curve and gamma table."""
