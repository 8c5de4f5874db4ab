"""Air with water vapour and carbon dioxide."""

from acausal.domains.fluid import FluidPort
from acausal.language.expression import Value
from acausal.language.port import Stream


class MoistAirPort(FluidPort):
    """An opening for moist air. Flow, enthalpy and fractions all refer to the mass of the mixture."""

    vapour = Stream("", "Mass fraction of water in what would leave the component")
    co2 = Stream("", "Mass fraction of carbon dioxide in what would leave the component")
    floating = "{blocks} form a closed air loop with nothing to set its pressure. Add a Volume or a Reservoir."

    def flows(self) -> dict[str, Value]:
        return {**super().flows(), "water": self.carried(self.vapour), "co2": self.carried(self.co2)}
