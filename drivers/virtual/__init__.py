"""Virtual displays, and emulated meters that speak the real wire protocols."""
