"""The papers' published values beside those that this package computes."""

from cinderfall.validation._papers import published_values

__all__ = ["published_values"]
