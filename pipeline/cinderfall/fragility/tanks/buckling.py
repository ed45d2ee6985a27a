"""Buckling of the wall under axial compression, as an optional second limit state."""

import numpy as np

from cinderfall.fragility.tanks.model import TankModel
from cinderfall.fragility.tanks.response import Stresses


def allowable_compression_mpa(
    diameter_m: float, thickness_mm: np.ndarray, head_m: np.ndarray, yield_mpa: float
) -> np.ndarray:
    """API 650 E.6.2.2.3, as the Python package plantstruct gives it.

    ``head_m`` is G·H, the liquid's specific gravity times its depth. Fc = 83 t/D where G·H·D²/t² is at
    least 44, and else 83 t/(2.5 D) + 7.5 √(G·H); never above half the yield strength.
    """
    pressurised = 83 * thickness_mm / diameter_m
    full = head_m * (diameter_m / thickness_mm) ** 2 >= 44
    return np.minimum(np.where(full, pressurised, pressurised / 2.5 + 7.5 * np.sqrt(head_m)), yield_mpa / 2)


def compression_ratio(model: TankModel) -> Stresses:
    """Axial stress over its allowable value. The wall's weight compresses, so the peak is a compression."""
    tank = model.tank
    head_m = np.maximum(tank.fill_height_m - model.heights_m, 0) * tank.liquid_density / 1000
    allowed = allowable_compression_mpa(tank.diameter_m, model.thickness_mm, head_m, model.analysis.yield_mpa)
    static, moving = np.zeros_like(model._stresses.static), np.zeros_like(model._stresses.moving)
    static[0], moving[0] = model._stresses.static[0] / allowed, model._stresses.moving[0] / allowed
    return Stresses(static, moving)
