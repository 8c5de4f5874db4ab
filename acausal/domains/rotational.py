"""Shafts."""

from acausal.language.expression import Value
from acausal.language.port import Across, Port, Through


class RotationalPort(Port):
    """The end of a shaft."""

    speed = Across("rad/s", "Angular velocity")
    torque = Through("N m", "Torque on the component, in the direction of positive speed")
    floating = "{blocks} form a drive line with nothing to set its speed. Add an Inertia, a Fixed or a SpeedSource."

    def flows(self) -> dict[str, Value]:
        return {"energy": self.speed * self.torque}
