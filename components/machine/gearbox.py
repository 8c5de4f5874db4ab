"""A transmission that warms up."""

from acausal import Input, Output, Parameter
from acausal.math import exp
from acausal.typing import Equations
from components.machine.cylinder import Node


class Gearbox(Node):
    """Gears, oil and case as one mass, with a fixed ratio. It loses a share of the power, less as it warms.

    The defaults pass through Rosén and Tyrbo's 4.1, 3.8 and 3.5 % at 0, 25 and 65 degC.
    """

    wheel_speed = Input("rad/s")
    wheel_torque = Input("N m", "Negative in regeneration")
    ratio = Parameter("", "Machine speed over wheel speed", above=0)
    cold_share = Parameter("", "Share of the power that is lost at 0 degC", default=0.041, at_least=0, below=1)
    hot_share = Parameter("", "What that share tends to", default=0.0319, at_least=0, below=1)
    fade = Parameter("delta_K", "Warming that takes it 63 % of the way there", default=61.0, above=0)
    speed = Output("rad/s", "Of the machine")
    torque = Output("N m", "Of the machine")

    def compose(self) -> None:
        self.loss = (self.torque - self.wheel_torque / self.ratio) * self.speed

    def equations(self) -> Equations:
        share = self.hot_share + (self.cold_share - self.hot_share) * exp((273.15 - self.T) / self.fade)
        yield from super().equations()
        yield self.speed == self.ratio * self.wheel_speed
        yield self.torque == (self.wheel_torque + share * abs(self.wheel_torque)) / self.ratio
