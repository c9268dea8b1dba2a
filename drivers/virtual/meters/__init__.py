"""One emulator for each wire protocol. They share no code with the drivers."""
