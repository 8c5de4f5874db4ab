"""Losses over speed and torque. They are the same in all four quadrants, and nothing at rest without torque."""

from acausal import Component, Input, Output, Parameter
from acausal.math import smooth_step
from acausal.typing import Equations, Value
from components.smoothing import TURNING_SPEED


def turning(speed: Value) -> Value:
    """0 at rest, and 1 once the shaft turns."""
    return smooth_step(abs(speed), 0.0, TURNING_SPEED)


class MachineLoss(Component):
    """With t and n the torque and speed over their rated values: copper t^2 + iron n^1.5 + windage n^3 + constant.

    The defaults are fitted to a Motor-CAD map of a Nissan Leaf's machine, up to 80 kW. Field weakening has no term of
    its own, so in such a fit `windage` holds it.
    """

    speed = Input("rad/s")
    torque = Input("N m")
    rated_speed = Parameter("rad/s", "Speed at which the losses are given", default="10000 rpm", above=0)
    rated_torque = Parameter("N m", "Torque at which the losses are given", default=280.0, above=0)
    copper = Parameter("W", "In the winding, at the rated torque", default=4400.0, at_least=0)
    iron = Parameter("W", "By hysteresis and eddy currents, at the rated speed", default=1140.0, at_least=0)
    windage = Parameter("W", "At the rated speed", default=490.0, at_least=0)
    constant = Parameter("W", "Whenever the machine turns", default=24.0, at_least=0)
    loss = Output("W")

    def equations(self) -> Equations:
        t, n = self.torque / self.rated_torque, abs(self.speed) / self.rated_speed
        by_speed = self.iron * n**1.5 + self.windage * n**3 + self.constant * turning(self.speed)
        yield self.loss == self.copper * t**2 + by_speed


class InverterLoss(Component):
    """The current follows t, the torque over its rated value: conduction t^2 + switching t + constant."""

    speed = Input("rad/s", "Of the machine")
    torque = Input("N m", "Of the machine")
    rated_torque = Parameter("N m", "Torque at which the losses are given", default=280.0, above=0)
    conduction = Parameter("W", "In the switches' resistance, at the rated torque", default=900.0, at_least=0)
    switching = Parameter("W", "By switching and forward voltage, at the rated torque", default=1300.0, at_least=0)
    constant = Parameter("W", "Whenever the machine turns", default=60.0, at_least=0)
    loss = Output("W")

    def equations(self) -> Equations:
        t = abs(self.torque) / self.rated_torque
        yield self.loss == self.conduction * t**2 + self.switching * t + self.constant * turning(self.speed)
