"""The choices that shape the library's vehicle."""

from typing import Literal, Self

from pydantic import StrictBool, model_validator

from systems.files.toml import Section


class Layout(Section):
    """Which parts the vehicle has, and where its heat may go. A change here means a rebuild."""

    heating: Literal["ptc", "heat-pump"] = "ptc"
    heater: Literal["air", "coolant"] = "air"
    """What the PTC and the heat pump warm: the air itself, or a loop with a heater core."""
    controller: Literal["relay", "modulating"] = "relay"
    """Of the PTC. With a heat pump it always modulates."""
    heat_source: Literal["ambient", "drive-unit", "both"] = "both"
    """Of the heat pump."""
    waste_heat_to_cabin: StrictBool = True
    waste_heat_to_battery: StrictBool = False
    air_conditioning: StrictBool = True
    battery: StrictBool = True
    """Without it there is no battery loop either, and the drive has no limits."""

    @property
    def has_heat_pump(self) -> bool:
        return self.heating == "heat-pump"

    @property
    def has_refrigerant(self) -> bool:
        return self.has_heat_pump or self.air_conditioning

    @property
    def modulates(self) -> bool:
        return self.has_heat_pump or self.controller == "modulating"

    @model_validator(mode="after")
    def _check_battery(self) -> Self:
        if not self.battery and (self.has_refrigerant or self.waste_heat_to_battery):
            raise ValueError("air conditioning, a heat pump and waste_heat_to_battery each need battery = true")
        return self
