"""The subsystems of the library's vehicle, for a vehicle that connects them in another way."""

from systems.vehicles.climate_controls import CabinControl, CoolingControl, HeatPumpControl, ModulatingControl
from systems.vehicles.coolant_controls import BatteryControl, CoolantControl, FanControl
from systems.vehicles.cooling import BatteryLoop, HeatingLoop, PumpAndTank, Radiator, chain
from systems.vehicles.hvac import Hvac

__all__ = [
    "BatteryControl", "BatteryLoop", "CabinControl", "CoolantControl", "CoolingControl", "FanControl",
    "HeatPumpControl", "HeatingLoop", "Hvac", "ModulatingControl", "PumpAndTank", "Radiator", "chain",
]  # fmt: skip
