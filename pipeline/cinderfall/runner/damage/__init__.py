"""The stages of direct damage to buildings, from shaking and from ash."""
