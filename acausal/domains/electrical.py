"""Circuits."""

from acausal.language.expression import Value
from acausal.language.port import Across, Port, Through


class ElectricalPort(Port):
    """A terminal."""

    v = Across("V", "Potential")
    i = Through("A", "Current into the component")
    floating = "{blocks} form a circuit with nothing to set its potential. Add a Ground."

    def flows(self) -> dict[str, Value]:
        return {"energy": self.v * self.i}
