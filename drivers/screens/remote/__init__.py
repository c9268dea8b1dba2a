"""A screen that another program paints, as it is told over HTTP. docs/extending.md has the protocol."""
