"""What a file is, and a scenario that uses it."""
