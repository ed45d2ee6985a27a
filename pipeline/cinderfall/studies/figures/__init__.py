"""Figures of fragility curves and of one tank."""
