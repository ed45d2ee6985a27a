"""Seismic fragility of anchored steel storage tanks by finite-element reliability analysis.

>>> curves = tank_curves(Tank(diameter_m=25, height_m=15, fill_height_m=13.5, wall_thickness_mm=10))
>>> curves.classes
('low', 'intermediate', 'high')
"""

from cinderfall.fragility.tanks.analysis import tank_curves
from cinderfall.fragility.tanks.curves import TankCurves
from cinderfall.fragility.tanks.hazus import hazus_p_fail
from cinderfall.fragility.tanks.model import TankModel
from cinderfall.fragility.tanks.motions import Record, synthetic_records
from cinderfall.fragility.tanks.tank import Analysis, Tank

__all__ = [
    "Analysis", "Record", "Tank", "TankCurves", "TankModel", "hazus_p_fail", "synthetic_records", "tank_curves",
]  # fmt: skip
