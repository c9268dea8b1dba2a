"""The makers of spectroradiometers, and what their drivers share."""
