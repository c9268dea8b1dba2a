"""A screen that another program paints, as it is told over HTTP. docs/painters.md has the protocol."""
