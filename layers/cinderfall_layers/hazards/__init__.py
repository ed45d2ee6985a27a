"""Hazard sources: one module a format, all sampled through ``Hazard``."""
