"""Starting a run, and what it says and leaves."""
