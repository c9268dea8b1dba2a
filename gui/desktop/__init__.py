"""The desktop app. It writes plans, runs `photopic` commands and reads records, and no more."""
