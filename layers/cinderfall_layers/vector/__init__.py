"""Map layers: datasets and their parts, geometry, and coordinate systems."""
