"""A car's refrigerant circuits, with air and coolant ports and their own compressor control."""

from systems.refrigeration.circuits import AirConditioner, HeatPump
from systems.refrigeration.settings import RefrigerationSettings

__all__ = ["AirConditioner", "HeatPump", "RefrigerationSettings"]
