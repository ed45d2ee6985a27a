"""What stands on the ground: filling attributes, checking floor areas, and matching the register."""
