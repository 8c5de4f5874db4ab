"""From the wheels to the machine."""

from acausal import Component, Input, Output, Parameter
from acausal.math import maximum, minimum
from acausal.typing import Equations
from components.powertrain.losses import turning


class Transmission(Component):
    """A fixed ratio that loses a share of the power that enters it, either way, and has a drag of its own.

    It is for forward travel. Its heat does not reach the coolant.
    """

    wheel_speed = Input("rad/s", at_least=0)
    wheel_torque = Input("N m", "Negative in regeneration")
    ratio = Parameter("", "Machine speed over wheel speed", above=0)
    efficiency = Parameter("", "Of the gears, drag apart", default=0.97, above=0, at_most=1)
    drag_torque = Parameter("N m", "Of seals, bearings and oil, at the machine's shaft", default=0.0, at_least=0)
    speed = Output("rad/s", "Of the machine")
    torque = Output("N m", "Of the machine")
    loss = Output("W")

    def equations(self) -> Equations:
        ideal = self.wheel_torque / self.ratio
        through_gears = maximum(ideal, 0.0) / self.efficiency + minimum(ideal, 0.0) * self.efficiency
        yield self.speed == self.wheel_speed * self.ratio
        yield self.torque == through_gears + self.drag_torque * turning(self.speed)
        yield self.loss == (self.torque - ideal) * self.speed
