"""Heat exchangers between two fluids."""

from components.exchangers.liquid_air import LiquidAirExchanger

__all__ = ["LiquidAirExchanger"]
