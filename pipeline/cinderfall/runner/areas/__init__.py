"""Totals and indices by grid cell and district."""
