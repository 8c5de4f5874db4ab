"""Heat."""

from acausal.language.expression import Value
from acausal.language.port import Across, Port, Through


class ThermalPort(Port):
    """A surface at one temperature."""

    T = Across("K", "Temperature", start=293.15)
    Q = Through("W", "Heat flow into the component")
    floating = (
        "{blocks} form a thermal network with nothing to set its temperature. Add a ThermalMass or a FixedTemperature."
    )

    def flows(self) -> dict[str, Value]:
        return {"energy": self.Q}
