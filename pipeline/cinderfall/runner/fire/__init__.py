"""The stages of fire after an earthquake."""
