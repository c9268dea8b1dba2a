"""What a user can ask for. Each function tells its `Caller` how it goes, and returns a typed result."""
