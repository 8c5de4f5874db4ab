"""The compressor's controller."""

from acausal import Component, Input, Output, Parameter, Variable, der
from acausal.math import clip, smooth_step
from acausal.typing import Equations

SUCTION_BAND, DISCHARGE_BAND = 1.3, 0.8
"""The protection starts to act at these multiples of the lowest and the highest pressure."""
SWITCHED_ON = 0.05


class CompressorControl(Component):
    """A PI controller with a lag, whose output fades to nothing as either pressure nears its limit."""

    error = Input("delta_K", "Positive where more speed is wanted")
    ceiling = Input("", "The most that it may ask for, as a share of top speed; 0 stops it")
    p_low = Input("Pa", "Suction pressure")
    p_high = Input("Pa", "Discharge pressure")
    top_speed = Parameter("rad/s", above=0)
    gain = Parameter("1/delta_K", "Share of top speed for each kelvin", above=0)
    integral_time = Parameter("s", above=0)
    lag = Parameter("s", "Of the speed", above=0)
    lowest_pressure = Parameter("Pa", "Suction pressure at which it stands still", above=0)
    highest_pressure = Parameter("Pa", "Discharge pressure at which it stands still", above=0)
    integral = Variable("", "The integral's share of the demand", start=0, nominal=1.0)
    demand = Variable("", "Share of top speed, before the protection", start=0, nominal=1.0)
    allowed = Output("", "What the protection lets through: 1 is all")
    speed = Output("rad/s")

    def equations(self) -> Equations:
        wanted = self.gain * self.error + self.integral
        # The integral follows the limited output, so it cannot wind up.
        limited = clip(wanted, 0.0, self.ceiling)
        yield self.integral_time * der(self.integral) == limited - self.integral
        yield self.lag * der(self.demand) == limited - self.demand
        suction = smooth_step(self.p_low / self.lowest_pressure, 1.0, SUCTION_BAND)
        yield self.allowed == suction * smooth_step(self.p_high / self.highest_pressure, 1.0, DISCHARGE_BAND)
        # It stops at once, for running on against shut valves would empty the suction.
        switched_on = smooth_step(self.ceiling, 0.0, SWITCHED_ON)
        yield self.speed == self.top_speed * self.demand * self.allowed * switched_on
