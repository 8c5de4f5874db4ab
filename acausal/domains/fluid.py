"""What the fluid domains have in common."""

from acausal.language.expression import Expression, Value
from acausal.language.port import Across, Port, Stream, Through
from acausal.language.statements import inflow
from acausal.math import maximum, minimum


class FluidPort(Port):
    """An opening through which fluid passes either way."""

    p = Across("Pa", "Absolute pressure", start=101325.0)
    m = Through("kg/s", "Mass flow into the component")
    h = Stream("J/kg", "Specific enthalpy of what would leave the component")

    def carried(self, stream: Expression) -> Value:
        """The mass flow times the upstream value of `stream`: for `h`, the enthalpy flow into the component."""
        return maximum(self.m, 0.0) * inflow(stream) + minimum(self.m, 0.0) * stream

    def flows(self) -> dict[str, Value]:
        return {"energy": self.carried(self.h), "mass": self.m}
