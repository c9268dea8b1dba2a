"""What is done with a finished record."""
