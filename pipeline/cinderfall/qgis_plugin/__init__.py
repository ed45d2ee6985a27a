"""The QGIS plugin. ``source`` runs in QGIS's own Python, and ``packing`` puts it there."""
