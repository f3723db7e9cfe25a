"""Figures and names as they stand in messages."""

import numpy as np

from models.arrays import Flags
from models.plant.plant import Plant


def labels(plant: Plant, chosen: Flags) -> list[str]:
    return [plant.periods[period] for period in np.flatnonzero(chosen)]


def amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
