"""Observations or simulations in, settings out."""
