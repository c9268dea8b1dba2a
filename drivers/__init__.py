"""Meters, their transports, and the virtual rig."""
