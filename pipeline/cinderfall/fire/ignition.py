"""Expected fires in each building."""

import numpy as np

MILLION_SQUARE_FEET_M2 = 92_903.04


def hazus_ignition_rate(pga_g: np.ndarray, floor_area_m2: np.ndarray) -> np.ndarray:
    """0.581895·PGA² − 0.029444·PGA per million ft² of floor (Hazus; Kang et al. 2023, eq. 6).

    The regression leaves out fires that residents put out. It is negative below 0.05 g, and 0 is used there.
    """
    return np.maximum(0.581895 * pga_g**2 - 0.029444 * pga_g, 0) * floor_area_m2 / MILLION_SQUARE_FEET_M2
