"""Fire following earthquake (Kang et al. 2023): classes, links, clusters, ignition and burn.

These modules are internal; ``cinderfall.run`` is the way in.
"""
