"""The tests that one fixed meter can do, a module each."""
