"""Hazard sources, all sampled through ``Hazard``.

Each format has a module that turns a ``Request`` into a ``Field``. ``formats`` picks the module by the
file's content, and ``sources`` settles the unit and the coordinate system for all of them.
"""
