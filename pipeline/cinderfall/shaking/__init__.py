"""Ground motion, intensity, and the damage that they do to buildings."""
