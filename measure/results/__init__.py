"""What is derived from a record."""
