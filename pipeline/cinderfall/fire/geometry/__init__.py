"""Compiled geometry of footprints: their measures, the gaps between them, and outlines around them."""
