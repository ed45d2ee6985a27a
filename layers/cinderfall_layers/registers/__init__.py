"""Building products: which column means what, and what its codes stand for."""
