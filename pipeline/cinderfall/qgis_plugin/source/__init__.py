"""Cinderfall in QGIS's Processing Toolbox.

This code runs in QGIS's own Python, which may be as old as 3.8, and imports nothing but QGIS and the standard
library. Enums are written with their scope, which Qt 6 demands and Qt 5 allows.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
