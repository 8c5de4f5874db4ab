"""Fluids. Give one as `medium` to any one block of a circuit."""

from components.media.liquids import ConstantLiquid, Glycol, Liquid, Oil, Water
from components.media.moist_air import MoistAir
from components.media.refrigerant import Refrigerant

__all__ = ["ConstantLiquid", "Glycol", "Liquid", "MoistAir", "Oil", "Refrigerant", "Water"]
