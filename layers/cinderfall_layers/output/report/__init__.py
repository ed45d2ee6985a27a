"""A run's results for people: the report, and the sentences, tables and maps that it is made of."""

from cinderfall_layers.output.report.drawing.maps import Map

__all__ = ["Map"]
